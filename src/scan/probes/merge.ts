import { max, median } from "d3-array";
import { type Complex, times } from "../../numerics/linalg/vector.js";
import { rounded } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import type { FieldMap } from "../scan.js";
import { formatFrequency } from "../select.js";
import { type Lattice, latticeOf } from "./lattice.js";
import { type Alignment, alignByOverlap, disagreementDb, overlapsOf } from "./overlap.js";
import { alignBySmoothness, roughnessDb } from "./smoothness.js";

export const ALIGNMENTS = ["overlap", "smooth", "none"] as const;
export type AlignMethod = (typeof ALIGNMENTS)[number];

export interface MergeSettings {
  /** For messages, one for each map. */
  readonly names: readonly string[];
  readonly align: AlignMethod;
  /** Positions this close, in metres, are one. */
  readonly tolerance: number;
  /** Scans that differ by more are refused. */
  readonly limitDb: number;
}

export interface MergedMap {
  readonly map: FieldMap;
  /** What each scan was multiplied by. */
  readonly gains: readonly Complex[];
  readonly warnings: readonly string[];
}

/** A bench drifts by less than this. */
const LARGEST_GAIN_DB = 6;
/** A scan this much rougher than the median one does not belong among them. */
const OUTLIER_DB = 10;
/** A merged field that stays rougher than this is too coarsely sampled for smoothness to tell the gains. */
const ROUGHEST_DB = -25;

const SAME_SET_UP = "Check its shift, and that the board, its drive and the probe stayed the same";

function share(decibels: number): string {
  return `${rounded(100 * 10 ** (decibels / 20), 2)} %`;
}

function levelOf({ samples }: Lattice): number {
  const values = [...samples.values()].flatMap((sites) => [...sites.values()].flat());
  return Math.sqrt(values.reduce((sum, { value }) => sum + value[0] ** 2 + value[1] ** 2, 0) / values.length);
}

function overlapAlignment(lattice: Lattice, { names, align, limitDb }: MergeSettings): Alignment {
  const overlaps = overlapsOf(lattice);
  const alignment = alignByOverlap(align === "none" ? [] : overlaps, names.length);
  const level = levelOf(lattice);
  for (const overlap of overlaps) {
    const difference = disagreementDb(overlap, alignment.gains, level);
    if (difference <= limitDb) continue;
    const [earlier, later] = overlap.scans.map((scan) => names[scan]);
    const problem = `it differs from ${earlier} by ${share(difference)} of the field where they overlap (${difference.toFixed(1)} dB, with a limit of ${limitDb} dB)`;
    const remedy =
      align === "none"
        ? `Let ${option("align", "overlap")} fit their gain and phase.`
        : `${SAME_SET_UP}, or raise ${option("limitDb")}.`;
    throw new InputError(problem, remedy, { file: later });
  }
  return alignment;
}

/** A scan that overlaps none is judged by how it sits among its neighbours. */
function refuseOutlier(roughness: readonly number[], { names, align, limitDb }: MergeSettings): void {
  const worst = max(roughness) ?? Number.NaN;
  const usual = median(roughness) ?? Number.NaN;
  if (!(worst > limitDb && worst > usual + OUTLIER_DB)) return;
  throw new InputError(
    `its values depart from those of the scans around them by ${share(worst)} of the field, and the others' by ${share(usual)}`,
    align === "smooth"
      ? `${SAME_SET_UP}.`
      : `${SAME_SET_UP}. If only its gain or phase drifted, give ${option("align", "smooth")}.`,
    { file: names[roughness.indexOf(worst)] },
  );
}

function gainsOf(lattice: Lattice, settings: MergeSettings): Omit<MergedMap, "map"> {
  const alignment = overlapAlignment(lattice, settings);
  const smoothest = alignBySmoothness(lattice, alignment);
  const after = roughnessDb(lattice, { ...alignment, gains: smoothest ?? alignment.gains });
  const remaining = median(after) ?? Number.NaN;
  if (settings.align !== "smooth") {
    const before = roughnessDb(lattice, alignment);
    refuseOutlier(before, settings);
    const drifted = (median(before) ?? Number.NaN) > Math.max(ROUGHEST_DB, remaining + OUTLIER_DB);
    const warning = `The scans seem to differ in gain or phase, which ${option("align", "smooth")} would lessen.`;
    return { gains: alignment.gains, warnings: drifted ? [warning] : [] };
  }
  if (!smoothest) {
    const problem = "the scans do not join into one evenly spaced grid, so smoothness cannot align them";
    throw new InputError(problem, `Give every shift of the plan, or leave out ${option("align", "smooth")}.`);
  }
  refuseOutlier(after, settings);
  if (remaining > ROUGHEST_DB) {
    const problem = `no gains make the merged field smooth: its roughness stays at ${share(remaining)} of the field`;
    throw new InputError(problem, "Check the shifts, scan at a finer step, or let the scans overlap.");
  }
  const warning = "Gains found by smoothness alone are rough, which can hide faint defects. Overlaps give better ones.";
  return { gains: smoothest, warnings: new Set(alignment.groups).size > 1 ? [warning] : [] };
}

function refuseLargeGains(gains: readonly Complex[], names: readonly string[]): void {
  const levels = gains.map((gain) => -20 * Math.log10(Math.hypot(...gain)));
  const usual = levels.length > 2 ? (median(levels) ?? 0) : 0;
  const departures = levels.map((level) => (Number.isNaN(level) ? Infinity : Math.abs(level - usual)));
  const odd = departures.indexOf(Math.max(...departures));
  if (departures[odd] <= LARGEST_GAIN_DB) return;
  const problem = `its level differs from the others' by ${(levels[odd] - usual).toFixed(1)} dB, which is more than drift`;
  throw new InputError(problem, `${SAME_SET_UP}, and that all have the same units.`, { file: names[odd] });
}

function averaged({ positions, samples }: Lattice, gains: readonly Complex[], frequency: number): FieldMap {
  const sites = [...positions.keys()].sort((a, b) => a - b);
  const components = [...samples].map(([name, bySite]) => {
    const means = sites.flatMap((site) => {
      const values = bySite.get(site)?.map(({ scan, value }) => times(value, gains[scan])) ?? [];
      return [0, 1].map((part) => values.reduce((sum, value) => sum + value[part], 0) / values.length);
    });
    return [name, Float64Array.from(means)];
  });
  const points = Float64Array.from(sites.flatMap((site) => positions.get(site) ?? []));
  return { frequency, coordinates: "cartesian", points, components: Object.fromEntries(components) };
}

/** Joins maps of one plane and one frequency. A value that several measured is their mean, after alignment. */
export function mergeMaps(maps: readonly FieldMap[], settings: MergeSettings): MergedMap {
  const { frequency } = maps[0];
  const lattice = latticeOf(maps, settings.tolerance);
  try {
    const { gains, warnings } = gainsOf(lattice, settings);
    refuseLargeGains(gains, settings.names);
    return { map: averaged(lattice, gains, frequency), gains, warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`at ${formatFrequency(frequency)}, ${error.problem}`, error.remedy, error.location);
  }
}
