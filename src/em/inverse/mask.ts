import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import type { Box } from "../../scan/scan.js";
import { boxText, clampedTo, distanceToBox } from "../mesh/box.js";
import type { EquivalentSources } from "../sources/model.js";

/**
 * The coefficients with those of the sources in any mask set to zero. A source in the margin around the device counts
 * as lying at the device's nearest point, so that a mask need not allow for the margin.
 */
export function masked(
  { places, unknowns }: EquivalentSources,
  coefficients: ComplexVector,
  device: Box,
  masks: readonly Box[],
): ComplexVector {
  const kept = coefficients.slice();
  for (const mask of masks) {
    let count = 0;
    for (let i = 0; i < unknowns; i++) {
      const place = vectorAt(places, i);
      const nearest = clampedTo(device, place);
      if (Math.min(distanceToBox(mask, place), distanceToBox(mask, nearest)) > 1e-9) continue;
      kept.fill(0, 2 * i, 2 * i + 2);
      count++;
    }
    if (count === 0)
      throw new InputError(`the mask ${boxText(mask)} holds no source`, "Let it cover a part of the box's surface.");
  }
  if (kept.some((value) => value !== 0)) return kept;
  throw new InputError("the masks hold every source", "Leave a part of the box unmasked.");
}
