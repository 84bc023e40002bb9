import type { FeatureMatrix } from "../models/feature-matrix.js";
import type { Leaks } from "../src/diagnosis/aperture/leak-search.js";
import type { ViaVariation } from "./cell-patches.js";

/** From the sources. Each is a ratio to the noise or to a prediction, so none is a position or a level. */
const SOURCE_FEATURES = ["odds", "sensitivity"] as const;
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
function squashed(logOdds: number): number {
  return Math.asinh(logOdds / 8);
}

export function sourceColumns({ logOdds, sensitivity }: Leaks): ViaColumns {
  return { odds: logOdds.map(squashed), sensitivity: sensitivity.map((expected) => Math.log10(1 + expected)) };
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
