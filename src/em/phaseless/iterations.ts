// The two iterations that seek a phase, for antennas and for boards. They take fields in any layout, and any number of
// starts end to end.
import { addScaled } from "../../numerics/linalg/entrywise.js";

/** Each gives the nearest fields of one kind, and may overwrite its argument. */
export interface Projections {
  /** Those that have the measured magnitudes. */
  measured(fields: Float64Array): Float64Array;
  /** Those that the sources can make. */
  explained(fields: Float64Array): Float64Array;
}

/**
 * Luke's relaxed averaged alternating reflections. With a relaxation near 1 it does not settle, but it walks out of most
 * local minima, such as those in which a null of the field has the wrong sense of rotation. `progress` runs from 0 to 1.
 */
export function reflect(
  { measured, explained }: Projections,
  start: Float64Array,
  rounds: number,
  relaxationAt: (progress: number) => number,
): Float64Array {
  const state = measured(start.slice());
  for (let round = 0; round < rounds; round++) {
    const relaxation = relaxationAt(round / rounds);
    const sized = measured(state.slice());
    const fitted = explained(addScaled(addScaled(sized.slice(), 1, sized), -1, state));
    addScaled(state, relaxation - 1, state);
    addScaled(addScaled(state, relaxation, fitted), 1 - 2 * relaxation, sized);
  }
  return state;
}

/**
 * Alternating projections with momentum, as in the fast Griffin-Lim algorithm. `project` applies both, and may overwrite
 * its argument. `momentumAt` is the share of the last step that is added to the next.
 */
export function alternate(
  project: (iterate: Float64Array, round: number) => Float64Array,
  start: Float64Array,
  rounds: number,
  momentumAt: (round: number) => number,
): Float64Array {
  let [before, now] = [start, start];
  for (let round = 0; round < rounds; round++) {
    const push = round === 0 ? 0 : momentumAt(round);
    [before, now] = [now, project(addScaled(addScaled(now.slice(), push, now), -push, before), round)];
  }
  return now;
}
