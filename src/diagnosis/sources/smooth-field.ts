import type { Bounds } from "../../board/polygon.js";
import { type RealMatrix, realMatrix } from "../../numerics/linalg/matrix.js";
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

/** What each probe reads of each wave, with row i scaled by `rowScales[i]`. */
export function smoothColumns(
  { window, height, waves }: SmoothField,
  probes: FaceProbes,
  rowScales: Float64Array,
): RealMatrix {
  const { points, pointOf, directions } = probes;
  const rows = pointOf.length;
  const [alongX, alongY] = [0, 1].map((axis) => {
    const turn = Math.PI / (window.max[axis] - window.min[axis]);
    return Array.from({ length: 1 + Math.max(...waves.map(({ orders }) => orders[axis])) }, (_, order) =>
      new Float64Array(rows).map((_, row) =>
        Math.cos(order * turn * (points[3 * pointOf[row] + axis] - window.min[axis])),
      ),
    );
  });
  const matrix = realMatrix(rows, waves.length);
  for (const [column, { axis, orders, sloped }] of waves.entries()) {
    const [x, y] = [alongX[orders[0]], alongY[orders[1]]];
    for (let row = 0; row < rows; row++) {
      const slope = sloped ? points[3 * pointOf[row] + 2] / height - 1 : 1;
      matrix.values[row + column * rows] = rowScales[row] * directions[3 * row + axis] * x[row] * y[row] * slope;
    }
  }
  return matrix;
}
