import { randomUUID } from "node:crypto";
import { greatest } from "d3-array";
import type { Board } from "../../src/board/board.js";
import type { Lot } from "../batch/lot.js";
import type { PassingFaults } from "../batch/passing-faults.js";
import { REST_FACTOR } from "../batch/watch.js";
import { readPictures, unitView } from "../reports/diagnosis/unit-page.js";
import { stationLot } from "../reports/station/page.js";
import type { AttemptReply, Call, LivePoint, StationState, Work } from "../reports/station/state.js";
import { type Attempt, boardsOf, judgementOf, yieldsOf } from "./attempts.js";
import type { Ledger } from "./ledger.js";

/** Where a station's scans come from: a scanner that it drives, or a folder that it watches. */
export interface Intake {
  /** Undefined when no board is in hand. */
  readonly work: Work | undefined;
  /** Whether the same serial number takes up an attempt that was stopped. */
  readonly resumes: boolean;
  /** Does what is due. The station calls it again and again. */
  step(): Promise<void>;
  /** These three are the operator's. Each throws an `InputError` if it does not fit the moment. */
  start(serial: string, anew: boolean): void | Promise<void>;
  stop(): void | Promise<void>;
  answer(id: number): void;
  close(): Promise<void>;
}

/** The place in the log at which an attempt ended, or -1. */
function endOf(attempt: Attempt): number {
  return (attempt.stop ?? judgementOf(attempt))?.order ?? -1;
}

/** What people see of the ledger: on the page, and in the lot's summaries. */
export class Dashboard {
  readonly lot: Lot;
  readonly ledger: Ledger;
  readonly faults: PassingFaults;
  readonly #run = randomUUID();
  /** The place in the log at which this run began. A verdict from before it is not that of the board on the table. */
  readonly #since: number;
  #live = { id: "", points: [] as LivePoint[] };
  #summarised = { revision: "", notBefore: 0 };

  constructor(lot: Lot, ledger: Ledger, faults: PassingFaults) {
    this.lot = lot;
    this.ledger = ledger;
    this.faults = faults;
    this.#since = ledger.attempts.order;
  }

  /** Changes whenever an attempt ends or is reviewed, or its verdict is withdrawn. */
  get revision(): string {
    const { attempts, calls } = this.ledger;
    const changes = attempts.all.reduce((sum, { judgements, reviews }) => sum + judgements.length + reviews.length, 0);
    return `${this.#run} ${calls.length} ${changes}`;
  }

  /** Starts the picture of the scan afresh. The caller may add to `points`. */
  showLive(points: LivePoint[]): void {
    this.#live = { id: randomUUID(), points };
  }

  /** The attempts that have ended, and that no operator is known to have had on the screen. */
  get unseen(): Call[] {
    return this.ledger.calls.filter(({ attempt }) => !this.ledger.attempts.get(attempt).seen);
  }

  acknowledge(ids: readonly number[]): void {
    for (const { attempt } of this.unseen) if (ids.includes(attempt)) this.ledger.record({ event: "seen", attempt });
  }

  /** For a page that has the first `known` points of the picture `liveId`. */
  state({ work, resumes }: Intake, liveId = "", known = 0): StationState {
    const { attempts, calls } = this.ledger;
    const latest = greatest(attempts.all, endOf);
    const last =
      latest && endOf(latest) >= this.#since ? calls.find(({ attempt }) => attempt === latest.id) : undefined;
    const others = this.unseen.filter((call) => call !== last).reverse();
    const { id, points } = this.#live;
    const from = id === liveId && Number.isInteger(known) && known > 0 && known <= points.length ? known : 0;
    return {
      activity: work ?? { phase: "ready", last, resumable: resumes },
      earlier: work && last ? [last, ...others] : others,
      notices: this.faults.lasting,
      revision: this.revision,
      live: { id, from, points: points.slice(from) },
    };
  }

  /** Undefined for an attempt that has not ended. */
  async reply(id: number): Promise<AttemptReply | undefined> {
    const attempt = this.ledger.attempts.get(id);
    const call = this.ledger.calls.find((each) => each.attempt === id);
    const judgement = judgementOf(attempt);
    const { reviews, shift } = attempt;
    if (!call || !judgement || judgement.verdict === "error") return call && { call, reviews, called: [] };
    const { unit, sha256, defective: called } = judgement;
    const { folder } = this.lot;
    const result = await folder.result(unit);
    const isOwn = result !== undefined && result.inputs.scan.sha256 === sha256;
    const pictures = isOwn && readPictures(folder.pagePath(unit), result, shift.note);
    return { call, reviews, called, sha256, view: pictures ? unitView(result, pictures) : undefined };
  }

  lotMarkup(board: Board): string {
    const { attempts, calls } = this.ledger;
    const boards = boardsOf(attempts.all);
    const finals = boards.flatMap(({ final }) => {
      const judgement = final && judgementOf(final.attempt);
      return judgement && judgement.verdict !== "error" ? [{ ...judgement, defective: final.defective }] : [];
    });
    const benches = attempts.all.flatMap((attempt) => judgementOf(attempt) ?? []);
    return stationLot(board, { calls, yields: yieldsOf(boards), finals, benches }).toString();
  }

  /** Brings summary.csv and its like up to date. After a fault it rests for a while, unless this is the `last` time. */
  async summarise(last = false): Promise<void> {
    const { lot, ledger, faults, revision } = this;
    const start = performance.now();
    if (this.#summarised.revision === revision || (!last && start < this.#summarised.notBefore)) return;
    const write = async (): Promise<void> => {
      try {
        if (ledger.attempts.all.some(({ judgements }) => judgements.length > 0)) await lot.summarise(ledger.summary);
      } catch (error) {
        // The old ones may hold a pass that a review has overruled.
        lot.folder.removeSummaries();
        throw error;
      }
    };
    if (await faults.attempt("summarise", lot.folder.path, write)) this.#summarised.revision = revision;
    else this.#summarised.notBefore = start + REST_FACTOR * (performance.now() - start);
  }
}
