import { readModel } from "../models/model-file.js";
import type { Board } from "../src/board/board.js";
import { writeWhole } from "../src/formats/files.js";
import { InputError } from "../src/runtime/errors.js";
import { VERSION } from "../src/runtime/package.js";
import type { Scan } from "../src/scan/scan.js";
import { sha256 } from "./batch/hashes.js";
import { checkArguments, checkScan, type DiagnoserOptions } from "./diagnosis/options.js";
import type { Diagnosis, DiagnosisImages } from "./diagnosis/result.js";
import { unitPage } from "./reports/diagnosis/unit-page.js";
import { type InputRecord, RESULT_FORMAT, RESULT_VERSION, resultText, type UnitResult } from "./results/result-file.js";

// What a batch does with each scan file, for a diagnosis that a program made in memory.

/** What a diagnosis was made from. */
export interface DiagnosisInputs {
  /** The board's name, such as its serial number. */
  readonly unit: string;
  readonly scan: Scan;
  readonly board: Board;
  /** As `createDiagnoser` was given them. */
  readonly options?: DiagnoserOptions;
  readonly scannedAt?: Date;
}

/** An input that has no file is known by the hash of its content. */
function recordOf(content: unknown): InputRecord {
  const text = JSON.stringify(content, (_, value) =>
    ArrayBuffer.isView(value) ? sha256(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)) : value,
  );
  return { path: "(in memory)", sha256: sha256(text) };
}

function requireSameVias({ vias }: Diagnosis, board: Board): void {
  if (vias?.length === board.vias.length && vias.every(({ id }, i) => id === board.vias[i].id)) return;
  throw new InputError(
    `this is no diagnosis of the board ${board.name}`,
    "Pass what `diagnose` returned, and the board that `createDiagnoser` was given.",
  );
}

/** A diagnosis with its unit's name and what it was made from: the content of a result file. */
export async function unitResult(diagnosis: Diagnosis, given: DiagnosisInputs): Promise<UnitResult> {
  const { unit, scan, board, options: all = {}, scannedAt } = given;
  if (typeof unit !== "string" || unit === "")
    throw new InputError("the unit has no name", "Give `unit`, such as the board's serial number.");
  checkScan(scan);
  checkArguments(board, all);
  requireSameVias(diagnosis, board);
  const { model = await readModel(), golden = [], ...options } = all;
  const inputs = { scan: recordOf(scan), board: recordOf(board), model: recordOf(model), golden: golden.map(recordOf) };
  const provenance = { nearscope_version: VERSION, model_version: model.version, inputs, options };
  return {
    format: RESULT_FORMAT,
    version: RESULT_VERSION,
    unit,
    ...(scannedAt && { scanned_at: scannedAt.toISOString() }),
    ...diagnosis,
    warnings: [...new Set([...diagnosis.warnings, ...scan.warnings])],
    ...provenance,
    fingerprint: recordOf(provenance).sha256,
  };
}

/** Writes a result as `diagnose` would, for `readResult` to read. */
export function writeResult(path: string, result: UnitResult): void {
  writeWhole(path, resultText(result));
}

/** One self-contained page of a result, with the maps that `Diagnoser.images` gives for its scan. */
export function resultPage(result: UnitResult, board: Board, images: DiagnosisImages): string {
  requireSameVias(result, board);
  if (!Array.isArray(images?.fields))
    throw new InputError("the page has no maps to show", "Pass what `await diagnoser.images(scan)` gives.");
  return unitPage(board, result, images, undefined, false);
}
