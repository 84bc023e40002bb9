// Loops over real vectors. A few small functions are optimised within the first scan, where loops that stand among other
// code run slowly for several scans.

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** to += scale·a */
export function addScaled(to: Float64Array, scale: number, a: Float64Array): Float64Array {
  for (let i = 0; i < to.length; i++) to[i] += scale * a[i];
  return to;
}

/** to += scale·a·b, entry by entry. */
export function addEntrywise(to: Float64Array, scale: number, a: Float64Array, b: Float64Array): Float64Array {
  for (let i = 0; i < to.length; i++) to[i] += scale * a[i] * b[i];
  return to;
}

export function entrywise(a: Float64Array, b: Float64Array): Float64Array {
  return addEntrywise(new Float64Array(a.length), 1, a, b);
}

export function sameNumbers(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; a !== b && i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
