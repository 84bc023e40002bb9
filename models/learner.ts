import * as z from "zod";

export interface Shape {
  readonly width: number;
  readonly classes: number;
}

/** Standardised training rows. Every class from 0 to `classes - 1` has at least one. */
export interface Sample extends Shape {
  /** Row-major, `width` wide. */
  readonly rows: Float64Array;
  readonly labels: Int32Array;
  readonly weights: Float64Array;
}

/** Takes standardised rows to one uncalibrated score for each class, both row-major. Higher is more likely. */
export type Scorer = (rows: Float64Array) => Float64Array;

/** A list of numbers that all pass a test. A model holds some 30,000, and `z.array` would take 20 ms over them at every start. */
export function listOf(what: string, test: (value: number) => boolean): z.ZodType<readonly number[]> {
  return z
    .custom<number[]>(Array.isArray, "expected a list of numbers")
    .superRefine((list, context) => {
      const index = list.findIndex((value) => !Number.isFinite(value) || !test(value));
      if (index >= 0) context.addIssue({ code: "custom", path: [index], message: `expected ${what}` });
    })
    .transform((list) => [...list])
    .readonly();
}

export const numbersSchema = listOf("a number", () => true);

/** Keeps a stored model short. A model predicts from the rounded numbers, so it is the same after a round trip. */
export function compact(values: ArrayLike<number>): number[] {
  return Array.from(values, (value) => Number(value.toPrecision(7)) + 0);
}

/** The sum of the weights in each class, or the number of its rows when there are no weights. */
export function classTotals(labels: Int32Array, classes: number, weights?: Float64Array): Float64Array {
  const totals = new Float64Array(classes);
  for (let i = 0; i < labels.length; i++) totals[labels[i]] += weights ? weights[i] : 1;
  return totals;
}

/** Multiplies each class's weights by its total to the power `-balance`, and keeps the sum of all weights. */
export function balanced(sample: Sample, balance: number): Sample {
  const totals = classTotals(sample.labels, sample.classes, sample.weights);
  const scale = totals.reduce((a, b) => a + b) / totals.reduce((sum, total) => sum + total ** (1 - balance), 0);
  return { ...sample, weights: sample.weights.map((w, i) => w * scale * totals[sample.labels[i]] ** -balance) };
}
