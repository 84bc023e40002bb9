import { maxIndex, minIndex, sum } from "d3-array";
import { kmeans } from "ml-kmeans";
import { InputError } from "../src/runtime/errors.js";

export interface Clustering {
  /** k rows, in the data's own units. */
  readonly centroids: readonly (readonly number[])[];
  /** The cluster of each row. */
  readonly labels: readonly number[];
  /** The summed squared distance to the centroids for k = 1, 2, ..., as a share of that for k = 1. */
  readonly distortions: readonly number[];
}

export interface ClusterOptions {
  /** The number of clusters. The elbow chooses it when absent. */
  readonly clusters?: number;
  readonly seed?: number;
}

/** The elbow is sought from 1 to this many clusters. */
const ELBOW_RANGE = 9;
/** Lloyd's iteration finds a local optimum, and one poor run would put a false elbow in the curve. */
const RESTARTS = 3;

function squaredDistance(a: readonly number[], b: readonly number[]): number {
  return sum(a, (value, i) => (value - b[i]) ** 2);
}

/** The k, from 1, whose point lies farthest below the chord that joins the curve's ends. Ties go to the smaller k. */
export function elbowOf(distortions: readonly number[]): number {
  const slope = (distortions[distortions.length - 1] - distortions[0]) / Math.max(1, distortions.length - 1);
  const depths = distortions.map((value, i) => distortions[0] + slope * i - value);
  return maxIndex(depths) + 1;
}

/** Seeded k-means of equally long rows. Columns keep their relative scales, so give them comparable ones. */
export function cluster(rows: readonly (readonly number[])[], { clusters, seed = 1 }: ClusterOptions = {}): Clustering {
  const distinct = new Set(rows.map(String)).size;
  const fewest = clusters ?? 1;
  if (distinct < fewest)
    throw new InputError(`${distinct} distinct points cannot form ${fewest} clusters`, "Ask for fewer clusters.");
  // ml-kmeans stops at an absolute tolerance, so the rows are centred and scaled to a mean square of 1.
  const mean = rows[0].map((_, c) => sum(rows, (row) => row[c]) / rows.length);
  const scale = Math.sqrt(sum(rows, (row) => squaredDistance(row, mean)) / rows.length) || 1;
  const data = rows.map((row) => row.map((value, c) => (value - mean[c]) / scale));

  const fits = Array.from({ length: Math.min(distinct, Math.max(ELBOW_RANGE, fewest)) }, (_, i) => {
    const runs = Array.from({ length: RESTARTS }, (_, run) => {
      const fit = kmeans(data, i + 1, { seed: RESTARTS * seed + run + 1, tolerance: 1e-4 });
      const total = sum(data, (row, r) => squaredDistance(row, fit.centroids[fit.clusters[r]]));
      return { fit, distortion: total / rows.length };
    });
    return runs[minIndex(runs, ({ distortion }) => distortion)];
  });
  const distortions = fits.map(({ distortion }) => distortion);
  const { fit } = fits[(clusters ?? elbowOf(distortions)) - 1];
  const centroids = fit.centroids.map((row) => row.map((value, c) => mean[c] + scale * value));
  return { centroids, labels: fit.clusters, distortions };
}
