import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { type Layout, squaredStep } from "./layout.js";

/** How a scan's sharp detail, the change from each reading to the next, compares with what the design predicts. */
export interface Resemblance {
  /** Its size over the driven edges, against the prediction. */
  readonly contrast: number;
  /** The same over the feeds and slots inside the outline alone. 1 on a face that has none to speak of. */
  readonly innerContrast: number;
  /** From 0 to 1: whether it lies where it should. */
  readonly likeness: number;
}

/** A reading less beside the board than this lies too far in to see a connector. */
const WELL_INSIDE = 0.01;
/** The share of the predicted detail that must lie well inside for that part to be judged alone. */
const INNER_SHARE = 0.25;

/** `values` have a peak of 1. */
export function resemblanceOf({ partners, steps, beside }: Layout, values: ComplexVector): Resemblance {
  let [shared, seen, predicted, innerShared, innerPredicted] = [0, 0, 0, 0, 0];
  for (let row = 0; row < partners.length; row++) {
    if (partners[row] < 0) continue;
    const step = squaredStep(values, row, partners[row]);
    shared += step * steps[row];
    seen += step * step;
    predicted += steps[row] ** 2;
    if (beside[row] > WELL_INSIDE) continue;
    innerShared += step * steps[row];
    innerPredicted += steps[row] ** 2;
  }
  if (predicted === 0) return { contrast: 1, innerContrast: 1, likeness: 1 };
  return {
    contrast: Math.sqrt(shared / predicted),
    innerContrast: innerPredicted > INNER_SHARE * predicted ? Math.sqrt(innerShared / innerPredicted) : 1,
    likeness: seen > 0 ? shared / Math.sqrt(seen * predicted) : 0,
  };
}
