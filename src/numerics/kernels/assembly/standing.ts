// The standing part of H from magnetic dipoles parallel to the xy plane: (k² + ∇∇)·m·cos(kR)/R = a·m + b·u·(u·m), with
// u, t and g as in strip.ts, far = 4πk·Re g, close = 4πk·t·(t·Re g − Im g), a = far − close and b = 3·close − far.
// The factor 4πk is left to the caller.
import { addProduct } from "./lanes";
import { dot, FIRST_FREE, GREEN_IM, GREEN_RE, INVERSE, loadProbes, locate, PLANE, STRIP, UNIT } from "./strip";

const FROM_X: usize = FIRST_FREE;
const FROM_Y: usize = FIRST_FREE + PLANE;
/** Three planes for each pass. */
const DIRECTIONS: usize = FIRST_FREE + 2 * PLANE;

/** @inline */
function closeAt(at: usize): v128 {
  const t = v128.load(at, INVERSE);
  return f64x2.mul(t, f64x2.sub(f64x2.mul(t, v128.load(at, GREEN_RE)), v128.load(at, GREEN_IM)));
}

/** Sets `FROM_X` and `FROM_Y`: what probes along some directions read of a unit moment along x, and of one along y. */
function readMoments(planes: usize, end: usize, directions: usize): void {
  for (let at = planes; at < end; at += 16, directions += 16) {
    const close = closeAt(at);
    const a = f64x2.sub(v128.load(at, GREEN_RE), close);
    const ux = v128.load(at, UNIT);
    const uy = v128.load(at, UNIT + PLANE);
    const radial = f64x2.mul(
      f64x2.sub(f64x2.add(close, close), a),
      dot(directions, ux, uy, v128.load(at, UNIT + 2 * PLANE)),
    );
    v128.store(at, addProduct(f64x2.mul(a, v128.load(directions)), radial, ux), FROM_X);
    v128.store(at, addProduct(f64x2.mul(a, v128.load(directions, PLANE)), radial, uy), FROM_Y);
  }
}

function addTerm(out: usize, planes: usize, end: usize, term: usize): void {
  const x = v128.load64_splat(term, 8);
  const y = v128.load64_splat(term, 16);
  for (let at = planes; at < end; at += 16, out += 16) {
    const isPair = at + 8 < end;
    const before = isPair ? v128.load(out) : v128.load64_zero(out);
    const sum = addProduct(addProduct(before, x, v128.load(at, FROM_X)), y, v128.load(at, FROM_Y));
    if (isPair) v128.store(out, sum);
    else v128.store64_lane(out, sum, 0);
  }
}

/**
 * The rows, at one strip of points, of a matrix whose columns are patterns of dipoles. Its rows are `passes` times all the points,
 * and each has a direction. A source is a position and its number of terms, and a term is a column and the x and y of its moment.
 */
export function standingRows(
  task: i32,
  scratch: usize,
  matrix: usize,
  columns: i32,
  points: usize,
  pointCount: i32,
  directions: usize,
  passes: i32,
  sources: usize,
  sourceCount: i32,
  terms: usize,
  wavenumber: f64,
): void {
  const first = task * STRIP;
  const count = min(STRIP, pointCount - first);
  const end = scratch + 8 * count;
  loadProbes(scratch, points + 24 * first, count, 3);
  for (let pass = 0; pass < passes; pass++)
    loadProbes(scratch + DIRECTIONS + 3 * PLANE * pass, directions + 24 * (first + pass * pointCount), count, 3);
  for (let run = 0; run < passes * columns; run++) memory.fill(matrix + 8 * (first + run * pointCount), 0, 8 * count);
  for (let source = sources; source < sources + 32 * sourceCount; source += 32) {
    const last = terms + 24 * i32(load<f64>(source, 24));
    locate(scratch, count, source, wavenumber);
    for (let pass = 0; pass < passes; pass++) {
      readMoments(scratch, end, scratch + DIRECTIONS + 3 * PLANE * pass);
      for (let term = terms; term < last; term += 24)
        addTerm(matrix + 8 * (first + pointCount * (pass + passes * i32(load<f64>(term)))), scratch, end, term);
    }
    terms = last;
  }
}
