import type { Polygon } from "../../board/board.js";
import { bounds } from "../../board/polygon.js";
import { SPEED_OF_LIGHT } from "../../numerics/constants.js";
import { rounded } from "../../numerics/units.js";
import { formatFrequency } from "../select.js";

/** Two parallel conductors, open at the sides. Lengths are in metres. */
export interface Cavity {
  readonly length: number;
  readonly width: number;
  /** From the array's ground plane to the board's nearer face. */
  readonly gap: number;
  /** Of what fills the gap; air by default. */
  readonly permittivity?: number;
}

/** The TM mode with `m` half waves along the cavity's length and `n` across its width. */
export interface Resonance {
  readonly m: number;
  readonly n: number;
  /** In Hz. */
  readonly frequency: number;
}

/** The model places a resonance to a few percent, so a frequency within this share of one counts as near. */
const NEAR = 0.03;

/** Where a board's bounding box, x by y, and the array's ground plane face each other. */
export function cavityUnder(outline: Polygon, gap: number, ground: Pick<Cavity, "width" | "length">): Cavity {
  const { min, max } = bounds(outline);
  return { length: Math.min(max[0] - min[0], ground.width), width: Math.min(max[1] - min[1], ground.length), gap };
}

/** The frequency of one half wave along a patch, which fringing lengthens at both ends (Hammerstad's formula). */
function fundamental(along: number, across: number, { gap, permittivity = 1 }: Cavity): number {
  const ratio = across / gap;
  const effective = (permittivity + 1) / 2 + (permittivity - 1) / 2 / Math.sqrt(1 + 12 / ratio);
  const fringe = (0.412 * gap * (effective + 0.3) * (ratio + 0.264)) / ((effective - 0.258) * (ratio + 0.8));
  return SPEED_OF_LIGHT / (2 * (along + 2 * fringe) * Math.sqrt(effective));
}

/** The resonances up to a frequency in Hz, ascending, by the cavity model of a patch antenna. */
export function cavityResonances(cavity: Cavity, highest: number): Resonance[] {
  const along = fundamental(cavity.length, cavity.width, cavity);
  const across = fundamental(cavity.width, cavity.length, cavity);
  const modes: Resonance[] = [];
  for (let m = 0; m * along <= highest; m++) {
    for (let n = m === 0 ? 1 : 0; Math.hypot(m * along, n * across) <= highest; n++) {
      modes.push({ m, n, frequency: Math.hypot(m * along, n * across) });
    }
  }
  return modes.sort((a, b) => a.frequency - b.frequency);
}

/** One warning for each scan frequency, in Hz, that lies within 3 % of a resonance. */
export function resonanceWarnings(cavity: Cavity, frequencies: readonly number[]): string[] {
  // A gap of half a wavelength or more is no thin cavity, and the model says nothing about it.
  const thin = frequencies.filter((frequency) => cavity.gap < SPEED_OF_LIGHT / frequency / 2);
  return thin.flatMap((frequency) => {
    const miss = (mode: Resonance): number => Math.abs(mode.frequency / frequency - 1);
    const [mode] = cavityResonances(cavity, (1 + NEAR) * frequency).sort((a, b) => miss(a) - miss(b));
    if (!mode || miss(mode) > NEAR) return [];
    const predicted = formatFrequency(rounded(mode.frequency, 3));
    return [
      `${formatFrequency(frequency)} is near the (${mode.m}, ${mode.n}) resonance between a probe array's ground plane ` +
        `and the board, predicted at ${predicted}. Its standing wave can mask a leak: prefer another frequency.`,
    ];
  });
}
