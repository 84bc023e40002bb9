const FEW = 4096;

/** The first index of an ascending array whose value is at least `value`; the last index if none is. */
export function firstAtLeast(ascending: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = ascending.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The different values of an array, ascending. */
export function distinctValues(values: Float64Array): Float64Array {
  // A grid has few, and a set finds those several times faster than a sort.
  const few = new Set<number>();
  for (let i = 0; i < values.length && few.size <= FEW; i++) few.add(values[i]);
  if (few.size <= FEW) return Float64Array.from(few).sort();
  const sorted = values.toSorted();
  let count = 0;
  for (let i = 0; i < sorted.length; i++) if (i === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  return sorted.slice(0, count);
}

/** Values gathered into the lines of a grid, or into its layers. */
export interface GatheredLines {
  /** The least and the median value of each line, ascending. */
  readonly lows: readonly number[];
  readonly middles: readonly number[];
  /** The line of each value. */
  readonly lineOf: Int32Array;
  /** The largest difference within a line. */
  readonly width: number;
}

/** Single-linkage clusters of one or more values: a line ends where the next value lies more than `gap` further on. */
export function linesOf(values: Float64Array, gap: number): GatheredLines {
  const sorted = values.toSorted();
  const [lows, middles, highs]: number[][] = [[], [], []];
  let width = 0;
  for (let first = 0, end = 1; end <= sorted.length; end++) {
    if (end < sorted.length && sorted[end] - sorted[end - 1] <= gap) continue;
    lows.push(sorted[first]);
    middles.push(sorted[(first + end - 1) >> 1]);
    highs.push(sorted[end - 1]);
    width = Math.max(width, sorted[end - 1] - sorted[first]);
    first = end;
  }
  return { lows, middles, lineOf: new Int32Array(values.length).map((_, i) => firstAtLeast(highs, values[i])), width };
}

/** Negative, zero or positive as row a comes before, with or after row b. The first key counts most. */
export function compareRows(keys: readonly Float64Array[], a: number, b: number): number {
  for (let k = 0; k < keys.length; k++) {
    const difference = keys[k][a] - keys[k][b];
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Row numbers in ascending order of some keys; equal rows keep their order. A counting sort, key by key. */
export function sortedOrder(keys: readonly Float64Array[]): Int32Array {
  const count = keys[0].length;
  let order = new Int32Array(count);
  let sorted = true;
  for (let row = 1; row < count; row++) {
    order[row] = row;
    sorted &&= compareRows(keys, row - 1, row) <= 0;
  }
  if (sorted) return order;
  let next = new Int32Array(count);
  const ranks = new Int32Array(count);
  for (const key of keys.toReversed()) {
    const distinct = distinctValues(key);
    const starts = new Int32Array(distinct.length + 1);
    for (let row = 0; row < count; row++) {
      ranks[row] = firstAtLeast(distinct, key[row]);
      starts[ranks[row] + 1]++;
    }
    for (let rank = 1; rank < starts.length; rank++) starts[rank] += starts[rank - 1];
    for (let i = 0; i < count; i++) next[starts[ranks[order[i]]]++] = order[i];
    [order, next] = [next, order];
  }
  return order;
}

/** Rows that are equal in every key, as groups numbered in the order of their first rows. */
export interface RowGroups {
  readonly groupOf: Int32Array;
  /** The first row of each group, ascending. */
  readonly firsts: Int32Array;
}

/** Groups rows by a hash of their bits, so no key may hold NaN or -0. */
export function groupRows(keys: readonly Float64Array[]): RowGroups {
  const count = keys[0].length;
  const hashes = new Int32Array(count);
  for (const key of keys) {
    const words = new Int32Array(key.buffer, key.byteOffset, 2 * count);
    for (let i = 0; i < words.length; i++) {
      const mixed = Math.imul(hashes[i >> 1] ^ words[i], 0x9e3779b1);
      hashes[i >> 1] = mixed ^ (mixed >>> 15);
    }
  }
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * count + 1))).fill(-1);
  const mask = slots.length - 1;
  const firsts = new Int32Array(count);
  const groupOf = new Int32Array(count);
  let groups = 0;
  for (let row = 0; row < count; row++) {
    let slot = hashes[row] & mask;
    while (slots[slot] >= 0 && compareRows(keys, firsts[slots[slot]], row) !== 0) slot = (slot + 1) & mask;
    if (slots[slot] < 0) {
      slots[slot] = groups;
      firsts[groups++] = row;
    }
    groupOf[row] = slots[slot];
  }
  return { groupOf, firsts: firsts.subarray(0, groups) };
}
