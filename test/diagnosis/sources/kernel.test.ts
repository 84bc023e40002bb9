import { expect, test } from "vitest";
import { cellPoints } from "../../../src/board/cells.js";
import { contains } from "../../../src/board/polygon.js";
import { ACROSS, ALONG, assemble, BasisBuilder, momentsOf } from "../../../src/diagnosis/sources/basis.js";
import { fieldsOfSites } from "../../../src/diagnosis/sources/kernel.js";
import { openingsOf, sitesAlong, towardsCopper } from "../../../src/diagnosis/sources/openings.js";
import { dipoleMatrix } from "../../../src/em/operators/dipole-matrix.js";
import { ETA } from "../../../src/numerics/constants.js";
import { Workspace } from "../../../src/numerics/kernels/arena.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { MAGNETIC } from "../../../src/scan/dipoles.js";
import { design } from "../../support/designs.js";

test("a site's field is the standing part of a magnetic dipole's, near and far", () => {
  const [k, tx, ty] = [90, 0.6, 0.8];
  const site = { x: 0.001, y: -0.002, z: 0, tx, ty, length: 0 };
  const basis = new BasisBuilder();
  for (const part of [ALONG, ACROSS] as const) basis.add(part, [[site, 1]]);
  const sources = {
    positions: Float64Array.of(site.x, site.y, 0, site.x, site.y, 0),
    directions: Float64Array.of(tx, ty, 0, -ty, tx, 0),
    kinds: Uint8Array.of(MAGNETIC, MAGNETIC),
  };
  for (const point of [
    [0.002, 0.001, 0.003],
    [-0.04, 0.02, 0.003],
    [0.15, 0.1, 0.02],
  ]) {
    const probes = {
      positions: Float64Array.from([...point, ...point, ...point]),
      directions: Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1),
      kinds: new Uint8Array(3).fill(MAGNETIC),
    };
    // H = (k² + ∇∇)·K·l·exp(-jkR) / (4π·jkη·R), so the cosine stands in the imaginary part.
    const expected = dipoleMatrix(k, probes, sources)
      .data.filter((_, i) => i % 2 === 1)
      .map((im) => -4 * Math.PI * k * ETA * im);
    const at = { points: Float64Array.from(point), pointOf: new Int32Array(3), directions: probes.directions };
    const assembled = assemble(new Workspace(), basis.build(), k, at, new Float64Array(3).fill(1)).values;
    // The moment along the site is 1 and that across it j, so the two fields come apart again.
    const [summed] = fieldsOfSites([site], [Float64Array.of(1, 0, 0, 1)], k, at.points);
    for (const [i, value] of expected.entries()) {
      expect((assembled[i] - value) / Math.hypot(...expected)).toBeCloseTo(0, 9);
      // The sum is in single precision.
      expect((summed[2 * (i % 3) + Math.floor(i / 3)] - value) / Math.hypot(...expected)).toBeCloseTo(0, 5);
    }
  }
});

test("close above a long, uniform current, only the charges at its ends show", () => {
  const length = 0.00075;
  const sites = Array.from({ length: 40 }, (_, i) => ({ x: (i - 19.5) * length, y: 0, z: 0, tx: 1, ty: 0, length }));
  const moments = Float64Array.from(sites.flatMap(() => [0, length, 0, 0]));
  const [x, z] = [0.0141, 0.00075];
  const charge = (at: number) => (x - at) / Math.hypot(x - at, z) ** 3;
  const [field] = fieldsOfSites(sites, [moments], 1e-3, Float64Array.of(x, 0, z));
  expect(field[0]).toBe(0);
  expect(field[1] / (charge(0.015) - charge(-0.015))).toBeCloseTo(1, 1);
});

test("maps close to the sources agree with the double-precision matrix, also where the field is weak", () => {
  // Far from the origin, where single-precision positions would lose digits.
  const sites = Array.from({ length: 200 }, (_, i) => {
    const [cos, sin] = [Math.cos(i / 32), Math.sin(i / 32)];
    return { x: 3 + 0.02 * cos, y: 0.015 * sin, z: 0, tx: -sin, ty: cos, length: 6e-4 };
  });
  const builder = new BasisBuilder();
  for (const [j, part] of [ALONG, ACROSS, ALONG, ACROSS].entries())
    builder.add(
      part,
      sites.map((site, i) => [site, Math.cos(i / 50 + j)]),
    );
  const basis = builder.build();
  const points = cellPoints([{ x0: 2.975, y0: -0.02, step: 5e-4, columns: 101, rows: 79 }], 5e-4);
  const pointOf = new Int32Array(points.length).map((_, row) => Math.floor(row / 3));
  const directions = new Float64Array(3 * points.length).map((_, i) => Number((i % 9) % 4 === 0));
  const { values } = assemble(
    new Workspace(),
    basis,
    100,
    { points, pointOf, directions },
    new Float64Array(points.length).fill(1),
  );
  const sets = [Float64Array.of(1, 0, 0, 1, 0, 0, 0, 0), Float64Array.of(0, 0, 0, 0, 1, 0, 0, 1)];
  const inside = (field) =>
    field.filter((_, i) => Math.hypot(points[3 * Math.floor(i / 6)] - 3, points[3 * Math.floor(i / 6) + 1]) < 0.008);
  const fields = fieldsOfSites(
    basis.sites,
    sets.map((set) => momentsOf(basis, set)),
    100,
    points,
  );
  for (const [set, field] of fields.entries()) {
    const direct = field.map((_, i) => values[(2 * set + (i & 1)) * points.length + (i >> 1)]);
    expect(errorDb(field, direct)).toBeLessThan(-90);
    expect(errorDb(inside(field), inside(direct))).toBeLessThan(-90);
  }
});

test("a line around a rectangle of copper keeps its distance, with the copper on its left", async () => {
  const { board } = await design("line");
  const [line, ...others] = openingsOf(board, "bottom", 0.00025, 0.01).linesAround(0.004);
  const sites = sitesAlong(line, 0.001, 0);
  expect(others).toEqual([]);
  expect(sites.reduce((sum, { length }) => sum + length, 0)).toBeCloseTo(2 * (0.078 + 0.044) + 2 * Math.PI * 0.004, 3);
  const isOver = (by: number) =>
    sites.map((site) => towardsCopper(site, by)).map(({ x, y }) => contains(board.outline, [x, y]));
  expect(isOver(0.0038)).not.toContain(true);
  expect(isOver(0.0048)).not.toContain(false);
});
