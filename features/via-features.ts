import type { FeatureMatrix } from "../models/feature-matrix.js";
import type { Inspection } from "../src/aperture/inspection.js";
import type { ViaVariation } from "./cell-patches.js";

/** From the sources. Each is a ratio to the noise or to a prediction, so none is a position or a level. */
export const SOURCE_FEATURES = ["odds", "evidence", "sensitivity", "strength", "misfit"] as const;
/** The thesis's, from the map around a via. The two variations are sorted by size, so a quarter turn changes neither. */
export const MAP_FEATURES = ["variationLarger", "variationSmaller", "material"] as const;

export const FEATURE_SETS = {
  sources: SOURCE_FEATURES,
  thesis: MAP_FEATURES,
  both: [...SOURCE_FEATURES, ...MAP_FEATURES],
} as const;
export type FeatureSet = keyof typeof FEATURE_SETS;

/** A value for each via. The map's features are there only when they were asked for, as they cost a reconstruction. */
export type ViaColumns = Record<(typeof SOURCE_FEATURES)[number], Float64Array> &
  Partial<Pick<ViaVariation, (typeof MAP_FEATURES)[number]>>;

/** Log odds run from tens below zero to thousands above. This keeps the decisive range, near zero, linear. */
export function squashed(logOdds: number): number {
  return Math.asinh(logOdds / 8);
}

export function sourceColumns({ fits, leaks }: Inspection): ViaColumns {
  const worseThanAverage = (via: number): number =>
    fits.reduce((sum, { misfit }) => sum + (misfit.local[via] / misfit.total || 1), 0) / fits.length;
  return {
    odds: leaks.logOdds.map(squashed),
    // Noise alone gives 2 for each frequency.
    evidence: leaks.evidence.map((evidence) => Math.log10(10 + Math.max(0, evidence - 2 * fits.length))),
    sensitivity: leaks.sensitivity.map((sensitivity) => Math.log10(1 + sensitivity)),
    strength: leaks.strength.map((strength) => Math.log10(0.05 + Math.min(strength, 10))),
    misfit: leaks.logOdds.map((_, via) => Math.log10(Math.max(1, worseThanAverage(via)))),
  };
}

/** The named columns, as a classifier takes them. */
export function viaMatrix(columns: ViaColumns, names: readonly string[]): FeatureMatrix {
  const chosen = names.map((name) => columns[name as keyof ViaColumns]);
  const values = new Float64Array(columns.odds.length * names.length);
  return {
    names,
    values: values.map((_, i) => chosen[i % names.length]?.[Math.floor(i / names.length)] ?? Number.NaN),
  };
}
