import { join, resolve } from "node:path";
import { unitName } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import { firstFew } from "../../src/runtime/words.js";
import type { Lot } from "../batch/lot.js";
import { LOT_SIZE } from "../diagnosis/options.js";
import type { Call } from "../reports/station/state.js";
import { withoutFolders } from "../results/folderless.js";
import { type BatchSummary, countVerdicts, type UnitOutcome } from "../results/outcome.js";
import type { InputRecord } from "../results/result-file.js";
import { type Attempt, Attempts, boardsOf, judgementOf, type Standing, standingOf } from "./attempts.js";
import { errorJudgement, type Judgement, judgementFrom, type LogEntry, type StationEvent, StationLog } from "./log.js";
import { entriesOfVersion1 } from "./log-v1.js";

function reviewedAs({ attempt, review, disposition, defective }: Standing): Call["reviewed"] {
  const judgement = judgementOf(attempt);
  if (!review || !judgement) return undefined;
  const agrees = disposition === judgement.verdict && `${defective.toSorted()}` === `${judgement.defective.toSorted()}`;
  return agrees ? "confirmed" : "overruled";
}

/** What a reader of one verdict must know of the board's other verdicts. */
function history(attempt: Attempt, siblings: readonly Standing[]): string[] {
  const failures = siblings.filter((other) => other.attempt.id < attempt.id && other.disposition === "fail");
  return [
    ...failures.map((other) => {
      const where = other.defective.length > 0 ? `, at ${firstFew(other.defective)}` : "";
      return `This board failed attempt ${other.attempt.id}${where}.`;
    }),
    ...(attempt.judgements.length > 1 ? ["The scan went on after an earlier verdict, which this one replaces."] : []),
  ];
}

/** Each attempt that has ended, in the order of the attempts. */
function callsOf(attempts: readonly Attempt[]): Call[] {
  const calls = boardsOf(attempts).flatMap((board) => {
    const standings = board.attempts.flatMap((attempt) => standingOf(attempt) ?? []);
    return standings.map((standing): Call => {
      const { attempt, disposition: verdict, defective } = standing;
      const { id, serial, stop, arrival } = attempt;
      const { unit, at = standing.at, warnings: own = [] } = judgementOf(attempt) ?? {};
      const warnings = stop ? [stop.reason] : [...history(attempt, standings), ...own, ...(arrival?.warnings ?? [])];
      return { attempt: id, serial, unit, at, verdict, defective, reviewed: reviewedAs(standing), warnings };
    });
  });
  return calls.sort((a, b) => a.attempt - b.attempt);
}

/** A call as a row of a batch's summary, which then follows the review. `folder` is the station's own. */
function outcomeOf(call: Call, attempt: Attempt, folder: string): UnitOutcome | undefined {
  const { serial, verdict, defective } = call;
  const judgement = judgementOf(attempt);
  if (!judgement || !attempt.arrival || verdict === "stopped") return undefined;
  const { unit, coverage = 0, top_score: topScore = 0, scanned_at: scannedAt, untested } = judgement;
  const names = { unit, serial, scan: join(folder, attempt.arrival.scan) };
  if (verdict === "error") return { ...names, verdict, message: call.warnings.join(" ") };
  const overruled = `A review overruled the diagnosis, whose verdict was ${judgement.verdict}.`;
  const warnings = call.reviewed === "overruled" ? [overruled, ...call.warnings] : call.warnings;
  const untestedCount = untested.length;
  return { ...names, verdict, coverage, defective, untestedCount, topScore, warnings, scannedAt, reused: false };
}

/** A lot's attempts, and the log that they are kept in. Nothing changes here that is not on the disk. */
export class Ledger {
  /** For the station's own files. */
  readonly folder: string;
  readonly attempts = new Attempts();
  readonly #log: StationLog;
  /** Those of a log of version 1, which the first new event takes into the new log. */
  #inherited: readonly LogEntry[] = [];
  #calls = { order: 0, all: [] as Call[] };

  private constructor(out: string) {
    this.folder = join(resolve(out), "station");
    this.#log = new StationLog(join(this.folder, "log.jsonl"), (entry) => this.attempts.apply(entry));
  }

  /** Reads the lot in an output folder, and writes nothing. */
  static async open(out: string): Promise<Ledger> {
    const ledger = new Ledger(out);
    if (ledger.#log.isEmpty) ledger.#inherited = await entriesOfVersion1(out, ledger.folder);
    for (const entry of ledger.#inherited) ledger.attempts.apply(entry);
    return ledger;
  }

  get calls(): readonly Call[] {
    const { order, all } = this.attempts;
    if (this.#calls.order !== order) this.#calls = { order, all: callsOf(all) };
    return this.#calls.all;
  }

  /** Every scan of the lot, from this run and earlier ones. */
  get summary(): BatchSummary {
    const units = this.calls.flatMap((call) => outcomeOf(call, this.attempts.get(call.attempt), this.folder) ?? []);
    return { units, counts: countVerdicts(units), warnings: [] };
  }

  /** Throws if the event does not fit its attempt, or cannot be written. It has then not happened. */
  record(event: StationEvent): void {
    const entry = { at: new Date().toISOString(), ...event };
    this.attempts.apply(entry, () => this.#log.append([...this.#inherited, entry]));
    this.#inherited = [];
  }

  /** Begins an attempt, and gives its number. */
  open(serial?: string): number {
    const attempt = this.attempts.nextId;
    this.record({ event: "opened", attempt, serial });
    return attempt;
  }

  /** Ends each attempt that still waits for its scan. */
  stopOpen(reason: string): void {
    for (const { id, phase } of this.attempts.all) {
      if (phase === "open") this.record({ event: "stopped", attempt: id, reason });
    }
  }

  /** The path of the station's own copy of an attempt's scan. */
  scanOf({ id, arrival }: Attempt): string {
    if (!arrival) throw new InputError(`attempt ${id} has no scan`, "Scan the board again.");
    return join(this.folder, arrival.scan);
  }

  /** Tells the lot of the boards before an attempt, those of earlier runs too, and gives the scans that then teach it. */
  teachersOf(lot: Lot, id: number): InputRecord[] {
    const earlier = this.attempts.all.filter(
      (each) => each.id < id && each.judgements.some(({ verdict }) => verdict !== "error"),
    );
    return lot.know(earlier.slice(0, LOT_SIZE.most).map((each) => this.scanOf(each)));
  }

  /** Diagnoses an attempt's scan. Every verdict of a station comes from here. `known` is what the intake can add. */
  async judge(
    lot: Lot,
    id: number,
    known: Partial<Pick<Judgement, "sha256" | "readings" | "warnings">> = {},
  ): Promise<void> {
    const scan = this.scanOf(this.attempts.get(id));
    this.teachersOf(lot, id);
    await lot.add([scan]);
    const outcome = lot.outcomeOf(scan);
    // The station is closing, and its next start does this.
    if (!outcome) return;
    const result = outcome.verdict === "error" ? undefined : await lot.folder.result(outcome.unit);
    if (outcome.verdict !== "error" && !result) {
      throw new InputError("the result cannot be read back", "Check the disk.", { file: lot.folder.path });
    }
    const { repeats } = result ?? {};
    const stale = `The readings are identical to those of ${repeats}, so the scanner has written its last scan again.`;
    const judgement = judgementFrom(repeats ? { ...outcome, verdict: "error", message: stale } : outcome, result);
    const warnings = [...(known.warnings ?? []), ...judgement.warnings].map((text) => withoutFolders(text, [scan]));
    this.record({ event: "judged", attempt: id, ...known, ...judgement, warnings });
  }

  /** Ends an attempt with an error, without a diagnosis. */
  reject(id: number, warnings: readonly string[], sha256?: string): void {
    const unit = unitName(this.scanOf(this.attempts.get(id)));
    this.record({ event: "judged", attempt: id, ...errorJudgement(unit, warnings), sha256 });
  }
}
