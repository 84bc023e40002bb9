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
