import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Board } from "../../src/board/board.js";
import type { Defect } from "../../src/board/labels.js";
import { readLabels } from "../../src/formats/board/labels.js";
import { writeBoard, writeLabels } from "../../src/formats/board/write.js";
import { withFile } from "../../src/formats/files.js";
import { readScan } from "../../src/formats/scan/read.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { InputError } from "../../src/runtime/errors.js";
import { quoted } from "../../src/runtime/words.js";
import { recordScan } from "../batch/hashes.js";
import type { BatchSetup } from "../batch/setup.js";
import type { Review } from "../reports/station/state.js";
import { judgementOf } from "./attempts.js";
import type { Ledger } from "./ledger.js";
import type { Judgement } from "./log.js";

type NewReview = Omit<Review, "at">;

/** The folder of scans that `train` reads unless it is told another. */
const SCAN_SET = "back";

function check({ sha256, by, why, disposition, findings }: NewReview, judgement: Judgement, board: Board): void {
  if (sha256 !== judgement.sha256) throw new InputError("the board has a newer scan", "Look at it again.");
  const ids = new Set(board.vias.map(({ id }) => id));
  const stray = findings.find(({ via }) => !ids.delete(via));
  if (stray) throw new InputError(`via ${quoted(stray.via)} is not on the board, or is named twice`, "Name it once.");
  if (disposition === "pass" && findings.some(({ finding }) => finding !== "sound")) {
    throw new InputError("a board with a defective via cannot pass", "Fail the board, or correct the finding.");
  }
  if (by === "") throw new InputError("the review has no name", "Say who made it.");
  if (why === "" && disposition !== judgement.verdict) {
    throw new InputError("the review overrules the diagnosis without a reason", "Say why.");
  }
}

/** A label calls every via sound that it does not list. So only a review of every via, with every kind known, is one. */
function labelOf({ findings, others_sound, disposition }: NewReview, board: Board): Defect[] | undefined {
  const faults = findings.filter(({ finding }) => finding !== "sound");
  const defects = findings.flatMap(({ via, finding: kind }) =>
    kind === "sound" || kind === "defective" ? [] : [{ via, kind }],
  );
  const isWhole = (others_sound || findings.length === board.vias.length) && defects.length === faults.length;
  // A board that fails with no defective via has something wrong that a label cannot say.
  return isWhole && (disposition === "pass" || defects.length > 0) ? defects : undefined;
}

/**
 * Brings the design folder for `train` into line with a unit's latest review. Other labels in it stay. `earlier` is the
 * review before it of the same scan.
 */
async function relabel(
  setup: BatchSetup,
  folder: string,
  unit: string,
  scan: string,
  review: NewReview,
  earlier: NewReview | undefined,
): Promise<void> {
  const { board, settings } = setup;
  const [path, copy] = [join(folder, "labels.json"), join(folder, SCAN_SET, `${unit}.csv.gz`)];
  const labels = existsSync(path) ? await readLabels(path, board) : { regions: [], defects: [] };
  const defects = new Map(labels.defects);
  const label = labelOf(review, board);
  // The folder has this very scan already, and the station's own copy may have been archived since.
  if (label && earlier && labelOf(earlier, board) && defects.has(unit)) {
    return writeLabels(path, { ...labels, defects: defects.set(unit, label) });
  }
  if (defects.delete(unit)) {
    writeLabels(path, { ...labels, defects });
    withFile(copy, () => rmSync(copy, { force: true }));
  }
  if (!label) return;
  if (settings.flipped || settings.fiducials) {
    throw new InputError("`train` needs scans in the board's own frame", "Convert the scan, and label it by hand.");
  }
  if (recordScan(scan).sha256 !== review.sha256) throw new InputError("the scan has changed", "Scan the board again.");
  writeBoard(join(folder, "board.json"), board);
  writeScan(copy, await readScan(scan, settings.scanOptions));
  writeLabels(path, { ...labels, defects: defects.set(unit, label) });
}

/** Adds a review to an attempt, or throws. Gives a warning if the review is saved but its label is not. */
export async function saveReview(
  ledger: Ledger,
  setup: BatchSetup,
  id: number,
  review: NewReview,
): Promise<string | undefined> {
  const attempt = ledger.attempts.get(id);
  const judgement = judgementOf(attempt);
  if (!judgement || judgement.verdict === "error") {
    throw new InputError(`attempt ${id} has no diagnosis to review`, "Scan the board again.");
  }
  check(review, judgement, setup.board);
  const earlier = attempt.reviews.findLast(({ sha256 }) => sha256 === review.sha256);
  ledger.record({ event: "reviewed", attempt: id, ...review });
  try {
    await relabel(setup, join(ledger.folder, "labelled"), judgement.unit, ledger.scanOf(attempt), review, earlier);
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return `The review is saved, but its label for training is not: ${error.message}`;
  }
}
