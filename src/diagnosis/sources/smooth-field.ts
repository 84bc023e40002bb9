import { group } from "d3-array";
import type { Bounds } from "../../board/polygon.js";
import { addEntrywise, addScaled, entrywise } from "../../numerics/linalg/entrywise.js";
import { type ComplexVector, type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
import { ResidentMatrix } from "../../numerics/linalg/resident.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import { cableField } from "./face-model.js";
import type { FaceProbes } from "./frame.js";
import type { Drivers, PriorName } from "./priors.js";

/**
 * A field too smooth to be a leak, with each component free of the others: the room, far sources, a constant that leaks
 * between the analyser's ports, and whatever else the model lacks. It is a cosine series over a window.
 */
export interface SmoothField {
  readonly window: Bounds;
  /** The scan's height, about which the terms that change with height are taken. */
  readonly height: number;
  readonly waves: readonly Wave[];
}

interface Wave {
  /** 0, 1 or 2, for Hx, Hy or Hz. */
  readonly axis: number;
  /** Half-periods across the window, along x and along y. */
  readonly orders: readonly [number, number];
  /** Whether it grows with the height, rather than being the same at every height. */
  readonly sloped: boolean;
  readonly drivers: Drivers;
}

/** The upper ends of the priors' bands, in radians a scan height. A leak shows mainly between 1.5 and 4. */
const BANDS = [0.4, 0.7, 1, 1.35];
/** In scan heights. The series has no slope at the window's rim, so that is kept away from the probes. */
const PADDING = 2;

export function smoothField({ min, max }: Bounds, probes: FaceProbes, height: number, wavenumber: number): SmoothField {
  const pad = PADDING * height;
  const window: Bounds = { min: [min[0] - pad, min[1] - pad], max: [max[0] + pad, max[1] + pad] };
  // A probe that stands a good part of a wavelength high sees travelling waves finer than its height.
  const unit = Math.max(1 / height, 2 * wavenumber);
  const [stepX, stepY] = [0, 1].map((axis) => Math.PI / (window.max[axis] - window.min[axis]) / unit);
  const axes = [0, 1, 2].filter((axis) => probes.directions.some((part, i) => i % 3 === axis && Math.abs(part) > 1e-3));
  const layered = probes.points.some((value, i) => i % 3 === 2 && Math.abs(value / height - 1) > 0.05);
  const waves: Wave[] = [];
  for (let i = 0; i * stepX <= BANDS[BANDS.length - 1]; i++) {
    for (let j = 0; ; j++) {
      const band = BANDS.findIndex((end) => Math.hypot(i * stepX, j * stepY) <= end);
      if (band < 0) break;
      // So that a band's variance does not depend on how many waves the window has room for.
      const area = (Math.PI / 4) * (BANDS[band] ** 2 - (BANDS[band - 1] ?? 0) ** 2);
      const drivers: Drivers = [
        [`smooth.${band}` as PriorName, 2 * cableField(wavenumber, height) * Math.sqrt((stepX * stepY) / area)],
      ];
      for (const axis of axes) {
        for (const sloped of layered ? [false, true] : [false]) waves.push({ axis, orders: [i, j], sloped, drivers });
      }
    }
  }
  return { window, height, waves };
}

/** For x and for y, and for each order, the cosine at each point. */
function cosinesAt({ window, waves }: SmoothField, points: Float64Array): Float64Array[][] {
  return [0, 1].map((axis) => {
    const turn = Math.PI / (window.max[axis] - window.min[axis]);
    const first = new Float64Array(points.length / 3).map((_, p) =>
      Math.cos(turn * (points[3 * p + axis] - window.min[axis])),
    );
    const table: Float64Array[] = [first.map(() => 1), first];
    const highest = Math.max(...waves.map(({ orders }) => orders[axis]));
    // Chebyshev's recurrence.
    for (let n = 2; n <= highest; n++)
      table.push(addScaled(addEntrywise(new Float64Array(first.length), 2, first, table[n - 1]), -1, table[n - 2]));
    return table;
  });
}

/** For each point, the factor of the waves that grow with the height. */
function slopesAt({ height }: SmoothField, points: Float64Array): Float64Array {
  return new Float64Array(points.length / 3).map((_, p) => points[3 * p + 2] / height - 1);
}

/** Adds what each probe reads of each wave to the columns of `matrix`, with its rows and columns scaled. */
export function smoothColumns(
  matrix: Float64Array,
  smooth: SmoothField,
  { points, pointOf, directions }: FaceProbes,
  rowScales: Float64Array,
  columnScales: ArrayLike<number>,
): void {
  const places = gatherRows(points, 3, pointOf);
  const [[alongX, alongY], slopes] = [cosinesAt(smooth, places), slopesAt(smooth, places)];
  const gains = [0, 1, 2].map((axis) => rowScales.map((scale, row) => scale * directions[3 * row + axis]));
  const scaledY = gains.map((gain) => alongY.map((cosine) => entrywise(gain, cosine)));
  for (const [wave, { axis, orders, sloped }] of smooth.waves.entries()) {
    const column = matrix.subarray(wave * pointOf.length, (wave + 1) * pointOf.length);
    const x = sloped ? entrywise(alongX[orders[0]], slopes) : alongX[orders[0]];
    addEntrywise(column, columnScales[wave], x, scaledY[axis][orders[1]]);
  }
}

/**
 * Adds x, y and z of the waves at each point to some fields, for as many sets of `amplitudes`. The sums over the orders along
 * x are one matrix product, which leaves the few orders along y.
 */
export function addWaves(
  fields: readonly ComplexVector[],
  smooth: SmoothField,
  amplitudes: readonly ComplexVector[],
  points: Float64Array,
): void {
  const count = points.length / 3;
  const [[alongX, alongY], slopes] = [cosinesAt(smooth, points), slopesAt(smooth, points)];
  const table = new ResidentMatrix(...alongX.map((values) => ({ rows: count, columns: 1, values })));
  const sets = 2 * amplitudes.length;
  const kinds = group(smooth.waves.entries(), ([, { axis, sloped }]) => `${axis} ${sloped}`);
  for (const waves of kinds.values()) {
    const [[, { axis, sloped }]] = waves;
    const factors = sloped ? alongY.map((cosine) => entrywise(cosine, slopes)) : alongY;
    for (let set = 0; set < sets; set++) {
      const sizes = realMatrix(alongX.length, alongY.length);
      for (const [wave, { orders }] of waves)
        sizes.values[orders[0] + orders[1] * sizes.rows] = amplitudes[set >> 1][2 * wave + (set & 1)];
      addRowSums(fields[set >> 1].subarray(2 * axis + (set & 1)), table.product(sizes), factors);
    }
  }
  table.release();
}

/** Adds the sum of each row's entries, times those of `factors`, to every sixth number of `field`. */
function addRowSums(field: Float64Array, { rows, values }: RealMatrix, factors: readonly Float64Array[]): void {
  for (const [j, factor] of factors.entries())
    for (let p = 0; p < rows; p++) field[6 * p] += factor[p] * values[p + j * rows];
}
