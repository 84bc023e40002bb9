import * as z from "zod";
import { gatherRows } from "../src/numerics/linalg/vector.js";
import { requireQuietly, withoutNewHandlers } from "./contained-load.js";
import { classTotals, compact, numbersSchema, type Sample, type Scorer, type Shape } from "./learner.js";

/** libsvm's one-against-one layout. */
export const svmSchema = z.strictObject({
  kind: z.literal("svm"),
  /** The kernel is exp(-gamma·|a - b|²). */
  gamma: z.number().positive(),
  /** Row-major, class after class. */
  supportVectors: numbersSchema,
  /** How many of them each class has. */
  counts: z.array(z.int().nonnegative()).readonly(),
  /** For each support vector, its signed weight against each other class in turn. */
  coefficients: numbersSchema,
  /** Subtracted from the decision value of each pair of classes (0, 1), (0, 2), ..., (1, 2), ... */
  offsets: numbersSchema,
});
export type Svm = Readonly<z.infer<typeof svmSchema>>;

/** Kernel values below exp(-this) are lost in the rounding of the coefficients. */
const NEGLIGIBLE_EXPONENT = 20;

export function svmFits({ supportVectors, counts, coefficients, offsets }: Svm, { width, classes }: Shape): boolean {
  const total = counts.reduce((a, b) => a + b, 0);
  return (
    counts.length === classes &&
    supportVectors.length === total * width &&
    coefficients.length === total * (classes - 1) &&
    offsets.length === (classes * (classes - 1)) / 2
  );
}

/** A class's score is its least decision value against any other, so it is positive if the class beats them all. */
export function svmScorer(svm: Svm, { width, classes }: Shape): Scorer {
  const { gamma, counts, offsets } = svm;
  const vectors = Float64Array.from(svm.supportVectors);
  const coefficients = Float64Array.from(svm.coefficients);
  const owners = Int32Array.from(counts.flatMap((count, c) => new Array<number>(count).fill(c)));
  const others = classes - 1;
  const sums = new Float64Array(classes * others);
  return (rows) => {
    const scores = new Float64Array((rows.length / width) * classes).fill(Number.POSITIVE_INFINITY);
    for (let offset = 0, first = 0; offset < rows.length; offset += width, first += classes) {
      sums.fill(0);
      for (let v = 0; v < owners.length; v++) {
        let distance = 0;
        for (let j = 0; j < width; j++) distance += (vectors[v * width + j] - rows[offset + j]) ** 2;
        if (gamma * distance > NEGLIGIBLE_EXPONENT) continue;
        const kernel = Math.exp(-gamma * distance);
        for (let c = 0; c < others; c++) sums[owners[v] * others + c] += kernel * coefficients[v * others + c];
      }
      for (let a = 0, pair = 0; a < classes; a++) {
        for (let b = a + 1; b < classes; b++) {
          const decision = sums[a * others + b - 1] + sums[b * others + a] - offsets[pair++];
          scores[first + a] = Math.min(scores[first + a], decision);
          scores[first + b] = Math.min(scores[first + b], -decision);
        }
      }
    }
    return scores;
  };
}

interface LibsvmModel {
  train(rows: Float64Array[], labels: number[]): void;
  serializeModel(): string;
  getSVIndices(): number[];
  free(): void;
}
type Libsvm = new (options: object) => LibsvmModel;

let loading: Promise<Libsvm> | undefined;

export function loadLibsvm(): Promise<Libsvm> {
  loading ??= withoutNewHandlers(() => requireQuietly<Promise<Libsvm>>("libsvm-js/wasm.js"));
  return loading;
}

/** Reads libsvm's model text: lines of `key values`, then "SV" and a line for each vector, coefficients first. */
function parseModel(text: string, classes: number): Pick<Svm, "counts" | "coefficients" | "offsets"> {
  const lines = text.trim().split("\n");
  const words = lines.map((line) => line.trim().split(" "));
  const header = (key: string): number[] => (words.find(([first]) => first === key) ?? []).slice(1).map(Number);
  const vectors = words.slice(lines.indexOf("SV") + 1);
  return {
    counts: header("nr_sv"),
    coefficients: compact(vectors.flatMap((line) => line.slice(0, classes - 1).map(Number))),
    offsets: header("rho"),
  };
}

/** C-SVC with an RBF kernel. libsvm weights classes, not rows: a class's cost follows the mean weight of its rows. */
export async function fitSvm(sample: Sample, cost: number, gamma: number): Promise<Svm> {
  const { width, classes, rows, labels, weights } = sample;
  const counts = classTotals(labels, classes);
  const totals = classTotals(labels, classes, weights);
  const meanWeight = totals.reduce((a, b) => a + b) / labels.length;
  const weight = Object.fromEntries(Array.from(totals, (total, c) => [c, total / counts[c] / meanWeight]));
  // libsvm numbers the classes in the order in which it meets them.
  const order = Array.from(labels.keys()).sort((a, b) => labels[a] - labels[b]);
  const svm = new (await loadLibsvm())({ quiet: true, cost, gamma, weight });
  try {
    svm.train(
      order.map((i) => rows.subarray(i * width, (i + 1) * width)),
      order.map((i) => labels[i]),
    );
    const support = svm.getSVIndices().map((i) => order[i]);
    const supportVectors = Array.from(gatherRows(rows, width, support));
    return { kind: "svm", gamma, supportVectors, ...parseModel(svm.serializeModel(), classes) };
  } finally {
    svm.free();
  }
}
