import { Neighbours } from "../../numerics/neighbours.js";
import { vectorAt } from "../../numerics/vector3.js";

/** Positions closer than this, in metres, are one place. Files round theirs, and no positioner is as fine. */
export const SAME_PLACE = 2 ** -19;

/** The distinct places among n positions (3n): the first point at each place, and each point's place. */
export function distinctPlaces(positions: Float64Array): { firsts: number[]; placeOf: Int32Array } {
  const index = new Neighbours(positions, SAME_PLACE);
  const firsts: number[] = [];
  const placeOf = new Int32Array(positions.length / 3).fill(-1);
  for (let point = 0; point < placeOf.length; point++) {
    if (placeOf[point] >= 0) continue;
    const place = firsts.push(point) - 1;
    index.some(...vectorAt(positions, point), (other) => {
      if (placeOf[other] < 0) placeOf[other] = place;
      return false;
    });
  }
  return { firsts, placeOf };
}
