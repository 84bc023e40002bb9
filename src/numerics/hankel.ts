import type { ComplexVector } from "./linalg/matrix.js";
import type { Complex } from "./linalg/vector.js";

/** The spherical Hankel functions of the second kind hₙ(x), for n from 0 to `degree`. Upward recurrence is stable for them. */
export function sphericalHankels(degree: number, x: number): ComplexVector {
  const h = new Float64Array(2 * degree + 4);
  // h₋₁ and h₀
  h.set([Math.cos(x) / x, -Math.sin(x) / x, Math.sin(x) / x, Math.cos(x) / x]);
  for (let i = 4; i < h.length; i++) h[i] = ((2 * (i >> 1) - 3) * h[i - 2]) / x - h[i - 4];
  return h.subarray(2);
}

/** jⁿ */
export function powerOfJ(n: number): Complex {
  return [[1, 0, -1, 0][n & 3], [0, 1, 0, -1][n & 3]];
}
