// The algebra of a few unknowns, such as one via's amplitudes. A matrix is n×n, row by row, with n at most 4. A complex vector is two columns.

/** Plain arrays, as typed ones of this size are ten times slower to make. */
export type Small = number[];

/** The sign makes the engine store them as doubles from the start. */
const ZEROS: Small = Array.from({ length: 16 }, () => -0);

/** Make every `Small` with this or as a slice. The engine stores other arrays in other ways, and a mixture is twice as slow. */
export function smallZeros(length: number): Small {
  return ZEROS.slice(0, length);
}

/** In place, the lower triangle L of a small matrix L·Lᵀ, row by row. A direction that has no variance gets a column of zeros. */
export function factorSmall(matrix: Small, n: number): Small {
  for (let j = 0; j < n; j++) {
    let pivot = matrix[j * n + j];
    for (let k = 0; k < j; k++) pivot -= matrix[j * n + k] ** 2;
    const root = pivot > 1e-12 * matrix[j * n + j] ? Math.sqrt(pivot) : 0;
    matrix[j * n + j] = root;
    for (let i = j + 1; i < n; i++) {
      let rest = matrix[i * n + j];
      for (let k = 0; k < j; k++) rest -= matrix[i * n + k] * matrix[j * n + k];
      matrix[i * n + j] = root && rest / root;
      matrix[j * n + i] = 0;
    }
  }
  return matrix;
}

/** Aᵀ·B, where A is n×n and B has n rows. A complex vector is two columns. */
export function transposedTimes(a: Small, b: Small, n: number): Small {
  const product = b.slice();
  const columns = (b.length / n) | 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < columns; j++) {
      let total = 0;
      for (let k = 0; k < n; k++) total += a[k * n + i] * b[k * columns + j];
      product[i * columns + j] = total;
    }
  }
  return product;
}

export function transposed(a: Small, n: number): Small {
  const result = a.slice();
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) result[i * n + j] = a[j * n + i];
  return result;
}

/** a + scale·b */
export function plusScaled(a: Small, scale: number, b: Small): Small {
  const result = a.slice();
  for (let i = 0; i < a.length; i++) result[i] += scale * b[i];
  return result;
}

export function times(a: Small, scale: number): Small {
  return plusScaled(smallZeros(a.length), scale, a);
}

/** In place, L⁻¹·B. */
export function forward(factor: Small, b: Small, n: number): Small {
  const columns = (b.length / n) | 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < columns; j++) {
      for (let k = 0; k < i; k++) b[i * columns + j] -= factor[i * n + k] * b[k * columns + j];
      b[i * columns + j] = factor[i * n + i] && b[i * columns + j] / factor[i * n + i];
    }
  }
  return b;
}

export function dot(a: Small, b: Small): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/**
 * rᴴ·M⁻¹·r + log det M, for M = I + s²·A and r = z − s·m: minus the log density of z under a prior that is scaled by s. All
 * have n = 4, and only the lower triangle of A is read. It is L·D·Lᵀ written out, as the search spends most of its time here.
 */
export function surprise(a: Float64Array, m: Float64Array, z: Float64Array, s: number): number {
  const t = s * s;
  const d0 = 1 + t * a[0];
  const l10 = (t * a[4]) / d0;
  const l20 = (t * a[8]) / d0;
  const l30 = (t * a[12]) / d0;
  const d1 = 1 + t * (a[5] - l10 * a[4]);
  const l21 = (t * (a[9] - l20 * a[4])) / d1;
  const l31 = (t * (a[13] - l30 * a[4])) / d1;
  const d2 = 1 + t * (a[10] - l20 * a[8]) - l21 * l21 * d1;
  const l32 = (t * (a[14] - l30 * a[8]) - l31 * l21 * d1) / d2;
  const d3 = 1 + t * (a[15] - l30 * a[12]) - l31 * l31 * d1 - l32 * l32 * d2;
  let total = Math.log(d0 * d1 * d2 * d3);
  for (let part = 0; part < 2; part++) {
    const r0 = z[part] - s * m[part];
    const r1 = z[2 + part] - s * m[2 + part] - l10 * r0;
    const r2 = z[4 + part] - s * m[4 + part] - l20 * r0 - l21 * r1;
    const r3 = z[6 + part] - s * m[6 + part] - l30 * r0 - l31 * r1 - l32 * r2;
    total += (r0 * r0) / d0 + (r1 * r1) / d1 + (r2 * r2) / d2 + (r3 * r3) / d3;
  }
  return total;
}
