import { expect, it } from "vitest";
import { farField } from "../../../src/em/farfield/radiation.js";
import { dipoleField } from "../../../src/em/operators/dipole-matrix.js";
import { ELECTRIC } from "../../../src/scan/dipoles.js";
import { dipolesOf, inBox, scattered } from "../../numerics/kernels/support.js";
import { randomVector, relativeError } from "../../numerics/linalg/support.js";

const k = 2 * Math.PI;
/** A whole number of wavelengths, so that exp(jkr) is one. */
const FAR = 1e8;
const angles = (count, step) => Float64Array.from({ length: count }, (_, i) => i * step);

it.each([
  ["a few sources, summed directly", 9, 7, 5],
  ["many sources, gathered up the tree", 3000, 181, 360],
])("is the limit of the near field for %s", (_, count, rows, columns) => {
  const sources = scattered(count, inBox([6, 5, 1], [1, -2, 3]));
  const moments = randomVector(4 * count);
  const grid = { thetas: angles(rows, Math.PI / (rows - 1)), phis: angles(columns, (2 * Math.PI) / columns) };
  const { eTheta, ePhi } = farField(k, sources, moments, grid);
  const picks = Array.from({ length: 200 }, (_, i) => Math.round((i * (rows * columns - 1)) / 199));
  const probes = picks.flatMap((pick) => {
    const [theta, phi] = [grid.thetas[Math.floor(pick / columns)], grid.phis[pick % columns]];
    const [st, ct, sp, cp] = [Math.sin(theta), Math.cos(theta), Math.sin(phi), Math.cos(phi)];
    const far = (vector) => vector.map((x) => FAR * x);
    return [
      [ct * cp, ct * sp, -st],
      [-sp, cp, 0],
    ].map((direction) => [far([st * cp, st * sp, ct]), far(direction), ELECTRIC]);
  });
  const ours = Float64Array.from(
    picks.flatMap((i) => [eTheta, ePhi].flatMap((part) => [part[2 * i], part[2 * i + 1]])),
  );
  expect(eTheta.length).toBe(2 * rows * columns);
  expect(relativeError(ours, dipoleField(k, dipolesOf(probes), sources, moments))).toBeLessThan(3e-5);
});
