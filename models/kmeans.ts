import { kmeans } from "ml-kmeans";
import * as z from "zod";
import { InputError } from "../src/runtime/errors.js";
import { validate } from "../src/runtime/validate.js";

export interface Clustering {
  /** k rows, in the data's own units. */
  readonly centroids: readonly (readonly number[])[];
  /** The cluster of each row. */
  readonly labels: readonly number[];
  /** The summed squared distance to the centroids for k = 1, 2, ..., as a share of that for k = 1. */
  readonly distortions: readonly number[];
}

const optionsSchema = z.strictObject({
  /** The number of clusters. The elbow chooses it when absent. */
  clusters: z.int().min(1).max(64).optional(),
  /** The elbow is sought from 1 to this many clusters. */
  maxClusters: z.int().min(1).max(64).default(9),
  seed: z.int().min(0).default(1),
});
export type ClusterOptions = z.input<typeof optionsSchema>;

/** Lloyd's iteration finds a local optimum, and one poor run would put a false elbow in the curve. */
const RESTARTS = 3;

function squaredDistance(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) ** 2;
  return sum;
}

/** The k, from 1, whose point lies farthest below the chord that joins the curve's ends. Ties go to the smaller k. */
export function elbowOf(distortions: readonly number[]): number {
  const slope = (distortions[distortions.length - 1] - distortions[0]) / Math.max(1, distortions.length - 1);
  const depths = distortions.map((value, i) => distortions[0] + slope * i - value);
  return depths.indexOf(Math.max(...depths)) + 1;
}

/** Seeded k-means of equally long rows. Columns keep their relative scales, so give them comparable ones. */
export function cluster(rows: readonly (readonly number[])[], options: ClusterOptions = {}): Clustering {
  const { clusters, maxClusters, seed } = validate(optionsSchema, options, "Correct the clustering options.");
  const distinct = new Set(rows.map(String)).size;
  if (distinct < (clusters ?? 1)) {
    throw new InputError(
      `${distinct} distinct points cannot form ${clusters ?? 1} clusters`,
      "Ask for fewer clusters.",
    );
  }
  // ml-kmeans stops at an absolute tolerance, so the rows are centred and scaled to a mean square of 1.
  const mean = rows[0].map((_, c) => rows.reduce((sum, row) => sum + row[c], 0) / rows.length);
  const scale = Math.sqrt(rows.reduce((sum, row) => sum + squaredDistance(row, mean), 0) / rows.length) || 1;
  const data = rows.map((row) => row.map((value, c) => (value - mean[c]) / scale));

  const fits = Array.from({ length: Math.min(distinct, Math.max(maxClusters, clusters ?? 1)) }, (_, i) => {
    const runs = Array.from({ length: RESTARTS }, (_, run) => {
      const fit = kmeans(data, i + 1, { seed: RESTARTS * seed + run + 1, tolerance: 1e-4 });
      const sum = data.reduce((total, row, r) => total + squaredDistance(row, fit.centroids[fit.clusters[r]]), 0);
      return { fit, distortion: sum / rows.length };
    });
    return runs.reduce((best, run) => (run.distortion < best.distortion ? run : best));
  });
  const distortions = fits.map(({ distortion }) => distortion);
  const { fit } = fits[(clusters ?? elbowOf(distortions)) - 1];
  const centroids = fit.centroids.map((row) => row.map((value, c) => mean[c] + scale * value));
  return { centroids, labels: fit.clusters, distortions };
}
