import { readModel } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import { findLeaks } from "../../src/diagnosis/find-leaks.js";
import { isReached } from "../../src/diagnosis/fit/footprints.js";
import { asGuide } from "../../src/diagnosis/guide/as-guide.js";
import { placeScan } from "../../src/diagnosis/placement/placed-scan.js";
import { rounded } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { optionName } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { axisPositions, pointSetAt } from "../../src/sampling/axes.js";
import { replayScanner } from "../../src/sampling/candidates.js";
import { type GcodeOptions, routedGcode } from "../../src/sampling/gcode.js";
import { componentsOf, type FieldMap } from "../../src/scan/scan.js";
import { createContext } from "../diagnosis/analysis.js";
import { type Test, viaFindings } from "../diagnosis/findings.js";
import { detectionLimit, isWithinLimit } from "../diagnosis/via-calls.js";
import type { ScanPlan } from "../plan/plan.js";
import { sample } from "../sample/sample.js";
import { type Job, jobOf, secondsOf } from "./job.js";
import { type ScannerOptions, scannerSchema } from "./options.js";
import { approximateScan } from "./simulated.js";

/** As for `measureScan`. */
export type ShortScanOptions = Pick<
  ScannerOptions,
  "components" | "flipped" | "dipMm" | "warpMm" | "berthMm" | "keepOut" | "speed" | "dwell"
> & {
  readonly budget: number;
};

/** What one way of scanning costs and sees. */
export interface ScanOutlook {
  readonly points: number;
  /** For one component after the other, with the travel. The analyser's sweeps count as part of the dwell. */
  readonly seconds: number;
  /** Of the vias that carry current, the share at which each kind of fault would be found. */
  readonly coverage: Readonly<Record<Test, number>>;
}

/** A scan of few points beside the plan's raster. Its keys are those of `short_scan` in the plan's file. */
export interface ShortScanPlan extends ScanOutlook {
  readonly dips: number;
  /** x, y and z in the board's frame, in the order in which a sound board is measured. */
  readonly path_mm: readonly Vector3[];
  readonly raster: ScanOutlook;
}

async function coverageOf(board: Board, maps: readonly FieldMap[]): Promise<ScanOutlook["coverage"]> {
  const { fitter, target, pose } = await createContext({ ...board, ports: asGuide(board).ports }, await readModel());
  const fit = fitter.fitOverBoard(placeScan(target, maps, pose), true);
  const [{ model, faults }] = fit.bands;
  const carrying = viaFindings(fit, findLeaks(fit)).flatMap((finding, via) =>
    finding.carriesCurrent ? { ...finding, reached: isReached(model.setup.footprints[via], faults) } : [],
  );
  fitter.release();
  const shareOf = (test: Test): number => {
    const covered = carrying.filter(
      ({ reached, sensitivity }) => reached && isWithinLimit(detectionLimit(sensitivity[test])),
    );
    return rounded(covered.length / carrying.length || 0, 3);
  };
  return { open: shareOf("open"), cracks: shareOf("cracks") };
}

function shortJob(board: Board, plan: ScanPlan, options: ShortScanOptions): Job {
  const bench = { tolerance: Number.MIN_VALUE, motion: "simulated", analyser: "simulated" };
  return jobOf(checkOptions(scannerSchema, { ...options, board, ...bench }), plan);
}

/** The path that `measureScan` takes with these options, found on an approximate scan of a sound board. */
export async function planShortScan(board: Board, plan: ScanPlan, options: ShortScanOptions): Promise<ShortScanPlan> {
  const job = shortJob(board, plan, options);
  if (job.components.some((name) => name !== "hx" && name !== "hy"))
    throw new InputError("only hx and hy can be planned", "Give one or both.", { place: optionName("components") });
  const both = await approximateScan(board, plan, job);
  const read = (map: FieldMap): FieldMap => ({
    ...map,
    components: Object.fromEntries(componentsOf(map).filter(([name]) => job.components.includes(name))),
  });
  const pool = { ...both, maps: both.maps.map(read) };
  const path = axisPositions(sample(pool, { board, budget: options.budget }).route);
  const outlookOf = async (stops: readonly Vector3[]): Promise<ScanOutlook> => ({
    points: stops.length,
    seconds: rounded(secondsOf(job, stops), 3),
    coverage: await coverageOf(board, replayScanner(pool.maps)(pointSetAt("cartesian", stops))),
  });
  const isSurvey = ([, , z]: Vector3): boolean => z === plan.z_mm;
  return {
    ...(await outlookOf(path)),
    dips: path.length - path.filter(isSurvey).length,
    raster: await outlookOf(job.points.filter(isSurvey)),
    path_mm: path,
  };
}

/** A short scan's path as a program for the machine, with the moves that `measureScan` would make. */
export function shortScanGcode(
  board: Board,
  plan: ScanPlan,
  path: readonly Vector3[],
  options: ShortScanOptions,
  gcode: GcodeOptions,
): string {
  const { travel, onMachine } = shortJob(board, plan, options);
  const stops = pointSetAt("cartesian", path.map(onMachine));
  const [, , safeZMm] = onMachine(travel.withdrawn(path[0]));
  return routedGcode(stops, { ...gcode, keepOut: options.keepOut, safeZMm }, (_from, _to, index) =>
    travel.route(path[index - 1], path[index]).map(onMachine),
  );
}
