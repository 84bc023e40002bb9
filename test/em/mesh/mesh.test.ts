import { expect, test } from "vitest";
import { edgesOf, facetsOf, isClosed } from "../../../src/em/mesh/mesh.js";
import { refined } from "../../../src/em/mesh/refine.js";
import { boxMesh, discMesh, ellipsoidMesh, planeMesh } from "../../../src/em/mesh/shapes.js";
import { distanceToSurface, encloses, oriented } from "../../../src/em/mesh/solid.js";
import { dot } from "../../../src/numerics/vector3.js";

const BOX = { min: [1, 2, 3], max: [4, 4, 4] };
const areaOf = (mesh) => facetsOf(mesh).reduce((sum, { area }) => sum + area, 0);
const volumeOf = (mesh) =>
  facetsOf(mesh).reduce((sum, { area, normal, centre }) => sum + (area * dot(normal, centre)) / 3, 0);
const euler = (mesh) => mesh.vertices.length / 3 - edgesOf(mesh).length + mesh.triangles.length / 3;

test.each([
  ["box", boxMesh(BOX, 0.4), 6],
  ["sphere", ellipsoidMesh([1, 0, 0], [2, 2, 2], 0.25), (32 * Math.PI) / 3],
  ["ellipsoid", ellipsoidMesh([0, 0, 5], [3, 2, 1], 0.15), 8 * Math.PI],
])("a %s is closed, faces outwards and has its volume", (_, mesh, volume) => {
  expect(isClosed(mesh)).toBe(true);
  expect(euler(mesh)).toBe(2);
  expect(Math.abs(volumeOf(mesh) / volume - 1)).toBeLessThan(0.01);
});

test.each([
  ["plane", planeMesh({ min: [0, 1, 0], max: [2, 1, 3] }, 1, 0.2), 6],
  ["disc", discMesh([0, 1, 0], 2, 1, 0.2), 4 * Math.PI],
])("a %s is one open sheet with its area and no long side", (_, mesh, area) => {
  expect(isClosed(mesh)).toBe(false);
  expect(euler(mesh)).toBe(1);
  expect(Math.abs(areaOf(mesh) / area - 1)).toBeLessThan(0.005);
  expect(mesh.vertices.filter((y, i) => i % 3 === 1 && y !== 1)).toHaveLength(0);
  expect(Math.max(...facetsOf(mesh).map(({ size }) => size))).toBeLessThan(0.3);
});

test("refinement goes where the strength is, within its budget, and leaves no vertex hanging", () => {
  const mesh = refined(boxMesh(BOX, 1), {
    size: 0.01,
    triangles: 400,
    strength: ({ centre }) => (centre[0] < 2 ? 100 : 1),
  });
  const strong = facetsOf(mesh).filter(({ centre }) => centre[0] < 2).length;
  expect(Math.abs(mesh.triangles.length / 3 - 400)).toBeLessThan(20);
  expect(strong).toBeGreaterThan(300);
  expect(isClosed(mesh)).toBe(true);
  expect(volumeOf(mesh)).toBeCloseTo(6, 10);
});

test("refinement without a budget reaches the size everywhere", () => {
  const mesh = refined(boxMesh(BOX, 5), { size: 0.6, triangles: Number.POSITIVE_INFINITY });
  expect(Math.max(...facetsOf(mesh).map(({ size }) => size))).toBeLessThanOrEqual(0.6);
  expect(areaOf(mesh)).toBeCloseTo(22, 10);
});

test("triangles in any sense are turned outwards, and then tell inside from outside", () => {
  const mixed = boxMesh(BOX, 1);
  for (let at = 0; at < mixed.triangles.length; at += 6) mixed.triangles.subarray(at, at + 3).reverse();
  const mesh = oriented(mixed);
  const facets = facetsOf(mesh);
  expect(volumeOf(mesh)).toBeCloseTo(6, 10);
  expect([encloses(facets, [1.01, 3, 3.5]), encloses(facets, [0.99, 3, 3.5])]).toEqual([true, false]);
  expect(distanceToSurface(facets, [2.3, 3.1, 4.25])).toBeCloseTo(0.25, 12);
  expect(distanceToSurface(facets, [7, 8, 3.5])).toBeCloseTo(5, 12);
});
