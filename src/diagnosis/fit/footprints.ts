import { Neighbours } from "../../numerics/neighbours.js";
import type { FaceFrame, FaceProbes } from "../sources/frame.js";
import { placeOf } from "./tiling.js";

/** The readings around one via. */
export interface Footprint {
  /** With weights that sum to 1. Empty where the scan does not reach. */
  readonly rows: Int32Array;
  readonly weights: Float64Array;
  /** For each row, bits: whether it lies near the via, and on which sides of it. */
  readonly sides: Uint8Array;
  /** In scan heights: the side of the mean area of a position nearby. */
  readonly spacing: number;
}

/** In scan heights: the radius at which a weight falls to 1/e, the way to the nearest point, and where spacing is taken. */
const RADII = { weight: 1.3, nearest: 1, spacing: 1.5 };

/** Two bits: whether an offset is positive, and whether it is negative. */
function sidesOf(offset: number): number {
  return 2 * Number(offset > 1e-6) + Number(offset < -1e-6);
}

export function footprintsOf({ board }: FaceFrame, probes: FaceProbes, height: number): Footprint[] {
  const places = Array.from(probes.pointOf, (_, row) => placeOf(probes, row));
  const index = new Neighbours(
    Float64Array.from(places.flatMap(([x, y]) => [x / height, y / height, 0])),
    2 * RADII.weight,
  );
  return board.vias.map(({ x, y }) => {
    const near = index.within(x / height, y / height, 0);
    const [rows, weights, sides] = [
      new Int32Array(near.length),
      new Float64Array(near.length),
      new Uint8Array(near.length),
    ];
    const positions = new Set<number>();
    near.forEach(({ point: row, squared }, i) => {
      rows[i] = row;
      weights[i] = Math.exp(-squared / RADII.weight ** 2);
      const around = 4 * sidesOf((places[row][0] - x) / height) + sidesOf((places[row][1] - y) / height);
      sides[i] = 16 * Number(squared <= RADII.nearest ** 2) + around;
      if (squared <= RADII.spacing ** 2) positions.add(probes.pointOf[row]);
    });
    const total = weights.reduce((a, b) => a + b, 0);
    return {
      rows,
      weights: weights.map((weight) => weight / total),
      sides,
      spacing: RADII.spacing * Math.sqrt(Math.PI / positions.size),
    };
  });
}

/** Whether the probe passed over a via: near it, and on every side. A reading that was set aside counts as absent. */
export function isReached({ rows, sides }: Footprint, faults: Uint8Array): boolean {
  return sides.reduce((all, bits, i) => (faults[rows[i]] ? all : all | bits), 0) === 0b11111;
}
