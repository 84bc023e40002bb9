import { expect, test } from "vitest";
import { cellPoints } from "../../../src/board/cells.js";
import { fieldOfSites } from "../../../src/diagnosis/sources/kernel.js";
import { fieldOnMap } from "../../../src/diagnosis/sources/map-field.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";

const sites = Array.from({ length: 200 }, (_, i) => {
  const [cos, sin] = [Math.cos(i / 32), Math.sin(i / 32)];
  return { x: 0.02 * cos, y: 0.015 * sin, z: 0, tx: -sin, ty: cos, length: 6e-4 };
});
const moments = Float64Array.from({ length: 4 * sites.length }, (_, i) => Math.cos(i / 50 + (i % 4)));
const grid = { x0: -0.025, y0: -0.02, step: 5e-4, columns: 100, rows: 80 };

test("a map close to the sources is the direct sum, also where the field is weak", () => {
  const points = cellPoints([grid], 5e-4);
  const [fast, direct] = [fieldOnMap, fieldOfSites].map((field) => field(sites, moments, 100, points));
  const inside = (field) =>
    field.filter((_, i) => Math.hypot(points[3 * Math.floor(i / 6)], points[3 * Math.floor(i / 6) + 1]) < 0.008);
  expect(errorDb(fast, direct)).toBeLessThan(-60);
  expect(errorDb(inside(fast), inside(direct))).toBeLessThan(-55);
});

test("points at several heights are summed directly", () => {
  const points = cellPoints([grid], 5e-4).map((value, i) => (i % 6 === 2 ? 2 * value : value));
  expect(fieldOnMap(sites, moments, 100, points)).toEqual(fieldOfSites(sites, moments, 100, points));
});
