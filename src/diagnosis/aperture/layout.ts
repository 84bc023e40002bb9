import { contains, distanceToEdge } from "../../board/polygon.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { Neighbours } from "../../scan/neighbours.js";
import type { FaceModel } from "./face-model.js";
import { type FaceProbes, readField } from "./frame.js";
import { edgeLevels } from "./innocent-sources.js";
import { fieldOfSites } from "./kernel.js";

/** The readings around one hole, with weights that sum to 1. Empty where the scan does not reach. */
export interface Footprint {
  readonly rows: Int32Array;
  readonly weights: Float64Array;
}

/** What the design says about a set of m probes, whatever they read. */
export interface Layout {
  readonly model: FaceModel;
  readonly probes: FaceProbes;
  /** The largest reading that the guide model predicts. A scan is scaled to have this peak. */
  readonly peak: number;
  /** m: the likely size of the feeds' field, as a share of its peak. */
  readonly levels: Float64Array;
  /** m: from 0 over the board to 1 beside it. */
  readonly beside: Float64Array;
  /** m: the nearest other reading of the same component, or -1. */
  readonly partners: Int32Array;
  /** m: the predicted mean square of a reading less its partner, over the squared peak. */
  readonly steps: Float64Array;
  readonly footprints: readonly Footprint[];
}

/**
 * What a reading may be off by besides the noise floor, as shares of the local level and of the peak. Beside the board
 * stand connectors and fixtures that the model knows nothing of.
 */
const ERRORS = { ripple: 0.005, besideRipple: 0.02, besideFloor: 0.004 };
/** In scan heights: the radius at which a footprint's weight falls to 1/e. */
const FOOTPRINT = 1.3;

function partnersOf({ points, pointOf, directions }: FaceProbes, reach: number): Int32Array {
  const positions = new Float64Array(directions.length).map((_, i) => points[3 * pointOf[Math.floor(i / 3)] + (i % 3)]);
  const index = new Neighbours(positions, reach);
  return pointOf.map((point, row) => {
    let [best, least] = [-1, Number.POSITIVE_INFINITY];
    const [x, y, z] = points.subarray(3 * point, 3 * point + 3);
    index.some(x, y, z, (other, squared) => {
      let alike = 0;
      for (let axis = 0; axis < 3; axis++) alike += directions[3 * row + axis] * directions[3 * other + axis];
      // The slant picks the same one of equally near readings in whatever order they come.
      const slanted = squared + 1e-3 * reach * (positions[3 * other] - x + 0.3 * (positions[3 * other + 1] - y));
      if (pointOf[other] !== point && alike > 0.99 && slanted < least) [best, least] = [other, slanted];
      return false;
    });
    return best;
  });
}

function footprintsOf({ holes, height }: FaceModel, { points, pointOf }: FaceProbes): Footprint[] {
  const width = (FOOTPRINT * height) ** 2;
  return holes.map(({ x, y }) => {
    const [rows, weights]: number[][] = [[], []];
    for (let row = 0; row < pointOf.length; row++) {
      const squared = (points[3 * pointOf[row]] - x) ** 2 + (points[3 * pointOf[row] + 1] - y) ** 2;
      if (squared > 4 * width) continue;
      rows.push(row);
      weights.push(Math.exp(-squared / width));
    }
    const total = weights.reduce((a, b) => a + b, 0);
    return { rows: Int32Array.from(rows), weights: Float64Array.from(weights, (weight) => weight / total) };
  });
}

/** The edges' fields summed without their phases, which the guide model does not know well enough. */
function feedLevels({ frame, edges, grain }: FaceModel, points: Float64Array): Float64Array {
  const currents = edgeLevels(frame.board, edges, grain);
  const powers = new Float64Array(points.length / 3);
  for (const [s, { x, y }] of edges.sites.entries()) {
    const power = currents[s] ** 2;
    for (let p = 0; p < powers.length; p++) {
      const squared = (points[3 * p] - x) ** 2 + (points[3 * p + 1] - y) ** 2 + points[3 * p + 2] ** 2;
      powers[p] += power / (squared * squared * Math.sqrt(squared));
    }
  }
  const most = powers.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
  return powers.map((power) => Math.sqrt(power / most));
}

/** The largest magnitude in a complex vector. */
export function peakOf(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i += 2) most = Math.max(most, values[i] ** 2 + values[i + 1] ** 2);
  return Math.sqrt(most);
}

/** |values[a] − values[b]|² */
export function squaredStep(values: Float64Array, a: number, b: number): number {
  return (values[2 * a] - values[2 * b]) ** 2 + (values[2 * a + 1] - values[2 * b + 1]) ** 2;
}

export function layoutOf(model: FaceModel, probes: FaceProbes): Layout {
  const { frame, edges, excitation, height, grain } = model;
  const { points, pointOf } = probes;
  const predicted = excitation.frequencies.map((frequency, i) =>
    readField(probes, fieldOfSites(edges.sites, edges.moments[i], wavenumberAt(frequency), points)),
  );
  const meanOf = (value: (field: Float64Array) => number): number =>
    predicted.reduce((sum, field) => sum + value(field), 0) / predicted.length;
  // A face with no driven edge in sight still shows a connector's field.
  const peak = Math.max(Math.sqrt(meanOf((field) => peakOf(field) ** 2)), (0.12 * grain) / height ** 3);
  const levels = feedLevels(model, points);
  const beside = levels.map((_, p) => {
    const point = [points[3 * p], points[3 * p + 1]] as const;
    const inside = distanceToEdge(frame.board.outline, point) * (contains(frame.board.outline, point) ? 1 : -1);
    return 1 / (1 + Math.exp((3 * inside) / height - 1));
  });
  const partners = partnersOf(probes, 1.5 * height);
  return {
    model,
    probes,
    peak,
    levels: Float64Array.from(pointOf, (point) => levels[point]),
    beside: Float64Array.from(pointOf, (point) => beside[point]),
    partners,
    steps: Float64Array.from(partners, (partner, row) =>
      partner < 0 ? 0 : meanOf((field) => squaredStep(field, row, partner)) / peak ** 2,
    ),
    footprints: footprintsOf(model, probes),
  };
}

/** One over each reading's likely error, for a scan with a peak of 1 and a noise floor of `floor`. */
export function weightsOf({ levels, beside }: Layout, floor: number): Float64Array {
  return levels.map(
    (level, row) =>
      1 /
      Math.hypot(
        floor,
        ERRORS.ripple * level,
        beside[row] * Math.hypot(ERRORS.besideRipple * level, ERRORS.besideFloor),
      ),
  );
}
