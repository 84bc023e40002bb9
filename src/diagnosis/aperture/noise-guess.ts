import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Layout } from "./layout.js";

/** The sixth difference. A field that the scan resolves is smooth enough to vanish in it over most of a board. */
const DIFFERENCE = [1, -6, 15, -20, 15, -6, 1];
const GAIN = DIFFERENCE.reduce((sum, weight) => sum + weight * weight, 0);
/** The quantile of the differences' powers that is read. A low one keeps away from the feeds. */
const QUANTILE = 0.25;

/** The rms of the white noise in a scan, without any fit. Zero if its readings do not lie in lines. */
export function guessNoise({ partners }: Pick<Layout, "partners">, values: ComplexVector): number {
  const powers = new Float64Array(partners.length);
  let count = 0;
  for (let first = 0; first < partners.length; first++) {
    let [re, im, taken] = [0, 0, 0];
    // A line ends at a reading without a partner, or where it turns back.
    for (let row = first, before = -1, twoBefore = -1; taken < DIFFERENCE.length && row >= 0 && row !== twoBefore; ) {
      re += DIFFERENCE[taken] * values[2 * row];
      im += DIFFERENCE[taken++] * values[2 * row + 1];
      twoBefore = before;
      before = row;
      row = partners[row];
    }
    if (taken === DIFFERENCE.length) powers[count++] = re * re + im * im;
  }
  if (count < partners.length / 4) return 0;
  // The power of complex Gaussian noise has an exponential distribution.
  const quantile = powers.subarray(0, count).sort()[Math.floor(QUANTILE * count)];
  return Math.sqrt(quantile / -Math.log(1 - QUANTILE) / GAIN);
}
