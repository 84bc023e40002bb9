import { expect, test } from "vitest";
import { seededRandom } from "../../../src/numerics/random.js";
import { colouredNoise, whiteNoise } from "../../../src/scan/noise/generate.js";
import { densityOf, detectorSpectrum, fitNoiseFloor, noiseSpectrum } from "../../../src/scan/noise/spectrum.js";

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const records = (make) => Array.from({ length: 12 }, (_, seed) => make(seededRandom(seed)));

test("white noise has unit power and a flat density of 1", () => {
  const series = records((random) => whiteNoise(2000, random));
  expect(2 * mean(series[0].map((part) => part * part))).toBeCloseTo(1, 1);
  const { densities } = noiseSpectrum(series);
  for (const half of [densities.subarray(0, 64), densities.subarray(64)]) expect(mean(half)).toBeCloseTo(1, 1);
});

test("flicker noise has the same Allan variance, 4·ln 2, at every averaging time", () => {
  const series = records((random) => colouredNoise(4096, (f) => 1 / f, random));
  for (const span of [8, 64]) {
    const steps = series.flatMap((record) => {
      const means = Array.from({ length: 4096 / span }, (_, block) =>
        mean(record.subarray(2 * block * span, 2 * (block + 1) * span).filter((_, i) => i % 2 === 0)),
      );
      // The real part holds half the power, which cancels the half in Allan's definition.
      return means.slice(1).map((value, i) => (value - means[i]) ** 2);
    });
    expect(Math.abs(mean(steps) / (4 * Math.LN2) - 1)).toBeLessThan(0.15);
  }
});

test("the white floor and the 1/f term are recovered", () => {
  const density = densityOf({ white: 2e-6, flicker: 1e-7 });
  const { white, flicker } = fitNoiseFloor(noiseSpectrum(records((random) => colouredNoise(4096, density, random))));
  expect(Math.abs(white / 2e-6 - 1)).toBeLessThan(0.05);
  expect(Math.abs(flicker / 1e-7 - 1)).toBeLessThan(0.1);
});

test("the detector's spectrum is that of a simulated square-law detector", () => {
  const [k, power] = [500, 2e-6];
  const amplitude = whiteNoise(1024, seededRandom(1)).map((part, i) => (i % 2 ? 0 : 1e-4 * part));
  const volts = amplitude.map((part, i) => (i % 2 ? 0 : k * power * ((1 + part) ** 2 - 1)));
  const predicted = detectorSpectrum(noiseSpectrum([amplitude]), k, power).densities;
  for (const [i, density] of noiseSpectrum([volts]).densities.entries())
    expect(predicted[i] / density).toBeCloseTo(1, 2);
});
