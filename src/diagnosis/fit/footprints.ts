import { Neighbours } from "../../scan/neighbours.js";
import type { FaceFrame, FaceProbes } from "../sources/frame.js";
import { placeOf } from "./tiling.js";

/** The readings around one via. */
export interface Footprint {
  /** With weights that sum to 1. Empty where the scan does not reach. */
  readonly rows: Int32Array;
  readonly weights: Float64Array;
  /** Whether the probe passed over it: near it, and on every side. */
  readonly reached: boolean;
  /** In scan heights: the side of the mean area of a position nearby. */
  readonly spacing: number;
}

/** In scan heights: the radius at which a weight falls to 1/e, the way to the nearest point, and where spacing is taken. */
const RADII = { weight: 1.3, nearest: 1, spacing: 1.5 };

export function footprintsOf({ board }: FaceFrame, probes: FaceProbes, height: number): Footprint[] {
  const places = Array.from(probes.pointOf, (_, row) => placeOf(probes, row));
  const index = new Neighbours(
    Float64Array.from(places.flatMap(([x, y]) => [x / height, y / height, 0])),
    2 * RADII.weight,
  );
  return board.vias.map(({ x, y }) => {
    const near = index.within(x / height, y / height, 0);
    const weights = Float64Array.from(near, ({ squared }) => Math.exp(-squared / RADII.weight ** 2));
    const total = weights.reduce((a, b) => a + b, 0);
    const isBeyond = (axis: number, sign: number): boolean =>
      near.some(({ point }) => sign * (places[point][axis] - (axis === 0 ? x : y)) > 1e-6 * height);
    const positions = new Set(
      near.filter(({ squared }) => squared <= RADII.spacing ** 2).map(({ point }) => probes.pointOf[point]),
    );
    return {
      rows: Int32Array.from(near, ({ point }) => point),
      weights: weights.map((weight) => weight / total),
      reached:
        near.some(({ squared }) => squared <= RADII.nearest ** 2) &&
        [0, 1].every((axis) => isBeyond(axis, 1) && isBeyond(axis, -1)),
      spacing: RADII.spacing * Math.sqrt(Math.PI / positions.size),
    };
  });
}
