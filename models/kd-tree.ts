import { withWorkspace } from "../src/numerics/kernels/arena.js";
import { runKernel } from "../src/numerics/kernels/runtime.js";
import { gatherRows } from "../src/numerics/linalg/vector.js";

/** As in the kernel. */
const LEAF_SIZE = 24;
const QUERIES_A_TASK = 128;
/** Queries whose neighbours are held at once. */
const BATCH = 2 ** 14;

/** The nearest rows, nearest first. Equally distant rows come in the order of their indices. */
export interface NearestRows {
  readonly indices: Int32Array;
  readonly squaredDistances: Float64Array;
}

/** Reports the neighbours of each row-major query, in no fixed order. The next report overwrites the last. */
export type NeighbourSearch = (queries: Float64Array, report: (query: number, found: NearestRows) => void) => void;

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
  const points = new Float64Array(rows.length + 3);
  for (let axis = 0; axis < width; axis++)
    for (let i = 0; i < order.length; i++) points[axis * order.length + i] = rows[order[i] * width + axis];
  const found = { indices: new Int32Array(count), squaredDistances: new Float64Array(count) };
  const search = (queries: Float64Array, batch: Int32Array, report: Parameters<NeighbourSearch>[1]): void =>
    withWorkspace((space) => {
      const indices = space.integers(new Int32Array(count * batch.length));
      const distances = space.reserve(indices.length).fill(Number.POSITIVE_INFINITY);
      const inputs = [space.copy(points), space.integers(order), space.integers(axes), space.copy(splits)];
      const arrays = [...inputs, space.copy(gatherRows(queries, width, batch)), indices, distances];
      const sizes = [order.length, width, batch.length, count, QUERIES_A_TASK];
      // A query meets some hundreds of rows.
      const operations = 1000 * width * batch.length;
      const values = [...arrays.map(({ byteOffset }) => byteOffset), ...sizes];
      runKernel("nearestPoints", Math.ceil(batch.length / QUERIES_A_TASK), operations, values);
      for (let i = 0, at = 0; i < batch.length; i++) {
        for (let n = 0; n < count; n++, at++) {
          found.indices[n] = indices[at];
          found.squaredDistances[n] = distances[at];
        }
        report(batch[i], found);
      }
    });
  return (queries, report) => {
    const sorted = leafOrder(tree, queries, width);
    for (let first = 0; first < sorted.length; first += BATCH)
      search(queries, sorted.subarray(first, first + BATCH), report);
  };
}
