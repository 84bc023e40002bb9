import { expect, test } from "vitest";
import { guideFields, voltageAt } from "../../../src/diagnosis/guide/guide-field.js";
import { platesOf } from "../../../src/diagnosis/guide/plates.js";
import { wavenumberAt } from "../../../src/numerics/constants.js";
import { coplanarLine, guide, stitchedGuide, vias } from "./boards.js";

const sizeOf = ({ viaDrive }, via) => Math.hypot(...viaDrive.subarray(4 * via, 4 * via + 4));
const difference = (a, b) => Math.hypot(...a.map((value, i) => value - b[i])) / Math.hypot(...b);

/** Off the grid's lines, and in a different place in each cell. */
const thinWalls = (diameter) => ({
  ...guide,
  lossTangent: 0.3,
  vias: [0.00313, 0.02413].flatMap((y) => vias(99, (i) => [0.00149 * (i + 1), y], diameter)),
});
/** A row of thin wires acts as a wall (p/2π)·ln(p/πd) behind it. */
const thinWidth = (diameter) => 0.021 + (0.00149 / Math.PI) * Math.log(0.00149 / (Math.PI * diameter));

test.each([
  // Deslandes and Wu's width of the equivalent solid guide.
  ["thick vias", guide, 0.021 - 0.001 ** 2 / (0.95 * 0.0015), 0.05],
  ["vias half a cell wide", thinWalls(0.00025), thinWidth(0.00025), 0.005],
  ["vias a tenth of a cell wide", thinWalls(0.00005), thinWidth(0.00005), 0.005],
])("a wave runs between %s with the phase and loss of the TE10 mode", (_, board, width, tolerance) => {
  const [frequency, plates] = [5.5e9, platesOf(board, 0.0005)];
  const [field] = guideFields(board, plates, [frequency]);
  const [near, far] = [0.04025, 0.07025].map((x) => voltageAt(plates, field, [x, 0.0135]));
  const k2 = 4 * wavenumberAt(frequency) ** 2;
  const [re, im] = [k2 - (Math.PI / width) ** 2, -board.lossTangent * k2];
  const [size, angle] = [Math.hypot(re, im) ** 0.5, Math.atan2(im, re) / 2];
  const lag = (Math.atan2(near[1], near[0]) - Math.atan2(far[1], far[0]) + 2 * Math.PI) % (2 * Math.PI);
  const decay = Math.log(Math.hypot(...near) / Math.hypot(...far));
  expect(Math.abs(lag / (0.03 * size * Math.cos(angle)) - 1)).toBeLessThan(tolerance);
  expect(Math.abs(decay / (-0.03 * size * Math.sin(angle)) - 1)).toBeLessThan(Math.min(0.05, 3 * tolerance));
});

test("a wall's vias carry their current on the side that faces the guide", () => {
  const [{ viaDrive }] = guideFields(guide, platesOf(guide, 0.0005), [5.5e9]);
  const [lower, upper] = [30, 129].map((via) => viaDrive.subarray(4 * via, 4 * via + 4));
  expect(Math.hypot(lower[0], lower[1])).toBeLessThan(0.15 * Math.hypot(lower[2], lower[3]));
  expect(upper[2] / lower[2]).toBeCloseTo(-1, 6);
});

test("a thin via's drive is 2π·r times the mean of the gradients on the two sides of its wall", () => {
  const board = thinWalls(0.0001);
  const plates = platesOf(board, 0.0005);
  const [field] = guideFields(board, plates, [5.5e9]);
  for (const via of [30, 40, 130, 145]) {
    const peak = voltageAt(plates, field, [board.vias[via].x, 0.01363]);
    const factor = ((via < 99 ? 1 : -1) * Math.PI * 0.00005 * Math.PI) / thinWidth(0.0001);
    const expected = peak.map((part) => factor * part);
    expect(difference([...field.viaDrive.subarray(4 * via + 2, 4 * via + 4)], expected)).toBeLessThan(0.05);
  }
});

test("vias smaller than a cell are driven as they are on a grid that resolves them", () => {
  const board = stitchedGuide({ length: 0.012, width: 0.009, guideWidth: 0.006, diameter: 0.0003, lossTangent: 0.1 });
  // Vias away from the port are compared, for the same voltage in the guide, since the port's own cells differ.
  // Thin wires do not shield each other's gradient, which at this pitch makes them π²r²/3p² = 12 % too strong.
  const [coarse, fine] = [0.00027, 0.00005].map((step) => {
    const plates = platesOf(board, step);
    const [field] = guideFields(board, plates, [18e9]);
    const [re, im] = voltageAt(plates, field, [0.006, 0.0045]);
    const drive = field.viaDrive.subarray(4 * 4, 4 * 9);
    return drive.map((value, i) => (value * re + (i & 1 ? -drive[i - 1] : drive[i + 1]) * im) / (re * re + im * im));
  });
  expect(difference(coarse, fine)).toBeLessThan(0.2);
});

test("leaving out what the stitching shields changes the drives by less than 0.2 %", () => {
  const board = stitchedGuide({ length: 0.03, width: 0.06, stitching: 0.002, gap: 0.0002 });
  const [part, whole] = [9e9, 1e12].map((highest) => platesOf(board, 0.00025, highest));
  const [a, b] = [part, whole].map((plates) => guideFields(board, plates, [9e9])[0]);
  expect(part.grid).toEqual(whole.grid);
  expect(a.voltage.length).toBeLessThan(0.6 * b.voltage.length);
  expect(difference(a.viaDrive, b.viaDrive)).toBeLessThan(0.002);
});

test("a large stitched board keeps cells that show its feed, and an open one says that it cannot", () => {
  const board = (stitching) => stitchedGuide({ length: 0.2, width: 0.15, stitching, gap: 0.0002 });
  const [stitched, open] = [0.00333, 0].map((stitching) => platesOf(board(stitching), 0.0005, 9e9));
  expect(stitched.grid.step).toBeLessThan(0.0002);
  expect(stitched.coarsening).toBeLessThanOrEqual(1);
  expect(open.coarsening).toBeCloseTo(open.grid.step / stitched.grid.step, 6);
  expect(open.coarsening).toBeGreaterThan(1.5);
});

test("a coplanar line drives its fence from end to end, and not the row behind it, however coarse a grid is asked for", () => {
  for (const finest of [0.0001, 0.001]) {
    const plates = platesOf(coplanarLine, finest);
    const [field] = guideFields(coplanarLine, plates, [10e9]);
    expect(Math.hypot(...voltageAt(plates, field, [0.018, 0.005]))).toBeCloseTo(1, 0);
    const [first, last, behind] = [3, 16, 50].map((via) => sizeOf(field, via));
    expect(Math.min(first, last)).toBeGreaterThan(0.002);
    expect(behind).toBeLessThan(0.1 * last);
  }
});

test.each([0, 1, 2, 5])("a board with %i vias in a row is solved", (count) => {
  const board = { ...coplanarLine, vias: coplanarLine.vias.slice(0, count) };
  const [{ voltage, viaDrive }] = guideFields(board, platesOf(board, 0.0002), [1e9]);
  expect(viaDrive).toHaveLength(4 * count);
  expect(voltage.every(Number.isFinite) && viaDrive.every((value) => Math.abs(value) > 0)).toBe(true);
});
