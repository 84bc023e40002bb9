import { gatherRows } from "../numerics/linalg/vector.js";

export const ELECTRIC = 0;
export const MAGNETIC = 1;

/**
 * n oriented points. As sources they are Hertzian dipoles of moment I·l (A·m) or K·l (V·m). As probes they read the
 * component of E (V/m) or H (A/m) along their direction.
 */
export interface Dipoles {
  /** 3n: x, y, z of each, in metres. */
  readonly positions: Float64Array;
  /** 3n: a vector for each. Its length scales the moment or the reading. */
  readonly directions: Float64Array;
  /** n: `ELECTRIC` or `MAGNETIC`. */
  readonly kinds: Uint8Array;
}

/** A view of the dipoles from `first` to before `end`. */
export function sliceOf({ positions, directions, kinds }: Dipoles, first: number, end: number): Dipoles {
  return {
    positions: positions.subarray(3 * first, 3 * end),
    directions: directions.subarray(3 * first, 3 * end),
    kinds: kinds.subarray(first, end),
  };
}

/** `count` electric dipoles of no length at the origin, to be filled in. */
export function blankDipoles(count: number): Dipoles {
  return {
    positions: new Float64Array(3 * count),
    directions: new Float64Array(3 * count),
    kinds: new Uint8Array(count),
  };
}

/** Some of the dipoles, in the order of `rows`. */
export function selectDipoles({ positions, directions, kinds }: Dipoles, rows: readonly number[]): Dipoles {
  return {
    positions: gatherRows(positions, 3, rows),
    directions: gatherRows(directions, 3, rows),
    kinds: Uint8Array.from(rows, (row) => kinds[row]),
  };
}

/** The dipoles with each one's direction times a factor. */
export function rescaled<T extends Dipoles>(dipoles: T, factorOf: (row: number) => number): T {
  return { ...dipoles, directions: dipoles.directions.map((value, i) => value * factorOf(Math.floor(i / 3))) };
}
