// Products of a tall single-precision matrix A with a few columns, straight from A, since packing it would cost more than
// they do. A is padded with zeros to a multiple of four rows and columns, and the other side to an even number of columns.

/** Bytes of a column that are summed in single precision, before the sum goes on in double. */
const RUN: usize = 4096;

/** sum + a·b, lane by lane. @inline */
export function addSingles(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, sum) : f32x4.add(sum, f32x4.mul(a, b));
}

/** Adds the four lanes to a double-precision number. @inline */
function addLanes(at: usize, lanes: v128): void {
  const pair = f64x2.add(
    f64x2.promote_low_f32x4(lanes),
    f64x2.promote_low_f32x4(v128.shuffle<f64>(lanes, lanes, 1, 0)),
  );
  store<f64>(at, load<f64>(at) + f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1));
}

/** Adds the products of four columns of A with two of X, over `bytes`, to C. */
function addDots(c: usize, cStep: usize, a: usize, x: usize, step: usize, bytes: usize): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  for (const end = a + bytes; a < end; a += 16) {
    const first = v128.load(x);
    const second = v128.load(x + step);
    let column = v128.load(a);
    s0 = addSingles(s0, column, first);
    t0 = addSingles(t0, column, second);
    column = v128.load(a + step);
    s1 = addSingles(s1, column, first);
    t1 = addSingles(t1, column, second);
    column = v128.load(a + 2 * step);
    s2 = addSingles(s2, column, first);
    t2 = addSingles(t2, column, second);
    column = v128.load(a + 3 * step);
    s3 = addSingles(s3, column, first);
    t3 = addSingles(t3, column, second);
    x += 16;
  }
  addLanes(c, s0);
  addLanes(c + 8, s1);
  addLanes(c + 16, s2);
  addLanes(c + 24, s3);
  addLanes(c + cStep, t0);
  addLanes(c + cStep + 8, t1);
  addLanes(c + cStep + 16, t2);
  addLanes(c + cStep + 24, t3);
}

/** Stores the bytes at which two columns first and last hold anything but zeros. */
function findSpan(span: usize, x: usize, step: usize, bytes: usize): void {
  let start: usize = 0;
  while (start < bytes && !v128.any_true(v128.or(v128.load(x + start), v128.load(x + step + start)))) start += 16;
  while (start < bytes && !v128.any_true(v128.or(v128.load(x + bytes - 16), v128.load(x + step + bytes - 16))))
    bytes -= 16;
  store<usize>(span, start);
  store<usize>(span, bytes, 4);
}

/** `share` rows of C += Aᵀ·X. C is double precision. With `lower`, most entries above its diagonal are left out. */
export function singleTransposedProduct(
  task: i32,
  scratch: usize,
  c: usize,
  a: usize,
  x: usize,
  rows: i32,
  columns: i32,
  sides: i32,
  share: i32,
  lower: bool,
): void {
  const step = <usize>rows * 4;
  const end = min(columns, (task + 1) * share);
  for (let from: usize = 0; from < step; from += RUN) {
    const bytes = min(RUN, step - from);
    // A field of one component alone is zero in half its rows.
    for (let k = 0; k < sides; k += 2) findSpan(scratch + 4 * k, x + step * k + from, step, bytes);
    for (let j = task * share; j < end; j += 4) {
      const last = lower ? min(sides, j + 4) : sides;
      for (let k = 0; k < last; k += 2) {
        const start = from + load<usize>(scratch + 4 * k);
        const length = from + load<usize>(scratch + 4 * k, 4) - start;
        if (length > 0)
          addDots(c + 8 * (j + columns * k), 8 * columns, a + step * j + start, x + step * k + start, step, length);
      }
    }
  }
}

/** Adds four columns of A, times two columns of X, to two of Y, over `bytes`. */
function addColumns(y: usize, a: usize, step: usize, x: usize, xStep: usize, bytes: usize): void {
  const s0 = v128.load32_splat(x);
  const s1 = v128.load32_splat(x, 4);
  const s2 = v128.load32_splat(x, 8);
  const s3 = v128.load32_splat(x, 12);
  const t0 = v128.load32_splat(x + xStep);
  const t1 = v128.load32_splat(x + xStep, 4);
  const t2 = v128.load32_splat(x + xStep, 8);
  const t3 = v128.load32_splat(x + xStep, 12);
  for (const end = a + bytes; a < end; a += 16) {
    const a0 = v128.load(a);
    const a1 = v128.load(a + step);
    const a2 = v128.load(a + 2 * step);
    const a3 = v128.load(a + 3 * step);
    v128.store(y, addSingles(addSingles(addSingles(addSingles(v128.load(y), a0, s0), a1, s1), a2, s2), a3, s3));
    const z = y + step;
    v128.store(z, addSingles(addSingles(addSingles(addSingles(v128.load(z), a0, t0), a1, t1), a2, t2), a3, t3));
    y += 16;
  }
}

/** `share` rows of Y += A·X. The last columns go first, as the callers' are the smallest and so round least. */
export function singleProduct(
  task: i32,
  _scratch: usize,
  y: usize,
  a: usize,
  x: usize,
  rows: i32,
  columns: i32,
  sides: i32,
  share: i32,
): void {
  const step = <usize>rows * 4;
  const first = 4 * task * share;
  const bytes = 4 * min(share, rows - task * share);
  for (let j = columns - 4; j >= 0; j -= 4) {
    for (let k = 0; k < sides; k += 2) {
      addColumns(y + step * k + first, a + step * j + first, step, x + 4 * (j + columns * k), 4 * columns, bytes);
    }
  }
}

/** Columns of A that `singleRowProducts` turns into rows at once. */
const SLICE = 64;

/**
 * For each row i and each of its `width` partners j, adds the product of rows i and j to `sums`. Each task takes every
 * `tasks`th slice of the columns, and has its own `sums` and its own room in `turned`.
 */
export function singleRowProducts(
  task: i32,
  _scratch: usize,
  sums: usize,
  a: usize,
  turned: usize,
  partners: usize,
  rows: i32,
  columns: i32,
  count: i32,
  width: i32,
  tasks: i32,
): void {
  sums += 8 * count * width * task;
  turned += 4 * SLICE * rows * task;
  for (let first = task * SLICE; first < columns; first += tasks * SLICE) {
    const bytes: usize = 4 * min(SLICE, columns - first);
    for (let j: usize = 0; j < bytes; j += 16) {
      const step = <usize>rows * 4;
      for (let i = 0, from = a + step * (first + i32(j >> 2)); i < rows; i++, from += 4) {
        const four = f32x4(
          load<f32>(from),
          load<f32>(from + step),
          load<f32>(from + 2 * step),
          load<f32>(from + 3 * step),
        );
        v128.store(turned + 4 * SLICE * i + j, four);
      }
    }
    for (let at = 0; at < count * width; at++) {
      const partner = load<i32>(partners + 4 * at);
      if (partner < 0) continue;
      const own = turned + 4 * SLICE * (at / width);
      const other = turned + 4 * SLICE * partner;
      let sum = f32x4.splat(0);
      for (let j: usize = 0; j < bytes; j += 16) sum = addSingles(sum, v128.load(own + j), v128.load(other + j));
      addLanes(sums + 8 * at, sum);
    }
  }
}
