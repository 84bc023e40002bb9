import { join } from "node:path";
import { type CsvCell, csvText } from "../../src/formats/csv-writer.js";
import { writeWhole } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { VERSION } from "../../src/runtime/package.js";
import type { Disposition, Review, Yields } from "../reports/station/state.js";
import type { UnitOutcome } from "../results/outcome.js";
import { type Attempt, type BoardHistory, boardsOf, judgementOf, standingOf, yieldsOf } from "./attempts.js";
import { Ledger } from "./ledger.js";

/** One try at testing a board. Times are in ISO 8601, and what is not known is null. */
export interface AttemptRecord {
  readonly attempt: number;
  readonly started_at: string;
  readonly ended_at: string | null;
  readonly lot: string | null;
  readonly station: string | null;
  readonly operator: string | null;
  /** The name of its result, and the hash of its scan. */
  readonly unit: string | null;
  readonly sha256: string | null;
  /** What the diagnosis said, before any review. An attempt that is still in hand is "unfinished". */
  readonly verdict: Disposition | "unfinished";
  readonly defective: readonly string[];
  readonly untested: readonly string[];
  readonly remarks: readonly string[];
  /** Verdicts on a part of the scan, which were withdrawn when it went on. */
  readonly withdrawn: readonly UnitOutcome["verdict"][];
  readonly reviews: readonly Review[];
}

export interface BoardRecord {
  /** Null for a scan that got none. It counts as a board of its own. */
  readonly serial: string | null;
  /** The last word on the board, from a scan or a review. "untested" if no attempt has a verdict. */
  readonly disposition: Disposition | "untested";
  readonly first_disposition: Disposition | "untested";
  readonly defective: readonly string[];
  /** The attempt that has the last word, and the time of that word. */
  readonly decided_in: number | null;
  readonly decided_at: string | null;
  /** Whether a review had it, and who made that. */
  readonly reviewed: boolean;
  readonly reviewed_by: string | null;
  readonly attempts: readonly AttemptRecord[];
}

export interface LotRecord {
  readonly format: "nearscope-lot-record";
  readonly version: 1;
  readonly nearscope_version: string;
  /** Shares of the boards that have a verdict. Null if none has. */
  readonly first_pass_yield: number | null;
  readonly final_yield: number | null;
  readonly counts: Yields;
  readonly boards: readonly BoardRecord[];
}

function attemptRecord(attempt: Attempt): AttemptRecord {
  const { id, openedAt, shift, stop, arrival, judgements, reviews } = attempt;
  const judgement = judgementOf(attempt);
  return {
    attempt: id,
    started_at: openedAt,
    ended_at: (judgement ?? stop)?.at ?? null,
    lot: shift.lot ?? null,
    station: shift.station ?? null,
    operator: shift.operator ?? null,
    unit: judgement?.unit ?? null,
    sha256: judgement?.sha256 ?? null,
    verdict: judgement?.verdict ?? standingOf(attempt)?.disposition ?? "unfinished",
    defective: judgement?.defective ?? [],
    untested: judgement?.untested ?? [],
    remarks: stop ? [stop.reason] : [...(judgement?.warnings ?? []), ...(arrival?.warnings ?? [])],
    withdrawn: judgements.filter((each) => each !== judgement).map(({ verdict }) => verdict),
    reviews: reviews.map(({ at, by, why, disposition, findings, others_sound, sha256 }) => {
      return { at, by, why, disposition, findings, others_sound, sha256 };
    }),
  };
}

function boardRecord({ serial, attempts, first, final }: BoardHistory): BoardRecord {
  return {
    serial: serial ?? null,
    disposition: final?.disposition ?? "untested",
    first_disposition: first?.disposition ?? "untested",
    defective: final?.defective ?? [],
    decided_in: final?.attempt.id ?? null,
    decided_at: final?.at ?? null,
    reviewed: final?.review !== undefined,
    reviewed_by: final?.review?.by || null,
    attempts: attempts.map(attemptRecord),
  };
}

/** The record of the lot in a station's output folder. It changes nothing, so the station may be running. */
export async function readLotRecord(folder: string): Promise<LotRecord> {
  const { attempts } = await Ledger.open(folder);
  if (attempts.order === 0) {
    const remedy = `Name the folder that was the station's ${option("out")}.`;
    throw new InputError("no station has kept a lot here", remedy, { file: folder });
  }
  const boards = boardsOf(attempts.all);
  const counts = yieldsOf(boards);
  const share = (count: number): number | null => (counts.boards > 0 ? count / counts.boards : null);
  return {
    format: "nearscope-lot-record",
    version: 1,
    nearscope_version: VERSION,
    first_pass_yield: share(counts.passed_first),
    final_yield: share(counts.pass),
    counts,
    boards: boards.map(boardRecord),
  };
}

const SHIFT = ["lot", "station", "operator"] as const;
const BOARD_COLUMNS = [
  ...["serial", "disposition", "first_disposition", "defective_vias", "attempts", "verdicts", "unit", "decided_at"],
  ...["reviewed", "reviewed_by", ...SHIFT, "lot_first_pass_yield", "lot_final_yield"],
];
const HISTORY_COLUMNS = [
  ...["serial", "attempt", "unit", "entry", "at", "by", "result", "defective_vias", "findings", "remarks"],
  ...SHIFT,
];

function boardRow(board: BoardRecord, lot: LotRecord): CsvCell[] {
  const { serial, disposition, first_disposition, defective, attempts, decided_at, reviewed, reviewed_by } = board;
  const deciding = attempts.find(({ attempt }) => attempt === board.decided_in) ?? attempts[0];
  const verdicts = attempts.map(({ verdict }) => verdict).join(" ");
  return [
    ...[serial, disposition, first_disposition, defective.join(" "), attempts.length, verdicts, deciding.unit],
    ...[decided_at, reviewed, reviewed_by, ...SHIFT.map((key) => deciding[key]), lot.first_pass_yield, lot.final_yield],
  ];
}

function historyRows(serial: string | null, record: AttemptRecord): CsvCell[][] {
  const { attempt, unit, ended_at, started_at, operator, verdict, defective, remarks, reviews } = record;
  const row = (...cells: CsvCell[]): CsvCell[] => [serial, attempt, unit, ...cells, ...SHIFT.map((key) => record[key])];
  return [
    row("scan", ended_at ?? started_at, operator, verdict, defective.join(" "), "", remarks.join(" ")),
    ...reviews.map(({ at, by, why, disposition, findings, others_sound }) => {
      const found = findings.filter(({ finding }) => finding !== "sound").map(({ via }) => via);
      const seen = [
        ...findings.map(({ via, finding }) => `${via}:${finding}`),
        ...(others_sound ? ["others:sound"] : []),
      ];
      return row("review", at, by, disposition, found.join(" "), seen.join(" "), why);
    }),
  ];
}

/** Writes record.json, boards.csv with a row for each board, and history.csv with one for each scan and review. */
export function writeLotRecord(folder: string, record: LotRecord): void {
  const boards = record.boards.map((board) => boardRow(board, record));
  const history = record.boards.flatMap(({ serial, attempts }) =>
    attempts.flatMap((each) => historyRows(serial, each)),
  );
  writeWhole(join(folder, "record.json"), `${JSON.stringify(record, null, 2)}\n`);
  writeWhole(join(folder, "boards.csv"), csvText(BOARD_COLUMNS, boards));
  writeWhole(join(folder, "history.csv"), csvText(HISTORY_COLUMNS, history));
}
