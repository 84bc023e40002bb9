import * as z from "zod";
import { applyDense, denseFits, denseSchema, logSoftmax } from "./dense.js";
import type { Scorer, Shape } from "./learner.js";

/** One hidden layer of tanh units. */
export const mlpSchema = z.strictObject({ kind: z.literal("mlp"), hidden: denseSchema, output: denseSchema });
export type Mlp = Readonly<z.infer<typeof mlpSchema>>;

export function mlpFits({ hidden, output }: Mlp, { width, classes }: Shape): boolean {
  return denseFits(hidden, width, hidden.biases.length) && denseFits(output, hidden.biases.length, classes);
}

/** The scores are log probabilities: unlike the bare outputs, they mean the same in every network. */
export function mlpScorer({ hidden, output }: Mlp, { classes }: Shape): Scorer {
  return (rows) => logSoftmax(applyDense(output, applyDense(hidden, rows).map(Math.tanh)), classes);
}
