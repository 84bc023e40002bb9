// The standing part of H from magnetic dipoles parallel to the xy plane: (k² + ∇∇)·m·cos(kR)/R = a·m + b·u·(u·m), with
// u, t and g as in strip.ts, far = 4πk·Re g, close = 4πk·t·(t·Re g − Im g), a = far − close and b = 3·close − far.
// The factor 4πk is left to the caller.
import { addProduct } from "./lanes";
import { dot, FIRST_FREE, GREEN_IM, GREEN_RE, INVERSE, loadProbes, locate, PLANE, STRIP, UNIT } from "./strip";

const DIRECTION: usize = 3 * PLANE;
const FROM_X: usize = FIRST_FREE;
const FROM_Y: usize = FIRST_FREE + PLANE;

/** @inline */
function closeAt(at: usize): v128 {
  const t = v128.load(at, INVERSE);
  return f64x2.mul(t, f64x2.sub(f64x2.mul(t, v128.load(at, GREEN_RE)), v128.load(at, GREEN_IM)));
}

/**
 * One strip of rows of a matrix whose columns are patterns of dipoles. A probe is a position and a direction. A source
 * is a position and its number of terms, and a term is a column and the x and y of its moment. The matrix starts at
 * zero.
 */
export function standingRows(
  task: i32,
  scratch: usize,
  matrix: usize,
  probes: usize,
  probeCount: i32,
  sources: usize,
  sourceCount: i32,
  terms: usize,
  wavenumber: f64,
): void {
  const first = task * STRIP;
  const count = min(STRIP, probeCount - first);
  const end = scratch + 8 * count;
  loadProbes(scratch, probes + 48 * first, count, 6);
  let term = terms;
  for (let source = sources; source < sources + 32 * sourceCount; source += 32) {
    locate(scratch, count, source, wavenumber);
    for (let at = scratch; at < end; at += 16) {
      const close = closeAt(at);
      const a = f64x2.sub(v128.load(at, GREEN_RE), close);
      const ux = v128.load(at, UNIT);
      const uy = v128.load(at, UNIT + PLANE);
      const radial = f64x2.mul(
        f64x2.sub(f64x2.add(close, close), a),
        dot(at + DIRECTION, ux, uy, v128.load(at, UNIT + 2 * PLANE)),
      );
      v128.store(at, addProduct(f64x2.mul(a, v128.load(at, DIRECTION)), radial, ux), FROM_X);
      v128.store(at, addProduct(f64x2.mul(a, v128.load(at, DIRECTION + PLANE)), radial, uy), FROM_Y);
    }
    for (const last = term + 24 * i32(load<f64>(source, 24)); term < last; term += 24) {
      const x = v128.load64_splat(term, 8);
      const y = v128.load64_splat(term, 16);
      let out = matrix + 8 * (first + probeCount * i32(load<f64>(term)));
      for (let at = scratch; at < end; at += 16) {
        const isPair = at + 8 < end;
        const before = isPair ? v128.load(out) : v128.load64_zero(out);
        const sum = addProduct(addProduct(before, x, v128.load(at, FROM_X)), y, v128.load(at, FROM_Y));
        if (isPair) v128.store(out, sum);
        else v128.store64_lane(out, sum, 0);
        out += 16;
      }
    }
  }
}
