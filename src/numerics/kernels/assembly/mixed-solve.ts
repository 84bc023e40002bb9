// A real lower triangular matrix against one complex vector, four columns at a time. Each entry of L is read once.
import { subtractProduct } from "./lanes";

/** Takes four solved entries, at `x`, out of the `count` after them. `l` is the first of their rows in L. */
function eliminate(l: usize, step: usize, x: usize, count: i32): void {
  const x0 = v128.load(x);
  const x1 = v128.load(x, 16);
  const x2 = v128.load(x, 32);
  const x3 = v128.load(x, 48);
  for (const end = l + 8 * count; l < end; l += 8, x += 16) {
    let rest = subtractProduct(v128.load(x, 64), v128.load64_splat(l), x0);
    rest = subtractProduct(rest, v128.load64_splat(l + step), x1);
    rest = subtractProduct(rest, v128.load64_splat(l + 2 * step), x2);
    v128.store(x, subtractProduct(rest, v128.load64_splat(l + 3 * step), x3), 64);
  }
}

/** The transpose: takes the `count` solved entries after four out of those four. */
function gather(l: usize, step: usize, x: usize, count: i32): void {
  let x0 = v128.load(x);
  let x1 = v128.load(x, 16);
  let x2 = v128.load(x, 32);
  let x3 = v128.load(x, 48);
  for (let at = x + 64, end = l + 8 * count; l < end; l += 8, at += 16) {
    const solved = v128.load(at);
    x0 = subtractProduct(x0, v128.load64_splat(l), solved);
    x1 = subtractProduct(x1, v128.load64_splat(l + step), solved);
    x2 = subtractProduct(x2, v128.load64_splat(l + 2 * step), solved);
    x3 = subtractProduct(x3, v128.load64_splat(l + 3 * step), solved);
  }
  v128.store(x, x0);
  v128.store(x, x1, 16);
  v128.store(x, x2, 32);
  v128.store(x, x3, 48);
}

/** The substitution within a block of `width` on the diagonal. */
function solveBlock(l: usize, step: usize, x: usize, width: i32, transposed: bool): void {
  for (let done = 0; done < width; done++) {
    const i = transposed ? width - 1 - done : done;
    let rest = v128.load(x + 16 * i);
    for (let j = transposed ? i + 1 : 0, end = j + done; j < end; j++) {
      const entry = l + 8 * max(i, j) + step * min(i, j);
      rest = subtractProduct(rest, v128.load64_splat(entry), v128.load(x + 16 * j));
    }
    v128.store(x + 16 * i, f64x2.div(rest, v128.load64_splat(l + (step + 8) * i)));
  }
}

/** Overwrites x with L⁻¹x or L⁻ᵀx. */
export function mixedSolve(_scratch: usize, l: usize, step: usize, x: usize, n: i32, transposed: bool): void {
  const blocks = (n + 3) / 4;
  for (let done = 0; done < blocks; done++) {
    const first = 4 * (transposed ? blocks - 1 - done : done);
    const corner = l + (step + 8) * first;
    const below = n - first - 4;
    if (transposed && below > 0) gather(corner + 32, step, x + 16 * first, below);
    solveBlock(corner, step, x + 16 * first, min(4, n - first), transposed);
    if (!transposed && below > 0) eliminate(corner + 32, step, x + 16 * first, below);
  }
}
