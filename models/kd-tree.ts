import { selectRows } from "./feature-matrix.js";

const LEAF_SIZE = 24;

/** The nearest rows, nearest first. Equally distant rows come in the order of their indices. */
export interface Neighbours {
  readonly indices: Int32Array;
  readonly squaredDistances: Float64Array;
}

/** Reports the neighbours of each row-major query, in no fixed order. The next report overwrites the last. */
export type NeighbourSearch = (queries: Float64Array, report: (query: number, found: Neighbours) => void) => void;

/** An implicit tree: node n covers a range of `order`, and its children 2n and 2n + 1 cover the halves of it. */
interface Tree {
  readonly order: Int32Array;
  readonly axes: Int32Array;
  readonly splits: Float64Array;
}

/** Judged from a few dozen of the rows. */
function widestAxis(rows: Float64Array, width: number, order: Int32Array): number {
  const stride = Math.ceil(order.length / 32);
  let [widest, extent] = [0, -1];
  for (let axis = 0; axis < width; axis++) {
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < order.length; i += stride) {
      const value = rows[order[i] * width + axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    if (high - low > extent) [widest, extent] = [axis, high - low];
  }
  return widest;
}

/** Hoare's selection: afterwards no row before `middle` lies above it on the axis, and none after it below. */
function partition(rows: Float64Array, width: number, axis: number, order: Int32Array, middle: number): void {
  let left = 0;
  let right = order.length - 1;
  while (left < right) {
    const pivot = rows[order[middle] * width + axis];
    let i = left;
    let j = right;
    while (i <= j) {
      while (rows[order[i] * width + axis] < pivot) i++;
      while (rows[order[j] * width + axis] > pivot) j--;
      if (i > j) break;
      const held = order[i];
      order[i++] = order[j];
      order[j--] = held;
    }
    if (j < middle) left = i;
    if (middle < i) right = j;
  }
}

function buildTree(rows: Float64Array, width: number): Tree {
  const order = Int32Array.from({ length: rows.length / width }, (_, i) => i);
  const nodes = 2 ** Math.ceil(Math.log2(Math.max(2, order.length / LEAF_SIZE)));
  const tree = { order, axes: new Int32Array(nodes), splits: new Float64Array(nodes) };
  const divide = (node: number, range: Int32Array): void => {
    if (range.length <= LEAF_SIZE) return;
    const axis = widestAxis(rows, width, range);
    const middle = range.length >> 1;
    partition(rows, width, axis, range, middle);
    tree.axes[node] = axis;
    tree.splits[node] = rows[range[middle] * width + axis];
    divide(2 * node, range.subarray(0, middle));
    divide(2 * node + 1, range.subarray(middle));
  };
  divide(1, order);
  return tree;
}

/** The queries sorted by the leaf that each falls in. Taken so, one finds its rows in the cache where the last left them. */
function leafOrder({ order, axes, splits }: Tree, queries: Float64Array, width: number): Int32Array {
  const count = queries.length / width;
  const leaves = new Int32Array(count);
  const starts = new Int32Array(order.length + 1);
  for (let q = 0; q < count; q++) {
    let start = 0;
    for (let node = 1, end = order.length; end - start > LEAF_SIZE; ) {
      const middle = start + ((end - start) >> 1);
      const above = queries[q * width + axes[node]] > splits[node];
      if (above) start = middle;
      else end = middle;
      node = 2 * node + Number(above);
    }
    leaves[q] = start;
    starts[start + 1]++;
  }
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const sorted = new Int32Array(count);
  for (let q = 0; q < count; q++) sorted[starts[leaves[q]]++] = q;
  return sorted;
}

/** An exact Euclidean search for the `count` nearest of some row-major rows, which must number at least `count`. */
export function neighbourSearch(rows: Float64Array, width: number, count: number): NeighbourSearch {
  const tree = buildTree(rows, width);
  const { order, axes, splits } = tree;
  const points = selectRows(rows, width, order);
  const indices = new Int32Array(count);
  const squaredDistances = new Float64Array(count);
  const found = { indices, squaredDistances };
  const query = new Float64Array(width);
  /** Along each axis, the squared gap between the query and the cell being visited (Arya and Mount's bound). */
  const gaps = new Float64Array(width);
  const last = count - 1;

  function scan(start: number, end: number): void {
    let worst = squaredDistances[last];
    // Four rows at a time keep four independent sums in flight; the clamp repeats the leaf's last row.
    for (let i = start; i < end; i += 4) {
      const a = i * width;
      const b = Math.min(i + 1, end - 1) * width;
      const c = Math.min(i + 2, end - 1) * width;
      const d = Math.min(i + 3, end - 1) * width;
      let sumA = 0;
      let sumB = 0;
      let sumC = 0;
      let sumD = 0;
      for (let j = 0; j < width; j++) {
        const value = query[j];
        sumA += (points[a + j] - value) ** 2;
        sumB += (points[b + j] - value) ** 2;
        sumC += (points[c + j] - value) ** 2;
        sumD += (points[d + j] - value) ** 2;
      }
      if (sumA <= worst) worst = offer(order[i], sumA);
      if (sumB <= worst && i + 1 < end) worst = offer(order[i + 1], sumB);
      if (sumC <= worst && i + 2 < end) worst = offer(order[i + 2], sumC);
      if (sumD <= worst && i + 3 < end) worst = offer(order[i + 3], sumD);
    }
  }

  function offer(index: number, distance: number): number {
    if (distance === squaredDistances[last] && index > indices[last]) return distance;
    let slot = last;
    for (; slot > 0; slot--) {
      const before = squaredDistances[slot - 1];
      if (before < distance || (before === distance && indices[slot - 1] < index)) break;
      squaredDistances[slot] = before;
      indices[slot] = indices[slot - 1];
    }
    squaredDistances[slot] = distance;
    indices[slot] = index;
    return squaredDistances[last];
  }

  function visit(node: number, start: number, end: number): void {
    if (end - start <= LEAF_SIZE) {
      scan(start, end);
      return;
    }
    const middle = start + ((end - start) >> 1);
    const axis = axes[node];
    const gap = query[axis] - splits[node];
    if (gap <= 0) visit(2 * node, start, middle);
    else visit(2 * node + 1, middle, end);
    const previous = gaps[axis];
    gaps[axis] = gap * gap;
    // Summed in the order of `scan`, the bound cannot round above the distance of a row that ties.
    let bound = 0;
    for (let j = 0; j < width; j++) bound += gaps[j];
    if (bound <= squaredDistances[last]) {
      if (gap <= 0) visit(2 * node + 1, middle, end);
      else visit(2 * node, start, middle);
    }
    gaps[axis] = previous;
  }

  return (queries, report) => {
    for (const q of leafOrder(tree, queries, width)) {
      for (let j = 0; j < width; j++) query[j] = queries[q * width + j];
      squaredDistances.fill(Number.POSITIVE_INFINITY);
      visit(1, 0, order.length);
      report(q, found);
    }
  };
}
