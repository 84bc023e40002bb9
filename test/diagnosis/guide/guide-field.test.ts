import { expect, test } from "vitest";
import type { Board } from "../../../src/board/board.js";
import { wallsOf } from "../../../src/diagnosis/guide/cutoff.js";
import { guideField, voltageAt } from "../../../src/diagnosis/guide/guide-field.js";
import { platesOf } from "../../../src/diagnosis/guide/plates.js";
import { SPEED_OF_LIGHT, wavenumberAt } from "../../../src/numerics/constants.js";
import { solveBanded } from "../../../src/numerics/linalg/banded.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

test("the banded solver inverts a complex symmetric product", () => {
  const [size, width, random] = [40, 5, seededRandom(3)];
  const x = new Float64Array(2 * size).map(() => gaussian(random));
  const solution = solveBanded(size, width, (add) => {
    const b = new Float64Array(2 * size);
    for (let i = 0; i < size; i++) {
      for (let j = Math.max(0, i - width); j <= i; j++) {
        const [re, im] = [gaussian(random), gaussian(random) + (i === j ? 8 : 0)];
        add(i, j, re, im);
        for (const [row, column] of i === j
          ? [[i, j]]
          : [
              [i, j],
              [j, i],
            ]) {
          b[2 * row] += re * x[2 * column] - im * x[2 * column + 1];
          b[2 * row + 1] += re * x[2 * column + 1] + im * x[2 * column];
        }
      }
    }
    return b;
  });
  for (const [i, value] of solution.entries()) expect(value).toBeCloseTo(x[i], 10);
});

/** Two rows of 1 mm vias at 1.5 mm pitch, 21 mm apart, in a substrate so lossy that nothing comes back. */
const outline = [
  [0, 0],
  [0.15, 0],
  [0.15, 0.027],
  [0, 0.027],
] as const;
const layer = { pours: [outline], clearances: [] };
const guide: Board = {
  name: "guide",
  outline,
  thickness: 0.001,
  permittivity: 4,
  lossTangent: 0.15,
  copper: { top: layer, bottom: layer },
  vias: [0.003, 0.024].flatMap((y) =>
    Array.from({ length: 99 }, (_, i) => ({ id: `${y} ${i}`, x: 0.0015 * (i + 1), y, diameter: 0.001 })),
  ),
  unplatedHoles: [],
  ports: [{ from: [0, 0.012], to: [0, 0.015] }],
};
/** Deslandes and Wu's width of the equivalent solid guide. */
const width = 0.021 - 0.001 ** 2 / (0.95 * 0.0015);

test("a wave runs down a straight guide with the phase and loss of the TE10 mode", () => {
  const [frequency, plates] = [5.5e9, platesOf(guide, 0.0005)];
  const field = guideField(guide, plates, frequency);
  const [near, far] = [0.03, 0.06].map((x) => voltageAt(plates, field, [x, 0.0135]));
  const k2 = 4 * wavenumberAt(frequency) ** 2;
  const [re, im] = [k2 - (Math.PI / width) ** 2, -0.15 * k2];
  const [size, angle] = [Math.hypot(re, im) ** 0.5, Math.atan2(im, re) / 2];
  const lag = (Math.atan2(near[1], near[0]) - Math.atan2(far[1], far[0]) + 2 * Math.PI) % (2 * Math.PI);
  expect(lag / (0.03 * size * Math.cos(angle))).toBeCloseTo(1, 1);
  expect(Math.log(Math.hypot(...near) / Math.hypot(...far)) / (-0.03 * size * Math.sin(angle))).toBeCloseTo(1, 1);
});

test("a wall's vias carry their current on the side that faces the guide", () => {
  const { viaDrive } = guideField(guide, platesOf(guide, 0.0005), 5.5e9);
  const [lower, upper] = [30, 129].map((via) => viaDrive.subarray(4 * via, 4 * via + 4));
  expect(Math.hypot(lower[0], lower[1])).toBeLessThan(0.15 * Math.hypot(lower[2], lower[3]));
  expect(upper[2] / lower[2]).toBeCloseTo(-1, 6);
});

test("the cut-off is read from the vias", () => {
  const { cutoff, pitch } = wallsOf(guide);
  expect(pitch).toBeCloseTo(0.0015, 9);
  expect((cutoff ?? 0) / (SPEED_OF_LIGHT / (4 * width))).toBeCloseTo(1, 6);
  expect(wallsOf({ ...guide, vias: guide.vias.slice(0, 5) }).cutoff).toBeNull();
});
