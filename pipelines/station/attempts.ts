import { greatest, group } from "d3-array";
import { InputError } from "../../src/runtime/errors.js";
import type { Disposition, Review, Yields } from "../reports/station/state.js";
import type { Judgement, LogEntry, Shift, StationEvent } from "./log.js";

export type Phase = "open" | "scanned" | "judged" | "stopped";

/**
 * The station's state machine: for each phase of an attempt, the events that it allows and where they lead. A judged
 * scan arrives again when its scanner had only paused.
 */
const TRANSITIONS: Record<Phase, Partial<Record<StationEvent["event"], Phase>>> = {
  open: { arrived: "scanned", stopped: "stopped" },
  scanned: { named: "scanned", judged: "judged" },
  judged: { seen: "judged", reviewed: "judged", arrived: "scanned" },
  stopped: { seen: "stopped" },
};

/** When something happened, and its place in the log, which no change of the clock can upset. */
interface Moment {
  readonly at: string;
  readonly order: number;
}

/** One try at testing one board. */
export interface Attempt {
  /** From 1. */
  readonly id: number;
  readonly phase: Phase;
  readonly openedAt: string;
  readonly shift: Shift;
  readonly serial?: string;
  readonly arrival?: Extract<StationEvent, { event: "arrived" }>;
  /** Only the last stands, and only while the phase is "judged". The others were of a part of the scan. */
  readonly judgements: readonly (Judgement & Moment)[];
  readonly reviews: readonly (Review & Moment)[];
  readonly stop?: { readonly reason: string } & Moment;
  /** Whether an operator has had its end on the screen. */
  readonly seen: boolean;
}

function advanced(before: Attempt, entry: LogEntry, order: number): Attempt {
  const phase = TRANSITIONS[before.phase][entry.event];
  if (!phase) {
    throw new InputError(`attempt ${before.id} is ${before.phase}, and cannot be ${entry.event}`, "Reload the page.");
  }
  const attempt = { ...before, phase };
  switch (entry.event) {
    case "named":
      return { ...attempt, serial: attempt.serial ?? entry.serial };
    case "arrived":
      return { ...attempt, arrival: entry, seen: false };
    case "judged":
      return { ...attempt, judgements: [...attempt.judgements, { ...entry, order }] };
    case "stopped":
      return { ...attempt, stop: { ...entry, order } };
    case "reviewed":
      return { ...attempt, reviews: [...attempt.reviews, { ...entry, order }] };
    default:
      return { ...attempt, seen: true };
  }
}

/** A lot's attempts, as its log leaves them. */
export class Attempts {
  readonly #all: Attempt[] = [];
  #shift: Shift = {};
  /** The events so far. */
  order = 0;

  get all(): readonly Attempt[] {
    return this.#all;
  }

  get nextId(): number {
    return this.#all.length + 1;
  }

  get(id: number): Attempt {
    const attempt = this.#all[id - 1];
    if (!attempt) throw new InputError(`there is no attempt ${id}`, "Reload the page.");
    return attempt;
  }

  /** Refuses an event that does not fit. One that does takes effect only once `save` has returned. */
  apply(entry: LogEntry, save?: () => void): void {
    const next = entry.event === "started" ? undefined : this.#after(entry);
    save?.();
    this.order++;
    if (next) this.#all[next.id - 1] = next;
    if (entry.event === "started") this.#shift = entry;
  }

  #after(entry: Exclude<LogEntry, { event: "started" }>): Attempt {
    if (entry.event !== "opened") return advanced(this.get(entry.attempt), entry, this.order);
    const { attempt: id, serial, at } = entry;
    if (id !== this.nextId) throw new InputError(`attempt ${id} is out of turn`, "Reload the page.");
    return { id, phase: "open", openedAt: at, shift: this.#shift, serial, judgements: [], reviews: [], seen: false };
  }
}

export function judgementOf({ phase, judgements }: Attempt): (Judgement & Moment) | undefined {
  return phase === "judged" ? judgements.at(-1) : undefined;
}

/** Where an attempt stands. */
export interface Standing extends Moment {
  readonly attempt: Attempt;
  readonly disposition: Disposition;
  readonly defective: readonly string[];
  /** The review that decided it. */
  readonly review?: Review;
}

/** The latest review of the scan decides, and without one the diagnosis. Undefined while the attempt is in hand. */
export function standingOf(attempt: Attempt): Standing | undefined {
  const { stop, reviews } = attempt;
  if (stop) return { attempt, disposition: "stopped", defective: [], at: stop.at, order: stop.order };
  const judgement = judgementOf(attempt);
  if (!judgement) return undefined;
  const review = reviews.findLast(({ sha256 }) => sha256 === judgement.sha256);
  const { at, order } = review ?? judgement;
  if (!review) return { attempt, disposition: judgement.verdict, defective: judgement.defective, at, order };
  // A called via that nobody looked at stays called.
  const defective = new Set(review.disposition === "pass" || review.others_sound ? [] : judgement.defective);
  for (const { via, finding } of review.findings) {
    if (finding === "sound") defective.delete(via);
    else defective.add(via);
  }
  return { attempt, disposition: review.disposition, defective: [...defective], review, at, order };
}

/** One board's attempts. `first` and `final` are undefined until one of them has a verdict. */
export interface BoardHistory {
  readonly serial?: string;
  readonly attempts: readonly Attempt[];
  readonly first?: Standing;
  /** The last word on the board: a later scan's, or a later review's. */
  readonly final?: Standing;
}

/** A scan without a serial number counts as a board of its own. */
export function boardsOf(all: readonly Attempt[]): BoardHistory[] {
  return [...group(all, ({ serial, id }) => serial ?? id).values()].map((attempts) => {
    const standings = attempts.filter(({ phase }) => phase === "judged").flatMap((each) => standingOf(each) ?? []);
    const final = greatest(standings, ({ order }) => order);
    return { serial: attempts[0].serial, attempts, first: standings[0], final };
  });
}

/** Every board with a verdict counts, an error too. */
export function yieldsOf(boards: readonly BoardHistory[]): Yields {
  const counts = { pass: 0, fail: 0, inconclusive: 0, error: 0, stopped: 0 };
  for (const { final } of boards) counts[final?.disposition ?? "stopped"]++;
  const { stopped, ...verdicts } = counts;
  const passedFirst = boards.filter(({ first }) => first?.disposition === "pass").length;
  return { boards: boards.length - stopped, passed_first: passedFirst, ...verdicts };
}
