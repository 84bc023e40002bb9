import { expect, it } from "vitest";
import { dipoleField, dipoleMatrix } from "../../../src/em/operators/dipole-matrix.js";
import { ETA } from "../../../src/numerics/constants.js";
import { times } from "../../../src/numerics/linalg/vector.js";
import { ELECTRIC, MAGNETIC } from "../../../src/scan/dipoles.js";
import { dipolesOf, inBox, scattered } from "../../numerics/kernels/support.js";
import { entryOf, plainProduct, randomMatrix, relativeError, tabulate } from "../../numerics/linalg/support.js";

const k = 50;

it.each([1e-4, 0.013, 0.4, 700])("gives the textbook field of a dipole along z at %d m", (r) => {
  const [theta, phi, origin] = [1.1, 2.3, [0, 0, 0]];
  const [st, ct, sp, cp] = [Math.sin(theta), Math.cos(theta), Math.sin(phi), Math.cos(phi)];
  const axes = [
    [st * cp, st * sp, ct],
    [ct * cp, ct * sp, -st],
    [-sp, cp, 0],
  ];
  const probes = dipolesOf(
    [ELECTRIC, MAGNETIC].flatMap((kind) => axes.map((axis) => [axes[0].map((x) => r * x), axis, kind])),
  );
  const matrix = dipoleMatrix(k, probes, dipolesOf([ELECTRIC, MAGNETIC].map((kind) => [origin, [0, 0, 1], kind])));
  const t = 1 / (k * r);
  const wave = [Math.cos(k * r) / (4 * Math.PI * r), -Math.sin(k * r) / (4 * Math.PI * r)];
  // Er/η, Eθ/η and Hφ of an electric dipole; by duality, η·Hr, η·Hθ and −Eφ of a magnetic one.
  const radial = times([(2 * ct) / r, (-2 * ct * t) / r], wave);
  const polar = times([k * st * t, k * st * (1 - t * t)], wave);
  const around = times([k * st * t, k * st], wave);
  const fields = [
    [...radial, ...polar, 0, 0],
    [0, 0, 0, 0, ...around],
  ];
  const scales = [ETA, 1, -1, 1 / ETA];
  for (const [part, field] of [fields[0], fields[1], fields[1], fields[0]].entries()) {
    const expected = Float64Array.from(field, (value) => scales[part] * value);
    expect(relativeError(matrix.data.subarray(6 * part, 6 * part + 6), expected)).toBeLessThan(1e-14 * (1 + k * r));
  }
});

it("is reciprocal, with the sign that magnetic dipoles bring", () => {
  const [a, b] = [scattered(67, inBox([1, 1, 1])), scattered(5, inBox([1, 1, 1]), { seed: 2 })];
  const back = dipoleMatrix(k, b, a);
  const expected = tabulate("complex", 134, 10, (i, j) =>
    entryOf(back, j, i).map((x) => (a.kinds[i] === b.kinds[j] ? x : -x)),
  );
  expect(relativeError(dipoleMatrix(k, a, b), expected)).toBeLessThan(1e-14);
});

it("sums the same field without the matrix, across the panels that the matrix is made in", () => {
  const probes = scattered(1031, inBox([1, 1, 0], [0, 0, 1]), { kinds: [MAGNETIC] });
  const sources = scattered(150, inBox([0.3, 0.3, 0.3]));
  const moments = randomMatrix("complex", 300, 1);
  const expected = plainProduct(dipoleMatrix(k, probes, sources), moments).data;
  expect(relativeError(dipoleField(k, probes, sources, moments.data), expected)).toBeLessThan(1e-14);
});

it("gives zero where a probe meets a source, and nothing for an empty set", () => {
  const [one, none] = [scattered(1, inBox([1, 1, 1])), dipolesOf([])];
  expect([...dipoleMatrix(k, one, one).data].map(Math.abs)).toEqual(new Array(8).fill(0));
  expect(dipoleMatrix(k, none, one)).toMatchObject({ rows: 0, columns: 2 });
  expect(dipoleField(k, one, none, new Float64Array())).toEqual(new Float64Array(4));
  expect(() => dipoleField(k, one, one, new Float64Array(2))).toThrow("2 sources have 1 moments");
});
