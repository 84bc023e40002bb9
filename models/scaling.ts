import * as z from "zod";
import { compact } from "./learner.js";

export const scalingSchema = z
  .array(
    z
      .strictObject({
        name: z.string(),
        mean: z.number(),
        deviation: z.number().positive(),
        low: z.number(),
        high: z.number(),
      })
      .refine(({ low, high }) => low <= high, "low lies above high")
      .readonly(),
  )
  .min(1)
  .readonly();

/** For each feature, its mean, standard deviation and range over the finite training values. */
export type Scaling = z.infer<typeof scalingSchema>;

export function fitScaling(names: readonly string[], values: Float64Array): Scaling {
  return names.map((name, j) => {
    let [count, mean, squares] = [0, 0, 0];
    let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let i = j; i < values.length; i += names.length) {
      const value = values[i];
      if (!Number.isFinite(value)) continue;
      const change = value - mean;
      mean += change / ++count;
      squares += change * (value - mean);
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    if (!(high > low)) return { name, mean, deviation: 1, low: mean, high: mean };
    return { name, mean, deviation: compact([Math.sqrt(squares / count)])[0], low, high };
  });
}

/**
 * Clamps to the training range first: far from its support vectors an RBF kernel vanishes, and a leak stronger than
 * any seen in training would otherwise score like no leak.
 */
export function standardise(scaling: Scaling, values: Float64Array): Float64Array {
  const scaled = new Float64Array(values.length);
  for (const [j, { mean, deviation, low, high }] of scaling.entries()) {
    for (let i = j; i < values.length; i += scaling.length) {
      scaled[i] = (Math.min(Math.max(values[i], low), high) - mean) / deviation;
    }
  }
  return scaled;
}
