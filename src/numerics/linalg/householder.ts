import { withWorkspace } from "../kernels/arena.js";
import { type Block, indexOf, setUnitDiagonal, staged, subBlock, zeroBlock } from "./block.js";
import { addProduct } from "./block-product.js";
import { substitute } from "./cholesky.js";
import type { ComplexVector } from "./matrix.js";
import { type Complex, innerProduct, norm } from "./vector.js";

/** Reflectors applied as one product. */
const REFLECTOR_PANEL = 64;
/** Squares of smaller numbers lose digits to underflow. Callers scale their matrix to order one first. */
const NEGLIGIBLE = 1e-140;

/** z/|z|, or 1 for zero. */
export function phaseOf([re, im]: Complex): Complex {
  const size = Math.hypot(re, im);
  return size < NEGLIGIBLE ? [1, 0] : [re / size, im / size];
}

/** Overwrites x with the v for which (I − v·vᴴ) is unitary and takes x to β·e₁, and returns β. */
export function makeReflector(x: Float64Array, parts: number): Complex {
  const length = norm(x);
  if (length < NEGLIGIBLE) {
    x.fill(0);
    return [0, 0];
  }
  const lead: Complex = [x[0], parts === 2 ? x[1] : 0];
  const [re, im] = phaseOf(lead);
  const scale = 1 / Math.sqrt(length * (length + Math.hypot(...lead)));
  x[0] += length * re;
  if (parts === 2) x[1] += length * im;
  for (let i = 0; i < x.length; i++) x[i] *= scale;
  return [-length * re, -length * im];
}

/** Overwrites x with (I − v·vᴴ)·x. */
export function reflect(v: ComplexVector, x: ComplexVector): void {
  const [re, im] = innerProduct(v, x);
  for (let i = 0; i < v.length; i += 2) {
    x[i] -= v[i] * re - v[i + 1] * im;
    x[i + 1] -= v[i] * im + v[i + 1] * re;
  }
}

/** H₁·H₂·… = I − V·L⁻ᴴ·Vᴴ, where L is VᴴV below its diagonal and one on it. */
function applyPanel(reflectors: Block, target: Block, adjoint: boolean): void {
  withWorkspace((space) => {
    const v = staged(space, reflectors);
    const l = zeroBlock(v.columns, v.columns, v.parts, space);
    addProduct(l, 1, v, v, { adjointA: true, lower: true });
    setUnitDiagonal(l);
    const weights = zeroBlock(v.columns, target.columns, v.parts, space);
    addProduct(weights, 1, v, target, { adjointA: true });
    substitute(l, weights, !adjoint);
    addProduct(target, -1, v, weights);
  });
}

/** Overwrites `target` with Q·target or Qᴴ·target. Q = H₁·H₂·…, and column j holds vⱼ with zeros above row j. */
export function applyReflectors(reflectors: Block, target: Block, adjoint = false): void {
  const panels = Math.ceil(reflectors.columns / REFLECTOR_PANEL);
  for (let done = 0; done < panels; done++) {
    const first = REFLECTOR_PANEL * (adjoint ? done : panels - 1 - done);
    const panel = subBlock(reflectors, first, first, reflectors.rows, REFLECTOR_PANEL);
    applyPanel(panel, subBlock(target, first, 0), adjoint);
  }
}

/** Divides a block by a power of two near its largest entry, which is exact, and returns that power. */
export function normalise(block: Block): number {
  const { array, rows, columns } = block;
  let largest = 0;
  for (let j = 0; j < columns; j++) {
    for (let i = indexOf(block, 0, j), end = indexOf(block, rows, j); i < end; i++) {
      largest = Math.max(largest, Math.abs(array[i]));
    }
  }
  if (!Number.isFinite(largest)) throw new RangeError("the matrix holds a value that is not finite");
  const scale = largest === 0 ? 1 : 2 ** Math.floor(Math.log2(largest));
  for (let j = 0; j < columns; j++) {
    for (let i = indexOf(block, 0, j), end = indexOf(block, rows, j); i < end; i++) array[i] /= scale;
  }
  return scale;
}
