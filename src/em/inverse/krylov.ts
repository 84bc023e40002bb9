import { Lease, withWorkspace } from "../../numerics/kernels/arena.js";
import { type Block, packedBlock, subBlock, zeroBlock } from "../../numerics/linalg/block.js";
import { addProduct } from "../../numerics/linalg/block-product.js";
import { addScaled } from "../../numerics/linalg/entrywise.js";
import { type ComplexVector, realMatrix } from "../../numerics/linalg/matrix.js";
import { svd } from "../../numerics/linalg/svd.js";
import { norm } from "../../numerics/linalg/vector.js";
import { type Operator, requireLength } from "../operators/operator.js";
import type { Projection } from "./regularisation.js";

export interface KrylovOptions {
  /** Stop at this residual, as a share of |b|. The default is `OPERATOR_ACCURACY`. */
  readonly tolerance?: number;
  /** The most iterations: 200 by default, and fewer if their basis would pass 600 MB. */
  readonly iterations?: number;
  /** After this many iterations, and at the last, a residual that is under 0.5 % and falls only slowly is accepted too. */
  readonly patience?: number;
  /** What is left is taken for noise once five iterations leave this share of the residual: 0.97 by default. */
  readonly stall?: number;
}

/** A ≈ U·diag(values)·Vᴴ on the Krylov space of b, where any filter of the singular values is cheap to try. */
export interface KrylovSystem extends Projection {
  /** Whether the residual reached the tolerance or stopped falling, before the iterations ran out. */
  readonly converged: boolean;
  /** Frees the basis at once. `expand` cannot be called afterwards. */
  release(): void;
}

/** A fit cannot be better than the fast operators are. */
export const OPERATOR_ACCURACY = 1e-4;
const BASIS_BYTES = 6e8;
/** Vectors allocated at a time. */
const PANEL = 8;
/** What is left is taken for noise once this many iterations leave this share of the residual. */
const STALL_WINDOW = 5;
const STALL_SHARE = 0.97;
/** The same once patience has run out, for a residual below `FAIR_RESIDUAL`. */
const IMPATIENT_SHARE = 0.8;
const FAIR_RESIDUAL = 0.005;
/** A new direction this small beside the first is rounding error: the space is exhausted. */
const BREAKDOWN = 1e-12;

/** Orthonormal vectors in the arena. */
class LanczosBasis {
  private readonly panels: Block[] = [];
  private count = 0;
  readonly lease = new Lease();

  add(vector: ComplexVector): void {
    if (this.count % PANEL === 0) this.panels.push(zeroBlock(vector.length / 2, PANEL, 2, this.lease.open()));
    this.panels[this.panels.length - 1].array.set(vector, vector.length * (this.count++ % PANEL));
  }

  /** Without this, rounding brings back directions already found, and convergence slows severalfold. */
  removeFrom(vector: ComplexVector): void {
    withWorkspace((space) => {
      const rest = packedBlock(space.copy(vector), vector.length / 2, 1, 2);
      for (const panel of this.panels) {
        const shares = zeroBlock(PANEL, 1, 2, space);
        addProduct(shares, 1, panel, rest, { adjointA: true });
        addProduct(rest, -1, panel, shares);
      }
      vector.set(rest.array);
    });
  }

  combine(weights: Block, length: number): ComplexVector {
    this.lease.open();
    const sum = zeroBlock(length, 1, 2);
    for (const [i, panel] of this.panels.entries()) {
      const own = subBlock(weights, PANEL * i, 0, PANEL);
      addProduct(sum, 1, subBlock(panel, 0, 0, length, own.rows), own);
    }
    return sum.array;
  }
}

/** Scales a vector to unit length, and returns the length that it had. */
function normalise(vector: ComplexVector): number {
  const length = norm(vector);
  if (!Number.isFinite(length)) throw new RangeError("the iteration met a value that is not finite");
  if (length > 0) for (let i = 0; i < vector.length; i++) vector[i] /= length;
  return length;
}

/** Golub and Kahan's A·V = U·B, with `alphas` on the diagonal of B and `betas` below it. */
function bidiagonalise(
  operator: Operator,
  start: ComplexVector,
  basis: LanczosBasis,
  options: KrylovOptions,
): { alphas: number[]; betas: number[]; converged: boolean } {
  const { tolerance = OPERATOR_ACCURACY, stall = STALL_SHARE } = options;
  const iterations = Math.min(options.iterations ?? 200, Math.ceil(BASIS_BYTES / (16 * operator.columns)));
  const patience = Math.min(options.patience ?? iterations, iterations - 1);
  const [alphas, betas, residuals]: number[][] = [[], [], [1]];
  let [u, v]: ComplexVector[] = [start, new Float64Array(2 * operator.columns)];
  let cosine = 1;
  for (let k = 0; k < iterations; k++) {
    v = addScaled(operator.applyAdjoint(u), -(betas[k - 1] ?? 0), v);
    basis.removeFrom(v);
    const alpha = normalise(v);
    if (alpha <= BREAKDOWN * (alphas[0] ?? 0)) return { alphas, betas, converged: true };
    basis.add(v);
    u = addScaled(operator.apply(v), -alpha, u);
    const beta = normalise(u);
    alphas.push(alpha);
    betas.push(beta);
    // LSQR's rotation gives the least residual on the space so far.
    const length = Math.hypot(cosine * alpha, beta);
    cosine *= alpha / length;
    const residual = (residuals[k] * beta) / length;
    residuals.push(residual);
    const share = k >= patience && residual < FAIR_RESIDUAL ? IMPATIENT_SHARE : stall;
    const stalled = residual > share * residuals[k + 1 - STALL_WINDOW];
    if (residual <= tolerance || stalled) return { alphas, betas, converged: true };
  }
  return { alphas, betas, converged: false };
}

/** The hybrid form of LSQR: iterates until A·x = b is fitted to the tolerance or to its noise, and keeps the space. */
export function krylovSystem(operator: Operator, b: ComplexVector, options: KrylovOptions = {}): KrylovSystem {
  requireLength(b, operator.rows);
  const [basis, start] = [new LanczosBasis(), b.slice()];
  const size = normalise(start);
  const { alphas, betas, converged } = bidiagonalise(operator, start, basis, options);
  const k = alphas.length;
  const band = realMatrix(k + 1, k);
  for (let j = 0; j < k; j++) band.values.set([alphas[j], betas[j]], j * (k + 2));
  const { u, values, v } = svd(band);
  return {
    values,
    projected: new Float64Array(2 * k).map((_, i) => (i % 2 === 0 ? size * u.values[(i / 2) * (k + 1)] : 0)),
    expand(c) {
      const weights = zeroBlock(k, 1, 2);
      for (let j = 0; j < 2 * k; j++) {
        for (let i = 0; i < k; i++) weights.array[2 * i + (j & 1)] += v.values[i + k * (j >> 1)] * c[j];
      }
      return basis.combine(weights, operator.columns);
    },
    converged,
    release: () => basis.lease.release(),
  };
}
