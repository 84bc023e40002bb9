import { type ComplexMatrix, complexMatrix } from "./linalg/matrix.js";

/** Entry (i, j) is exp(−j·aᵢ·bⱼ): waves of any wavenumbers at any places, or harmonics of any orders at any angles. */
export function fourierMatrix(a: ArrayLike<number>, b: ArrayLike<number>): ComplexMatrix {
  const matrix = complexMatrix(a.length, b.length);
  for (let j = 0, at = 0; j < b.length; j++) {
    for (let i = 0; i < a.length; i++) {
      matrix.data[at++] = Math.cos(a[i] * b[j]);
      matrix.data[at++] = -Math.sin(a[i] * b[j]);
    }
  }
  return matrix;
}
