import { range } from "d3-array";
import * as z from "zod";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { asScan, inputFiles, readField, type ScanReadOptions, unitName } from "../../src/formats/scan/read.js";
import { bestGain, correlation, errorDb, norm, scaled } from "../../src/numerics/linalg/vector.js";
import { DEGREE } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { magnitudeScan } from "../../src/scan/background.js";
import { anglesOf } from "../../src/scan/coordinates.js";
import { commonPart, valuesOf } from "../../src/scan/match.js";
import { componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { findFrequency, formatFrequency, selectPoints } from "../../src/scan/select.js";
import type { Comparison, FrequencyError } from "../results/comparison.js";

const schema = z.strictObject({
  /** Applies to both files. */
  read: z.custom<ScanReadOptions>().optional(),
  /** Leaves out directions or points farther than this from the +z axis. */
  thetaMaxDeg: z.number().min(0).max(180).default(180),
  /** Where to write the page with the overlay. */
  report: z.string().min(1).optional(),
});
export type CompareOptions = Readonly<z.input<typeof schema>>;

/** Stands for minus infinity, which JSON lacks. It lies below the rounding of doubles. */
const NO_ERROR_DB = -400;

function withinTheta(map: FieldMap, limit: number): FieldMap {
  const isWithin = (i: number): boolean => Math.abs(anglesOf(map, i)[0]) <= (limit + 1e-6) * DEGREE;
  return selectPoints(map, range(map.points.length / 3).filter(isWithin));
}

function errorOf([first, reference]: readonly FieldMap[]): FrequencyError {
  const [ours, theirs] = [valuesOf(first), valuesOf(reference)];
  if (norm(ours) === 0 || norm(theirs) === 0) {
    const problem = `the ${norm(theirs) === 0 ? "reference" : "first field"} is zero at ${formatFrequency(first.frequency)}`;
    throw new InputError(problem, `Check the file, or choose another frequency with ${option("frequency")}.`);
  }
  const gain = bestGain(ours, theirs);
  return {
    frequency_hz: reference.frequency,
    points: reference.points.length / 3,
    components: componentsOf(reference).map(([name]) => name),
    error_db: Math.max(NO_ERROR_DB, errorDb(ours, theirs)),
    fitted_error_db: Math.max(NO_ERROR_DB, errorDb(scaled(ours, gain), theirs)),
    gain_db: Math.max(NO_ERROR_DB, 20 * Math.log10(Math.hypot(...gain))),
    phase_deg: Math.atan2(gain[1], gain[0]) / DEGREE,
    correlation: Math.min(1, correlation(ours, theirs)),
  };
}

/** The two at each frequency that they share, cut down to what they share there. Nothing is interpolated. */
function pairsOf(first: Scan, reference: Scan, thetaMax: number, warnings: Set<string>): FieldMap[][] {
  const pairs = reference.maps.flatMap((whole) => {
    const partner = findFrequency(first.maps, whole.frequency);
    if (!partner) return [];
    const map = withinTheta(whole, thetaMax);
    const [theirs, ours] = map.points.length > 0 ? commonPart(map, partner) : [map, partner];
    const [count, all] = [theirs.points.length / 3, map.points.length / 3];
    if (count === 0) {
      throw new InputError(
        "the two have no position in common",
        "Compute one at the other's positions, with `reconstruct`, or with `farfield` at the same step.",
      );
    }
    if (componentsOf(theirs).length === 0)
      throw new InputError("the two have no component in common", "Compare like with like.");
    if (count < all) warnings.add(`only ${count} of the reference's ${all} positions are in both`);
    if (componentsOf(theirs).length < componentsOf(map).length)
      warnings.add("only some of the reference's components are in both");
    return [[ours, theirs]];
  });
  if (pairs.length === 0) {
    const [ours, theirs] = [first, reference].map(({ maps }) => formatFrequency(maps[0].frequency));
    throw new InputError(
      `the two have no frequency in common: one starts at ${ours}, the other at ${theirs}`,
      "Compare like with like.",
    );
  }
  if (pairs.length < reference.maps.length)
    warnings.add(`only ${pairs.length} of the reference's ${reference.maps.length} frequencies are in both`);
  return pairs;
}

/** The complex error of one pattern or scan against another, at each frequency. */
export async function compare(first: string, reference: string, options: CompareOptions = {}): Promise<Comparison> {
  const { read, thetaMaxDeg, report } = checkOptions(schema, options);
  if (report) refuseOverwrite([report], inputFiles([first, reference], read));
  const fields = [await readField(first, read), await readField(reference, read)];
  const { kind } = fields[0];
  if (fields[1].kind !== kind) {
    const remedy = "Compare two patterns or two scans; `nearscope farfield` makes a scan's pattern.";
    throw new InputError(`${first} is a ${kind} but ${reference} is a ${fields[1].kind}`, remedy);
  }
  const scans = fields.map(asScan);
  const hasPhase = scans.every((scan) => scan.hasPhase);
  const warnings = new Set(scans.flatMap((scan) => scan.warnings));
  if (!hasPhase) warnings.add("there is no phase to compare, so the errors are of magnitudes");
  const [ours, theirs] = hasPhase ? scans : scans.map(magnitudeScan);
  const pairs = pairsOf(ours, theirs, thetaMaxDeg, warnings);
  const frequencies = pairs.map(errorOf);
  const comparison: Comparison = {
    format: "nearscope-comparison",
    version: 1,
    kind,
    has_phase: hasPhase,
    frequencies,
    warnings: [...warnings],
  };
  if (report) {
    const { comparisonPage } = await import("../reports/comparison-page.js");
    writeWhole(report, await comparisonPage([unitName(first), unitName(reference)], comparison, pairs));
  }
  return comparison;
}
