import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { applyDense, type Dense, logSoftmax } from "./dense.js";
import { compact, type Sample } from "./learner.js";

const MAX_STEPS = 50;
/** Newton's method stops when a step promises less than this share of the objective. */
const TOLERANCE = 1e-6;
/** Adding one number to every bias changes no probability; this faint penalty picks one of the equal solutions. */
const BIAS_PENALTY = 1e-6;

export interface LogisticFit {
  readonly layer: Dense;
  /** The weighted mean of -log p(true class). */
  readonly loss: number;
}

/** `parameters` holds the weights as `Dense` does, then the biases. */
function toLayer(parameters: readonly number[], classes: number): Dense {
  return { weights: parameters.slice(0, -classes), biases: parameters.slice(-classes) };
}

/** The gradient and Hessian of the summed, weighted cross-entropy. */
function derivatives(sample: Sample, logProbabilities: Float64Array): { gradient: Float64Array; hessian: Matrix } {
  const { width, classes, rows, labels, weights } = sample;
  const size = width + 1;
  const gradient = new Float64Array(size * classes);
  // The Hessian is Σ over pairs of classes a < b of w·pₐ·p_b·(eₐ - e_b)(eₐ - e_b)ᵀ ⊗ xxᵀ.
  const pairs = Array.from({ length: classes * classes }, () => new Float64Array(size * size));
  const x = new Float64Array(size).fill(1);
  const p = new Float64Array(classes);
  for (let n = 0; n < labels.length; n++) {
    for (let i = 0; i < width; i++) x[i] = rows[n * width + i];
    for (let a = 0; a < classes; a++) p[a] = Math.exp(logProbabilities[n * classes + a]);
    for (let a = 0; a < classes; a++) {
      const error = weights[n] * (p[a] - Number(a === labels[n]));
      for (let i = 0; i < size; i++) gradient[i * classes + a] += error * x[i];
      for (let b = a + 1; b < classes; b++) {
        const curvature = weights[n] * p[a] * p[b];
        if (curvature < 1e-7) continue;
        const block = pairs[a * classes + b];
        for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) block[i * size + j] += curvature * x[i] * x[j];
      }
    }
  }
  const hessian = new Matrix(size * classes, size * classes);
  for (let row = 0; row < hessian.rows; row++) {
    for (let column = 0; column < hessian.columns; column++) {
      const [i, j] = [Math.floor(row / classes), Math.floor(column / classes)];
      const [a, b] = [row % classes, column % classes];
      const entry = (c: number): number =>
        pairs[Math.min(a, c) * classes + Math.max(a, c)][Math.max(i, j) * size + Math.min(i, j)];
      hessian.set(row, column, a === b ? p.reduce((sum, _, c) => sum + entry(c), 0) : -entry(b));
    }
  }
  return { gradient, hessian };
}

/** Multinomial logistic regression: minimises Σ weight·(-log p) + Σ penalties[i]·|weights of input i|²/2. */
export function fitLogistic(sample: Sample, penalties: readonly number[]): LogisticFit {
  const { classes, rows, labels, weights } = sample;
  const ridge = [...penalties, BIAS_PENALTY].flatMap((penalty) => new Array<number>(classes).fill(penalty));
  const assess = (
    parameters: number[],
  ): { parameters: number[]; logs: Float64Array; loss: number; objective: number } => {
    const logs = logSoftmax(applyDense(toLayer(parameters, classes), rows), classes);
    const loss = weights.reduce((sum, weight, n) => sum - weight * logs[n * classes + labels[n]], 0);
    return { parameters, logs, loss, objective: parameters.reduce((sum, v, i) => sum + (ridge[i] * v * v) / 2, loss) };
  };
  let current = assess(ridge.map(() => 0));
  for (let iteration = 0; iteration < MAX_STEPS; iteration++) {
    const { parameters, logs, objective } = current;
    const { gradient, hessian } = derivatives(sample, logs);
    const slope = parameters.map((value, i) => gradient[i] + ridge[i] * value);
    const step = new CholeskyDecomposition(hessian.add(Matrix.diag(ridge)))
      .solve(Matrix.columnVector(slope))
      .to1DArray();
    if (step.reduce((sum, value, i) => sum + value * slope[i], 0) < TOLERANCE * objective) break;
    for (let length = 1; length > 1e-6 && current.objective === objective; length /= 2) {
      const trial = assess(parameters.map((value, i) => value - length * step[i]));
      if (trial.objective < objective) current = trial;
    }
  }
  return { layer: toLayer(compact(current.parameters), classes), loss: current.loss / weights.reduce((a, b) => a + b) };
}
