import { expect, it } from "vitest";
import { farField } from "../../../src/em/farfield/radiation.js";
import { iterativeInverse } from "../../../src/em/inverse/inverse.js";
import { sensorsOf } from "../../../src/em/inverse/sensors.js";
import { dipoleField } from "../../../src/em/operators/dipole-matrix.js";
import { dipoleOperator } from "../../../src/em/operators/dipole-operator.js";
import { dipolesOnBox, dipolesUnderLattice } from "../../../src/em/sources/lattice.js";
import { dipoleModel } from "../../../src/em/sources/model.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { ELECTRIC, MAGNETIC } from "../../../src/scan/dipoles.js";
import { dipolesOf, inBox, onLattice, onSphere, scattered } from "../../numerics/kernels/support.js";
import { randomVector } from "../../numerics/linalg/support.js";

/** Lengths are in wavelengths. */
const k = 2 * Math.PI;
const boxOf = (sides) => ({ min: sides.map((side) => -side / 2), max: sides.map((side) => side / 2) });

/** Hx and Hy on a square grid. */
function planeScan(side, step, height) {
  const places = Array.from({ length: side * side }, (_, i) => onLattice(side, step, height)(undefined, i));
  return dipolesOf([0, 1].flatMap((axis) => places.map((place) => [place, [1 - axis, axis, 0], MAGNETIC])));
}

/** Fits `sources` to random dipoles in the box, and compares the far fields up to θ = `widest`. */
function fitted(sides, probes, sources, widest, regularisation?) {
  const [antenna, moments] = [scattered(40, inBox(sides), { kinds: [ELECTRIC] }), randomVector(80)];
  const readings = dipoleField(k, probes, antenna, moments);
  const inverse = iterativeInverse(dipoleModel(k, sources), sensorsOf(probes));
  const solution = inverse.solve(readings, regularisation);
  const grid = { thetas: Float64Array.from({ length: 20 }, (_, i) => (widest * i) / 19), phis: randomVector(20) };
  const [ours, truth] = [farField(k, sources, solution.coefficients, grid), farField(k, antenna, moments, grid)];
  const error = Math.max(errorDb(ours.eTheta, truth.eTheta), errorDb(ours.ePhi, truth.ePhi));
  return { ...solution, error, again: () => inverse.solveAt(readings, solution.chosen.weight, regularisation) };
}

it.each([
  ["a flat box", [4, 4, 0]],
  ["a deep box", [3, 3, 1.5]],
])("finds the far field of %s under a plane through the FFT operator", (_, sides) => {
  const probes = planeScan(40, 0.5, 2.5);
  const sources = dipolesUnderLattice(boxOf(sides), k, 1.75, probes);
  expect(dipoleOperator(k, probes, sources).method).toBe("fft");
  const { error, converged } = fitted(sides, probes, sources, 1);
  expect(error).toBeLessThan(-45);
  expect(converged).toBe(true);
});

it("fits a plane at the positions that a positioner's encoders recorded", () => {
  const [sides, nominal] = [[4, 4, 0], planeScan(40, 0.5, 2.5)];
  const jitter = randomVector(3 * 1600, 5);
  const positions = nominal.positions.map((value, i) => value + 1e-3 * Math.round(4 * jitter[i % jitter.length]));
  const probes = { ...nominal, positions };
  const sources = dipolesUnderLattice(boxOf(sides), k, 1.75, probes);
  expect(dipoleOperator(k, probes, sources).method).toBe("fft");
  const { error, chosen } = fitted(sides, probes, sources, 1);
  expect(error).toBeLessThan(-45);
  const moments = randomVector(2 * sources.kinds.length);
  const misplaced = errorDb(dipoleField(k, nominal, sources, moments), dipoleField(k, probes, sources, moments));
  expect(20 * Math.log10(chosen.residual)).toBeLessThan(misplaced - 10);
});

it("fits scattered points round a box, stops at a stated noise, and can repeat the fit", () => {
  const [sides, probes] = [[0.6, 0.6, 0.3], scattered(300, onSphere(2))];
  const sources = dipolesOnBox(boxOf(sides), k, 1.5);
  const [close, loose] = [undefined, { noise: 0.05 }].map((options) =>
    fitted(sides, probes, sources, Math.PI, options),
  );
  expect(close.error).toBeLessThan(-65);
  expect(loose.chosen.residual).toBeLessThanOrEqual(0.05);
  expect(loose.values.length).toBeLessThan(close.values.length / 2);
  expect(loose.again()).toEqual(loose.coefficients);
});

it("covers a box too deep for sheets by one on its face that hides the whole box from the scan", () => {
  const { positions } = dipolesUnderLattice(boxOf([20, 20, 60]), k, 30, planeScan(200, 0.5, -60));
  const along = (axis) => positions.filter((_, i) => i % 3 === axis).sort();
  expect(new Set(along(2))).toEqual(new Set([-30]));
  // The line from the back corner (10, 30) to the rim (50, −60) crosses the face at 36.7.
  expect(Math.min(-along(0)[0], along(0).at(-1))).toBeGreaterThan(36.7);
});

it("leaves other scans, and small boxes, to the general layout", () => {
  const [large, plane] = [boxOf([8, 8, 2]), planeScan(20, 0.5, 3)];
  expect(dipolesUnderLattice(large, k, 2, scattered(400, inBox([9, 9, 0], [0, 0, 3])))).toBeUndefined();
  expect(dipolesUnderLattice(large, k, 2, planeScan(20, 0.5, 0.5))).toBeUndefined();
  expect(dipolesUnderLattice(boxOf([0.5, 0.5, 0]), k, 3, plane)).toBeUndefined();
});
