import { isDeepStrictEqual } from "node:util";
import { createDiagnoser } from "../diagnosis/diagnoser.js";
import { withoutFolders } from "../results/folderless.js";
import { diagnosedUnit, refusedUnit, type UnitOutcome, type UnitTask } from "../results/outcome.js";
import { type InputRecord, RESULT_FORMAT, RESULT_VERSION, resultText } from "../results/result-file.js";
import { recordScan, scannedAt } from "./hashes.js";
import { asRepeat, type BatchResult } from "./repeats.js";
import type { BatchSetup } from "./setup.js";

/** A unit's outcome with the text of its files, for the main thread to write. */
export interface UnitWork {
  readonly outcome: UnitOutcome;
  readonly result?: string;
  readonly page?: string;
}

/** Never rejects: whatever goes wrong with one scan is its outcome. */
export type UnitRunner = (unit: UnitTask) => Promise<UnitWork>;

/** Present when pages are wanted. */
export interface PageOptions {
  readonly note?: string;
}

export async function createUnitRunner(setup: BatchSetup, pageOptions: PageOptions | undefined): Promise<UnitRunner> {
  const diagnoser = await createDiagnoser(setup.board, setup.diagnoserOptions);
  const pages = pageOptions && (await import("../reports/diagnosis/unit-page.js"));
  let learnt: readonly InputRecord[] = [];
  const learn = async (lot: readonly InputRecord[]): Promise<void> => {
    if (isDeepStrictEqual(lot, learnt)) return;
    // A scan that cannot be read is refused in its own turn.
    const scans = await Promise.allSettled(lot.map(setup.readScan));
    diagnoser.learnLot(scans.flatMap((each) => (each.status === "fulfilled" ? each.value.scan : [])));
    learnt = lot;
  };
  return async (unit) => {
    try {
      await learn(unit.lot ?? []);
      // Hashing comes before reading: a file that changes in between then looks changed to the next run.
      const record = recordScan(unit.scan);
      const provenance = setup.provenanceOf(record, unit.lot);
      const { scan, readings } = await setup.readScan(record);
      const { verdict, warnings: doubts, ...findings } = diagnoser.diagnose(scan);
      const warnings = new Set([...doubts, ...scan.warnings, ...(setup.board.warnings ?? [])]);
      const found: BatchResult = {
        format: RESULT_FORMAT,
        version: RESULT_VERSION,
        unit: unit.unit,
        scanned_at: scannedAt(unit.scan),
        verdict,
        warnings: [...warnings].map((warning) => withoutFolders(warning, [unit.scan, ...setup.inputPaths])),
        ...findings,
        ...provenance,
        readings_sha256: readings,
      };
      const result = unit.repeats === undefined ? found : asRepeat(found, unit.repeats);
      const page = pages?.unitPage(setup.board, result, await diagnoser.images(scan), pageOptions?.note);
      return { outcome: diagnosedUnit(result, unit.scan, false), result: resultText(result), page };
    } catch (error) {
      return { outcome: refusedUnit(unit, error) };
    }
  };
}
