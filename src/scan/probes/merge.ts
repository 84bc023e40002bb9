import { max, median } from "d3-array";
import { hermitianEigen } from "../../numerics/linalg/eigen.js";
import { complexMatrix } from "../../numerics/linalg/matrix.js";
import { type Complex, quotient, times } from "../../numerics/linalg/vector.js";
import { rounded } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import type { FieldMap } from "../scan.js";
import { formatFrequency } from "../select.js";
import {
  type Alignment,
  alignByOverlap,
  disagreementDb,
  type Lattice,
  latticeOf,
  overlapsOf,
  type Sample,
} from "./overlap.js";

/** The sixth difference, scaled to keep the power of noise. A well sampled field all but vanishes under it. */
const WEIGHTS = [1, -6, 15, -20, 15, -6, 1].map((weight) => weight / Math.sqrt(924));
const MIDDLE = 3;

/** Calls `visit` for each evenly spaced run of seven values along x or y that spans several groups, weighted. */
function eachRun(lattice: Lattice, { gains, groups }: Alignment, visit: (terms: Sample[]) => void): void {
  const columns = lattice.x.length;
  const isEven = (lines: readonly number[], first: number): boolean =>
    WEIGHTS.every((_, i) => {
      const step = lines[first + 1] - lines[first];
      return Math.abs(lines[first + i] - lines[first] - i * step) < 0.2 * step;
    });
  const [evenX, evenY] = [lattice.x, lattice.y].map((lines) => lines.map((_, first) => isEven(lines, first)));
  for (const sites of lattice.samples.values()) {
    for (const site of sites.keys()) {
      for (const stride of [evenX[site % columns] && 1, evenY[Math.floor(site / columns)] && columns]) {
        const run = stride ? WEIGHTS.flatMap((_, i) => sites.get(site + i * stride)?.[0] ?? []) : [];
        if (run.length < WEIGHTS.length || run.every(({ scan }) => groups[scan] === groups[run[0].scan])) continue;
        visit(run.map(({ scan, value }, i) => ({ scan, value: times(times(value, gains[scan]), [WEIGHTS[i], 0]) })));
      }
    }
  }
}

/** For each scan, the roughness of the runs centred on its values, in dB below those runs; NaN where it has none. */
function roughnessDb(lattice: Lattice, alignment: Alignment): number[] {
  const [rough, whole] = [0, 1].map(() => new Float64Array(alignment.gains.length));
  eachRun(lattice, alignment, (terms) => {
    const [re, im] = [0, 1].map((part) => terms.reduce((sum, { value }) => sum + value[part], 0));
    rough[terms[MIDDLE].scan] += re ** 2 + im ** 2;
    whole[terms[MIDDLE].scan] += terms.reduce((sum, { value }) => sum + value[0] ** 2 + value[1] ** 2, 0);
  });
  return [...rough].map((power, scan) => 10 * Math.log10(power / whole[scan]));
}

/**
 * The gains that make the merged field smoothest, with each group moving as one. The roughness is a Hermitian form
 * gᴴGg in the groups' gains, least for the last eigenvector once G has a unit diagonal. It is `undefined` unless the
 * runs tie all groups together.
 */
function alignBySmoothness(lattice: Lattice, alignment: Alignment): Complex[] | undefined {
  const leaders = [...new Set(alignment.groups)];
  const [n, indexOf] = [leaders.length, alignment.groups.map((group) => leaders.indexOf(group))];
  if (n === 1) return [...alignment.gains];
  const form = complexMatrix(n, n);
  eachRun(lattice, alignment, (terms) => {
    for (const a of terms) {
      for (const b of terms) {
        const at = 2 * (indexOf[a.scan] + n * indexOf[b.scan]);
        form.data[at] += a.value[0] * b.value[0] + a.value[1] * b.value[1];
        form.data[at + 1] += a.value[0] * b.value[1] - a.value[1] * b.value[0];
      }
    }
  });
  const tied = new Set([0]);
  for (const i of tied) for (let j = 0; j < n; j++) if (form.data[2 * (i + n * j)] !== 0) tied.add(j);
  if (tied.size < n) return undefined;
  const scales = leaders.map((_, i) => 1 / Math.sqrt(form.data[2 * i * (n + 1)]));
  const data = form.data.map((part, at) => part * scales[(at >> 1) % n] * scales[Math.floor(at / (2 * n))]);
  const last = hermitianEigen({ ...form, data }).vectors.data.subarray(2 * n * (n - 1));
  const factors = scales.map((scale, i): Complex => [scale * last[2 * i], scale * last[2 * i + 1]]);
  return alignment.gains.map((gain, scan) => times(gain, quotient(factors[indexOf[scan]], factors[0])));
}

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
