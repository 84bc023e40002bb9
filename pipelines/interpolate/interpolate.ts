import { sum, variance } from "d3-array";
import * as z from "zod";
import { type ClusterOptions, cluster } from "../../models/kmeans.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { gatherRows } from "../../src/numerics/linalg/vector.js";
import { vectorAt } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { LIMITS } from "../../src/runtime/limits.js";
import { naming } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { geometryOf } from "../../src/scan/grid.js";
import { magnitudesOf } from "../../src/scan/hot-spots.js";
import {
  type Interpolator,
  interpolateField,
  interpolatorOn,
  withoutGaps,
} from "../../src/scan/interpolation/field.js";
import { INTERPOLATION_METHODS } from "../../src/scan/interpolation/methods.js";
import { distinctPlaces } from "../../src/scan/interpolation/places.js";
import { countOutlying, gridOver, MOST_TARGETS } from "../../src/scan/interpolation/regrid.js";
import { interpolateScattered } from "../../src/scan/interpolation/scattered.js";
import { projectOnto, type Surface, surfaceOf } from "../../src/scan/interpolation/surface.js";
import { componentsOf, type FieldMap, type PointSet, type Scan } from "../../src/scan/scan.js";
import { pointSetSchema } from "../../src/scan/schemas.js";
import { formatFrequency } from "../../src/scan/select.js";

const optionsSchema = z
  .strictObject({
    method: z.enum(INTERPOLATION_METHODS).default("spline"),
    /** Where to interpolate. With neither this nor `step`, the scan's own gaps are filled. */
    at: pointSetSchema.optional(),
    /** Of a new grid, in mm or degrees: one for both axes, or x then y, φ then θ, φ then z. */
    step: z.union([z.number().positive(), z.tuple([z.number().positive(), z.number().positive()])]).optional(),
    /** One spline for each k-means cluster. With "auto" the elbow chooses their number. */
    clusters: z.union([z.literal("auto"), z.int().min(1).max(64)]).optional(),
    seed: z.int().min(0).default(1),
  })
  .refine(({ at, step }) => !(at && step), naming("`at` and `step` exclude each other"))
  .refine(({ clusters, method }) => !clusters || method === "spline", "clusters need the spline method");
export type InterpolateOptions = z.input<typeof optionsSchema>;
type Settings = z.output<typeof optionsSchema>;

export interface Interpolation {
  readonly scan: Scan;
  /** One for each frequency when clusters were asked for, and otherwise empty. */
  readonly clusters: readonly FieldClusters[];
}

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
function clusterField(map: FieldMap, surface: Surface, options: ClusterOptions): FieldClusters {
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
function clusteredSpline({ map, labels }: FieldClusters, surface: Surface): Interpolator {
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

/** How far the points lie off a surface, along any one axis. */
function largestOffset(surface: Surface, set: PointSet): number {
  const positions = cartesianPoints(set);
  return projectOnto(surface, positions).reduce((most, value, i) => Math.max(most, Math.abs(value - positions[i])), 0);
}

function targetsFor(map: FieldMap, surface: Surface, { at, step }: Settings): PointSet {
  if (step) return gridOver(map, surface, typeof step === "number" ? [step, step] : step);
  if (!at) return map;
  const [offset, roughness] = [largestOffset(surface, at), largestOffset(surface, map)];
  if (offset <= roughness + (2e-3 * SPEED_OF_LIGHT) / map.frequency && offset <= roughness + 1e-4) return at;
  throw new InputError(
    `the points lie up to ${(1000 * offset).toFixed(2)} mm off the scan's ${surface.shape}`,
    "Interpolation stays on the scanned surface. Use `reconstruct` for the field anywhere else.",
  );
}

function warningsFor(map: FieldMap, surface: Surface, targets: PointSet): string[] {
  const outlying = targets === map ? 0 : countOutlying(map, surface, targets);
  const coarse = surface.shape === "plane" && geometryOf(map).step > SPEED_OF_LIGHT / map.frequency / 2;
  return [
    outlying > 0 && `${outlying} points lie outside the scan or in a hole of it, so their values are extrapolated`,
    coarse && `the step is over half a wavelength at ${formatFrequency(map.frequency)}: \`reconstruct\` will do better`,
  ].filter((warning) => warning !== false);
}

/** Magnitudes are no components of a vector, so each goes alone, and a spline's undershoot is cut at zero. */
function interpolateMagnitudes(map: FieldMap, targets: PointSet, interpolator: Interpolator): FieldMap {
  const positive: Interpolator = (data, positions) => interpolator(data, positions).map((value) => Math.max(0, value));
  const parts = componentsOf(map).map(([name, values]) =>
    interpolateField({ ...map, components: { [name]: values } }, targets, positive),
  );
  return { ...parts[0], components: Object.fromEntries(parts.flatMap(componentsOf)) };
}

/** Fills a scan's gaps, or moves it to other points of its plane, sphere or cylinder. Measured values are kept. */
export function interpolate(scan: Scan, options: InterpolateOptions = {}): Interpolation {
  const settings = checkOptions(optionsSchema, options);
  const warnings = [...scan.warnings];
  const clusters: FieldClusters[] = [];
  const maps = scan.maps.map((map) => {
    if (distinctPlaces(cartesianPoints(map)).firsts.length < 2) {
      const problem = `there are fewer than two distinct points at ${formatFrequency(map.frequency)}`;
      throw new InputError(problem, "Interpolation needs a line or a surface of points.");
    }
    const surface = surfaceOf(map);
    const targets = targetsFor(map, surface, settings);
    const count = targets.points.length / 3;
    if (count > MOST_TARGETS || count * scan.maps.length > LIMITS.scanRows) {
      const limits = `${MOST_TARGETS} points and ${LIMITS.scanRows} rows`;
      throw new InputError(`the result would pass the limits of ${limits}`, "Ask for fewer points or frequencies.");
    }
    warnings.push(...warningsFor(map, surface, targets));
    let interpolator = interpolatorOn(surface, settings.method);
    if (settings.clusters) {
      const wanted = settings.clusters === "auto" ? undefined : settings.clusters;
      clusters.push(clusterField(map, surface, { clusters: wanted, seed: settings.seed }));
      interpolator = clusteredSpline(clusters[clusters.length - 1], surface);
    }
    return (scan.hasPhase ? interpolateField : interpolateMagnitudes)(map, targets, interpolator);
  });
  return { scan: { maps, hasPhase: scan.hasPhase, warnings }, clusters };
}
