import { sum, variance } from "d3-array";
import { type ClusterOptions, cluster } from "../../models/kmeans.js";
import { gatherRows } from "../../src/numerics/linalg/vector.js";
import { vectorAt } from "../../src/numerics/vector3.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { magnitudesOf } from "../../src/scan/hot-spots.js";
import { type Interpolator, withoutGaps } from "../../src/scan/interpolation/field.js";
import { interpolateScattered } from "../../src/scan/interpolation/scattered.js";
import type { Surface } from "../../src/scan/interpolation/surface.js";
import type { FieldMap } from "../../src/scan/scan.js";

/** The clusters of one map's points. */
export interface FieldClusters {
  readonly map: FieldMap;
  readonly count: number;
  /** The cluster of each point. */
  readonly labels: readonly number[];
  /** The elbow curve, from k = 1. */
  readonly distortions: readonly number[];
}

/** k-means on each point's position and field magnitude, which are given equal variance. */
export function clusterField(map: FieldMap, surface: Surface, options: ClusterOptions): FieldClusters {
  const positions = cartesianPoints(map);
  const magnitudes = magnitudesOf(withoutGaps(map, surface));
  const spread = sum([0, 1, 2], (axis) => variance(magnitudes, (_, point) => positions[3 * point + axis]));
  const scale = Math.sqrt(spread / (variance(magnitudes) || 1) / 3);
  const rows = Array.from(magnitudes, (magnitude, point) => [...vectorAt(positions, point), scale * magnitude]);
  const { centroids, labels, distortions } = cluster(rows, options);
  return { map, count: centroids.length, labels, distortions };
}

function indicesOf(labels: Float64Array, label: number): number[] {
  return [...labels.keys()].filter((i) => labels[i] === label);
}

/** The thesis's scheme: a target joins the cluster of its nearest point, and takes that cluster's own spline. */
export function clusteredSpline({ map, labels }: FieldClusters, surface: Surface): Interpolator {
  const labelled = { positions: cartesianPoints(map), values: Float64Array.from(labels), width: 1 };
  const nearestLabels: Interpolator = (data, at) => interpolateScattered(surface, data, at, "nearest").map(Math.round);
  return ({ positions, values, width }, targets) => {
    const own = nearestLabels(labelled, positions);
    const joined = nearestLabels({ positions, values: own, width: 1 }, targets);
    const result = new Float64Array((width * targets.length) / 3);
    for (const label of new Set(joined)) {
      const [sites, served] = [indicesOf(own, label), indicesOf(joined, label)];
      const data = { positions: gatherRows(positions, 3, sites), values: gatherRows(values, width, sites), width };
      const rows = interpolateScattered(surface, data, gatherRows(targets, 3, served), "spline");
      for (const [i, target] of served.entries()) result.set(rows.subarray(width * i, width * (i + 1)), width * target);
    }
    return result;
  };
}
