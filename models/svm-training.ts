import { gatherRows } from "../src/numerics/linalg/vector.js";
import { requireQuietly, withoutNewHandlers } from "./contained-load.js";
import { classTotals, compact, type Sample } from "./learner.js";
import type { Svm } from "./svm.js";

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
