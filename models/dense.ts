import * as z from "zod";
import { numbersSchema } from "./learner.js";

/** Output j is `biases[j] + Σ input[i]·weights[i * biases.length + j]`. */
export const denseSchema = z
  .strictObject({ weights: numbersSchema, biases: numbersSchema.refine((b) => b.length > 0) })
  .readonly();
export type Dense = z.infer<typeof denseSchema>;

export function denseFits({ weights, biases }: Dense, inputs: number, outputs: number): boolean {
  return biases.length === outputs && weights.length === inputs * outputs;
}

/** Row-major rows in and out. */
export function applyDense(layer: Dense, rows: Float64Array): Float64Array {
  const weights = Float64Array.from(layer.weights);
  const biases = Float64Array.from(layer.biases);
  const outputs = biases.length;
  const inputs = weights.length / outputs;
  const result = new Float64Array((rows.length / inputs) * outputs);
  for (let offset = 0, first = 0; offset < rows.length; offset += inputs, first += outputs) {
    for (let j = 0; j < outputs; j++) {
      let sum = biases[j];
      for (let i = 0; i < inputs; i++) sum += rows[offset + i] * weights[i * outputs + j];
      result[first + j] = sum;
    }
  }
  return result;
}

/** Turns each row of `width` logits into log probabilities. */
export function logSoftmax(logits: Float64Array, width: number): Float64Array {
  const result = new Float64Array(logits.length);
  for (let first = 0; first < logits.length; first += width) {
    let largest = logits[first];
    for (let c = 1; c < width; c++) largest = Math.max(largest, logits[first + c]);
    let sum = 0;
    for (let c = 0; c < width; c++) sum += Math.exp(logits[first + c] - largest);
    const logSum = Math.log(sum);
    for (let c = 0; c < width; c++) result[first + c] = logits[first + c] - largest - logSum;
  }
  return result;
}
