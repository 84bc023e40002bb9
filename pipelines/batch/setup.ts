import { existsSync } from "node:fs";
import { basename } from "node:path";
import { readModel, SHIPPED_MODEL_PATH } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import { readBoard } from "../../src/formats/board/read.js";
import { listScans, readScan } from "../../src/formats/scan/read.js";
import { VERSION } from "../../src/runtime/package.js";
import type { Scan } from "../../src/scan/scan.js";
import type { DiagnoserOptions } from "../diagnosis/diagnoser.js";
import { nameOnly } from "../results/folderless.js";
import { type InputRecord, type Provenance, RESULT_VERSION } from "../results/result-file.js";
import { placeOf, recordBoard, recordFile, recordScan, sha256 } from "./hashes.js";
import { type BatchSettings, settingsOf } from "./options.js";
import { type HashedScan, scanReader } from "./repeats.js";

/** What the units of a batch share, read once. */
export interface BatchSetup {
  readonly settings: BatchSettings;
  readonly board: Board;
  readonly diagnoserOptions: DiagnoserOptions;
  /** The files that were read. */
  readonly inputPaths: readonly string[];
  /** Reads a scan whose hash was just taken. */
  readScan(scan: InputRecord): Promise<HashedScan>;
  /** `lot` are the scans that it was compared with. They are no part of the fingerprint, so that a lot can grow. */
  provenanceOf(scan: InputRecord, lot?: readonly InputRecord[]): Provenance;
}

/** Keys in order and nothing undefined, so that equal options give equal text. Paths become names. */
function canonical<T>(data: T): T {
  const sorted = (_: string, value: unknown): unknown =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : nameOnly(value);
  return JSON.parse(JSON.stringify(data, sorted));
}

export async function loadSetup(given: BatchSettings): Promise<BatchSetup> {
  const settings = settingsOf(given);
  const { board: boardPath, model: modelPath = SHIPPED_MODEL_PATH, golden: goldenPaths = [], ...options } = settings;
  const { scanOptions, boardOptions, alone, ...tuning } = options;
  const factor = scanOptions?.probeFactor;
  const board = await readBoard(boardPath, boardOptions);
  const inputs = {
    board: recordBoard(boardPath, board),
    model: recordFile(modelPath),
    golden: (goldenPaths.length > 0 ? await listScans(goldenPaths) : []).map(recordScan),
    ...(typeof factor === "string" && existsSync(factor) && { probe_factor: recordFile(factor) }),
  };
  const model = await readModel(modelPath);
  const golden: Scan[] = [];
  for (const { path } of inputs.golden) golden.push(await readScan(path, scanOptions));

  const records = Object.values(inputs).flat();
  const named = ({ path, sha256 }: InputRecord): InputRecord => ({ path: basename(path), sha256 });
  const names = {
    board: named(inputs.board),
    model: named(inputs.model),
    golden: inputs.golden.map(named),
    ...(inputs.probe_factor && { probe_factor: named(inputs.probe_factor) }),
  };
  const versions = { nearscope_version: VERSION, model_version: model.version };
  const recorded = canonical(options);
  const shared = sha256(JSON.stringify([RESULT_VERSION, versions, records.map((record) => record.sha256), recorded]));
  return {
    settings,
    board,
    diagnoserOptions: { ...tuning, model, golden: golden.length > 0 ? golden : undefined },
    inputPaths: records.map(({ path }) => path),
    readScan: scanReader(scanOptions),
    provenanceOf: (scan, lot = []) => ({
      ...versions,
      inputs: {
        scan: { ...named(scan), place: placeOf(scan.path) },
        ...names,
        ...(lot.length > 0 && { lot: lot.map(named) }),
      },
      options: recorded,
      fingerprint: sha256(shared + scan.sha256),
    }),
  };
}
