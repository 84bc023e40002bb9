import { expect, test } from "vitest";
import { guessNoise } from "../../../src/diagnosis/aperture/noise-guess.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

const [COLUMNS, ROWS] = [60, 50];
const partners = Int32Array.from({ length: COLUMNS * ROWS }, (_, i) => (i % COLUMNS === 0 ? i + 1 : i - 1));

/** The field of a source two steps below the grid, with a peak of 1. */
function scan(noise) {
  const random = seededRandom(1);
  return new Float64Array(2 * partners.length).map((_, i) => {
    const distance = Math.hypot(((i >> 1) % COLUMNS) - 20, Math.floor((i >> 1) / COLUMNS) - 25, 2);
    return (
      (2 / distance) ** 2 * Math.cos(0.2 * distance + ((i & 1) * Math.PI) / 2) + (noise * gaussian(random)) / Math.SQRT2
    );
  });
}

test.each([1e-3, 3e-3, 3e-2])("finds noise of %d beside a sharp peak to 1.5 dB", (noise) => {
  expect(Math.abs(20 * Math.log10(guessNoise({ partners }, scan(noise)) / noise))).toBeLessThan(1.5);
});

test("a clean field is far below any floor", () => {
  expect(guessNoise({ partners }, scan(0))).toBeLessThan(1e-5);
});

test("readings in pairs, or alone, give no guess", () => {
  for (const partnerOf of [(_, i) => i ^ 1, () => -1]) {
    expect(guessNoise({ partners: partners.map(partnerOf) }, scan(0.1))).toBe(0);
  }
});
