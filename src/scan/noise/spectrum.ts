import { sum } from "d3-array";
import { fft } from "../../numerics/linalg/fft.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Density } from "./generate.js";

/** A noise density against frequency. Its mean over frequency is the power of one reading. */
export interface Spectrum {
  /** In cycles a reading, rising to 0.5. Multiply by the readings taken a second for Hz. */
  readonly frequencies: Float64Array;
  /** The mean of the two sidebands at each frequency. */
  readonly densities: Float64Array;
}

/** The density `white + flicker / f`. The two are equal at the corner frequency, `flicker / white`. */
export interface NoiseFloor {
  readonly white: number;
  readonly flicker: number;
}

/** The shortest series that has a spectrum. */
export const SHORTEST_SERIES = 16;

/** Welch's estimate from equally long series: Hann windows of about a quarter of their length, half overlapping. */
export function noiseSpectrum(records: readonly ComplexVector[]): Spectrum {
  const count = records[0].length / 2;
  const size = 2 ** Math.max(3, Math.min(12, Math.floor(Math.log2(count / 4))));
  const window = new Float64Array(2 * size).map((_, i) => Math.sin((Math.PI * (i >> 1)) / size) ** 2);
  const powers = new Float64Array(size / 2);
  let segments = 0;
  for (const record of records) {
    for (let start = 0; start + size <= count; start += size / 2, segments++) {
      const transform = fft(window.map((weight, i) => weight * record[2 * start + i]));
      for (let bin = 1; bin <= size / 2; bin++) {
        for (const at of [2 * bin, 2 * (size - bin)]) powers[bin - 1] += transform[at] ** 2 + transform[at + 1] ** 2;
      }
    }
  }
  const windowPower = (3 * size) / 8;
  return {
    frequencies: powers.map((_, i) => (i + 1) / size),
    densities: powers.map((power) => power / (2 * segments * windowPower)),
  };
}

export function densityOf({ white, flicker }: NoiseFloor): Density {
  return (frequency) => white + flicker / frequency;
}

/** Whittle's maximum-likelihood fit, by the multiplicative updates that keep both terms positive. */
export function fitNoiseFloor({ frequencies, densities }: Spectrum): NoiseFloor {
  const mean = sum(densities) / densities.length;
  let floor = { white: mean / 2, flicker: mean / 20 };
  for (let pass = 0; pass < 300 && mean > 0; pass++) {
    const model = frequencies.map(densityOf(floor));
    const update = (shape: Density): number =>
      model.reduce((total, value, i) => total + (shape(frequencies[i]) * densities[i]) / value ** 2, 0) /
      model.reduce((total, value, i) => total + shape(frequencies[i]) / value, 0);
    floor = { white: floor.white * update(() => 1), flicker: floor.flicker * update((frequency) => 1 / frequency) };
  }
  return floor;
}

export function scaledSpectrum(spectrum: Spectrum, factor: number): Spectrum {
  return { ...spectrum, densities: spectrum.densities.map((density) => factor * density) };
}

/**
 * The noise spectrum of a square-law detector, v = k·P, in V²: 4k²P₀² times that of the relative amplitude.
 * `sensitivity` is k in V/W, and `power` is P₀ in W.
 */
export function detectorSpectrum(amplitude: Spectrum, sensitivity: number, power: number): Spectrum {
  return scaledSpectrum(amplitude, 4 * (sensitivity * power) ** 2);
}
