import type { Component, FieldMap, PointSet } from "../scan/scan.js";

/** The n distinct positions that a sampler may choose. It holds no values, so no strategy can read one early. */
export interface Candidates extends PointSet {
  /** In Hz, ascending. A chosen position is measured at all of them. */
  readonly frequencies: readonly number[];
  /** For each component, n flags: 1 where the probe can read it. On a checkerboard they alternate. */
  readonly components: Partial<Record<Component, Uint8Array>>;
}

/** All that a strategy may know. */
export interface Progress {
  /** The candidates measured so far. */
  readonly chosen: readonly number[];
  /** One for each frequency, ascending. Point i of each is candidate `chosen[i]`. Empty at the start. */
  readonly maps: readonly FieldMap[];
}

/**
 * Proposes about `count` candidates that are not yet chosen, best first. It depends on its arguments alone, which is
 * what lets a scan resume. The sampler cuts the list to the budget, and fills the widest gaps when it is empty.
 */
export type Strategy = (progress: Progress, count: number) => number[];

/** The error of the field that the points so far give, found without the truth, and what the fit behind it doubts. */
export interface Estimate {
  readonly errorDb: number;
  readonly warnings: readonly string[];
}

/** The size of the first batch, and so the smallest budget. */
export const STARTING_POINTS = 25;

/** `thesis` is split cells on a plane or cylinder, and Voronoi cells on a sphere. */
export const STRATEGIES = ["uncertainty", "thesis", "uniform"] as const;
export type StrategyName = (typeof STRATEGIES)[number];
