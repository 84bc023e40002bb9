import { maxIndex } from "d3-array";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import { bestGain, magnitudes, norm } from "../../src/numerics/linalg/vector.js";
import { DEGREE, toPlaces } from "../../src/numerics/units.js";
import type { Component } from "../../src/scan/scan.js";
import type { Reading } from "./options.js";

/** One visit to the reference point, against its first reading, at its strongest frequency. */
export interface Drift {
  readonly component: Component;
  readonly gainDb: number;
  readonly phaseDeg: number;
}

/** The reference stays where it is until a reading is so many times as strong, since noise hides drift in a weak one. */
const MUCH_STRONGER = 3;

/** Drift beyond the first is worth a warning. Beyond the second, it is no longer the same set-up. */
export const NOTABLE = { gainDb: 0.5, phaseDeg: 5 } as const;
export const ANOTHER_SETUP = { gainDb: 3, phaseDeg: 30 } as const;

/** An early reading of a component that is within 10 dB of its strongest. */
export function referenceAmong(readings: readonly Reading[], component: Component): Reading | undefined {
  const own = readings.filter((reading) => reading.component === component);
  return own.reduce((kept, next) => (norm(next.values) > MUCH_STRONGER * norm(kept.values) ? next : kept), own[0]);
}

export function driftFrom({ component, values }: Reading, now: ComplexVector): Drift {
  const f = maxIndex(magnitudes(values));
  const [re, im] = bestGain(values.subarray(2 * f, 2 * f + 2), now.subarray(2 * f, 2 * f + 2));
  return { component, gainDb: 20 * Math.log10(Math.hypot(re, im)), phaseDeg: Math.atan2(im, re) / DEGREE };
}

/** The drift as a share of a limit, in gain or in phase, whichever is the greater. */
export function shareOfLimit(limit: Omit<Drift, "component">, { gainDb, phaseDeg }: Drift): number {
  return Math.max(Math.abs(gainDb) / limit.gainDb, Math.abs(phaseDeg) / limit.phaseDeg);
}

export function describeDrift({ component, gainDb, phaseDeg }: Drift): string {
  return `${component} at the reference point changed by ${toPlaces(gainDb, 2)} dB and ${toPlaces(phaseDeg, 1)}°`;
}
