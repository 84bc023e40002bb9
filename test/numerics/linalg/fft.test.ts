import { expect, it } from "vitest";
import { fft, fft2, fftLength } from "../../../src/numerics/linalg/fft.js";
import { plainProduct, randomMatrix, relativeError, tabulate } from "./support.js";

const fourierMatrix = (n) =>
  tabulate("complex", n, n, (i, j) => [Math.cos((2 * Math.PI * i * j) / n), -Math.sin((2 * Math.PI * i * j) / n)]);

it.each([
  [1, 2],
  [3, 8],
  [54, 9],
  [16, 96],
])("transforms %i×%i as the defining sum does, and back", (rows, columns) => {
  const x = randomMatrix("complex", rows, columns);
  const spectrum = fft2(x);
  expect(
    relativeError(spectrum, plainProduct(plainProduct(fourierMatrix(rows), x), fourierMatrix(columns))),
  ).toBeLessThan(1e-13);
  expect(relativeError(fft2(spectrum, { inverse: true }), x)).toBeLessThan(1e-15);
});

it.each([2, 8, 64])("transforms a series of %i as the defining sum does", (count) => {
  const x = randomMatrix("complex", count, 1);
  expect(relativeError({ ...x, data: fft(x.data) }, plainProduct(fourierMatrix(count), x))).toBeLessThan(1e-13);
});

it("turns one bin of a series longer than the kernel's lines into its wave", () => {
  const [count, bin] = [2 ** 15, 1001];
  const angle = (i) => (2 * Math.PI * ((bin * i) % count)) / count;
  const wave = tabulate("complex", count, 1, (i) => [Math.cos(angle(i)), Math.sin(angle(i))]);
  const spectrum = wave.data.map((_, i) => (i === 2 * bin ? count : 0));
  expect(relativeError({ ...wave, data: fft(spectrum, { inverse: true }) }, wave)).toBeLessThan(1e-14);
});

it("pads to the next length with no prime factor but 2 and 3, and refuses others", () => {
  expect([0, 1, 5, 64, 65, 400].map(fftLength)).toEqual([1, 1, 6, 64, 72, 432]);
  expect(() => fft2(randomMatrix("complex", 4, 10))).toThrow("cannot transform a length of 10");
});
