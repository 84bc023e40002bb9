import { median } from "d3-array";
import { medianInPlace } from "../../numerics/median.js";
import type { Band } from "../fit/band.js";
import { columnOf, columnsOf, type Fields, powersOf } from "../fit/fields.js";
import { type Stencils, WIDTH } from "../fit/stencils.js";

/** Why a reading is left out. 0 means that it is not. */
export const CAUSES = ["", "missing", "zero", "repeated", "clipped", "spike"] as const;
const [MISSING, ZERO, REPEATED, CLIPPED, SPIKE] = [1, 2, 3, 4, 5];

/** So many readings within this share of the largest are a receiver at its limit. */
const CLIPPING = { count: 6, within: 1.5e-3 };

/** The faults that show without any model, as indices into `CAUSES`. */
export function plainFaults(
  { values, components }: Pick<Band, "values" | "components">,
  hasPhase: boolean,
): Uint8Array {
  const faults = new Uint8Array(values.rows);
  const repeats = new Uint8Array(values.rows);
  for (let j = 0; j < values.columns; j += 2) {
    const [re, im] = [columnOf(values, j), columnOf(values, j + 1)];
    let most = 0;
    for (let row = 0; row < re.length; row++) {
      if (!Number.isFinite(re[row] + im[row])) faults[row] = MISSING;
      else if (re[row] === 0 && im[row] === 0) faults[row] = ZERO;
      else most = Math.max(most, re[row] ** 2 + im[row] ** 2);
      if (row > 0 && re[row] === re[row - 1] && im[row] === im[row - 1]) repeats[row]++;
    }
    const top: number[] = [];
    for (let row = 0; row < re.length; row++)
      if (re[row] ** 2 + im[row] ** 2 > most * (1 - CLIPPING.within) ** 2) top.push(row);
    if (top.length >= CLIPPING.count) for (const row of top) faults[row] ||= CLIPPED;
  }
  // Rounded magnitudes often repeat by chance.
  for (let row = 1; hasPhase && row < faults.length; row++) {
    if (2 * repeats[row] === values.columns && components[row] === components[row - 1]) faults[row] ||= REPEATED;
  }
  return faults;
}

/** For each reading, its squared residual over what its noise would leave, summed over the frequencies. */
export function residualPowers(residual: Fields, freedom: Float64Array): Float64Array {
  const powers = powersOf(columnsOf(residual));
  for (let row = 0; row < powers.length; row++) powers[row] /= freedom[row];
  return powers;
}

/**
 * Marks the readings that stand far out from the residual around them, and says how many are new. A leak or a poor fit
 * spreads over several readings, so neither is taken for one.
 */
export function markSpikes(powers: Float64Array, frequencies: number, { same }: Stencils, faults: Uint8Array): number {
  const usual = medianInPlace(powers.filter((_, row) => row % 7 === 0 && !faults[row])) ?? 0;
  // Noise alone passes this about once in ten million readings.
  const limit = 3.5 + 15 / frequencies;
  const spikes: number[] = [];
  for (let row = 0; row < powers.length; row++) {
    if (faults[row] || powers[row] <= limit * usual) continue;
    const around = Array.from(same.subarray(WIDTH * row + 1, WIDTH * row + 9))
      .filter((near) => near !== row && !faults[near])
      .map((near) => powers[near]);
    if (powers[row] > limit * (median(around) ?? 0) && 2 * powers[row] > Math.max(...around)) spikes.push(row);
  }
  for (const row of spikes) faults[row] = SPIKE;
  return spikes.length;
}
