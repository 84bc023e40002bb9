import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/numerics/random.js";
import { INTERPOLATION_METHODS } from "../../../src/scan/interpolation/methods.js";
import { interpolateScattered } from "../../../src/scan/interpolation/scattered.js";

const PLANE = { shape: "plane", normal: "z", level: 0 };
const SPHERE = { shape: "sphere", level: 1 };
const CYLINDER = { shape: "cylinder", level: 1 };

function run(surface, sites, field, targets, method) {
  const data = { positions: Float64Array.from(sites.flat()), values: Float64Array.from(sites, field), width: 1 };
  return [...interpolateScattered(surface, data, Float64Array.from(targets.flat()), method)];
}

function worstError(surface, sites, field, targets, method) {
  return Math.max(...run(surface, sites, field, targets, method).map((v, i) => Math.abs(v - field(targets[i]))));
}

function scatter(count, seed, place = (u, v) => [u, v, 0]) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => place(random(), random()));
}

const lattice = (n, place = (u, v) => [u, v, 0]) =>
  Array.from({ length: n * n }, (_, i) => place((i % n) / (n - 1), Math.floor(i / n) / (n - 1)));
const onSphere = (u, v) => [
  Math.sin(Math.PI * v) * Math.cos(2 * Math.PI * u),
  Math.sin(Math.PI * v) * Math.sin(2 * Math.PI * u),
  Math.cos(Math.PI * v),
];
const tilted = ([x, y]) => 3 * x - 2 * y + 1;

describe.each(["linear", "natural", "spline"])("%s", (method) => {
  test("reproduces a linear field on scattered points", () => {
    const sites = [...lattice(2), ...scatter(60, 1)];
    expect(worstError(PLANE, sites, tilted, scatter(200, 2), method)).toBeLessThan(1e-9);
  });

  test("reproduces a linear field on a grid's cocircular points and along its rim", () => {
    expect(worstError(PLANE, lattice(6), tilted, lattice(21), method)).toBeLessThan(1e-9);
  });

  test("is linear between collinear sites", () => {
    const line = (t) => [t, 2 * t, 0];
    const sites = [0, 0.9, 0.1, 0.5, 0.35, 1].map(line);
    expect(worstError(PLANE, sites, tilted, [0.05, 0.42, 0.99].map(line), method)).toBeLessThan(1e-9);
    expect(worstError(PLANE, [line(0), line(1)], tilted, [line(0.25)], method)).toBeLessThan(1e-9);
  });

  test("crosses the poles and the seam of a sphere", () => {
    const field = ([x, y, z]) => x * y + z;
    const targets = [...scatter(100, 3, onSphere), onSphere(0.3, 0.004), onSphere(0.999, 0.51), onSphere(0.7, 0.998)];
    expect(worstError(SPHERE, lattice(25, onSphere), field, targets, method)).toBeLessThan(
      method === "spline" ? 2e-4 : 0.025,
    );
  });

  test("crosses the seam of a cylinder", () => {
    const place = (u, v) => [Math.cos(2 * Math.PI * u), Math.sin(2 * Math.PI * u), v];
    const targets = [0.01, 0.49, 0.51, 0.99].map((u) => place(u, 0.43));
    expect(worstError(CYLINDER, lattice(25, place), ([, y, z]) => y + z, targets, method)).toBeLessThan(0.003);
  });

  test("follows a single cut of a sphere", () => {
    const cut = (u) => onSphere(u, 0.5);
    const sites = Array.from({ length: 36 }, (_, i) => cut(i / 36));
    expect(worstError(SPHERE, sites, ([x]) => x, scatter(30, 5, cut), method)).toBeLessThan(0.005);
  });
});

describe.each(INTERPOLATION_METHODS)("%s", (method) => {
  test("averages duplicate sites", () => {
    const sites = [...lattice(3), [0.5, 0.5, 0]];
    const [atTwin, beside] = run(PLANE, sites, (_, i) => ({ 4: 1, 9: 3 })[i] ?? 2, [sites[4], [0.4, 0.6, 0]], method);
    expect(atTwin).toBe(2);
    expect(beside).toBeCloseTo(2, 9);
  });

  test("holds a lone site's value everywhere", () => {
    expect(run(PLANE, [[1, 1, 0]], () => 7, [[0, 3, 0]], method)).toEqual([7]);
  });
});

test("Sibson's weights are the stolen areas, as counted on a raster", () => {
  const sites = [...lattice(2), ...scatter(12, 4)];
  const target = [0.45, 0.55, 0];
  const stolen = sites.map(() => 0);
  for (const [x, y] of lattice(500)) {
    const distances = sites.map((site) => Math.hypot(site[0] - x, site[1] - y));
    const least = Math.min(...distances);
    if (Math.hypot(target[0] - x, target[1] - y) < least) stolen[distances.indexOf(least)]++;
  }
  const total = stolen.reduce((a, b) => a + b);
  sites.forEach((_, site) => {
    const [weight] = run(PLANE, sites, (_, i) => Number(i === site), [target], "natural");
    expect(weight).toBeCloseTo(stolen[site] / total, 2);
  });
});

test("nearest agrees with a search of all sites", () => {
  const sites = scatter(80, 6, onSphere);
  const targets = scatter(100, 7, onSphere);
  const searched = targets.map((target) => {
    const distances = sites.map((site) => Math.hypot(...site.map((value, axis) => value - target[axis])));
    return distances.indexOf(Math.min(...distances));
  });
  expect(run(SPHERE, sites, (_, i) => i, targets, "nearest")).toEqual(searched);
});

test("averaging takes a checkerboard's four neighbours, and three at its rim", () => {
  const sites = lattice(5).filter((_, i) => i % 2 === 0);
  const targets = [
    [0.5, 0.25, 0],
    [0.25, 0, 0],
  ];
  const [inside, rim] = run(PLANE, sites, ([x, y]) => 16 * (x * x + y), targets, "average");
  expect(inside).toBeCloseTo((4 + 5 + 13 + 12) / 4, 12);
  expect(rim).toBeCloseTo((0 + 4 + 5) / 3, 12);
});

test("on a line the spline is the natural cubic spline", () => {
  const sites = [0, 1, 2].map((x) => [x, 0, 0]);
  // Through (0, 0), (1, 1), (2, 0) it is 1.5x - 0.5x³ on the first interval.
  expect(run(PLANE, sites, ([x]) => x % 2, [[0.5, 0, 0]], "spline")[0]).toBeCloseTo(0.6875, 9);
});

test("the spline of a large scan, made of patches, is as accurate as its step allows", () => {
  const wave = ([x, y]) => Math.sin(9 * x) * Math.cos(7 * y);
  const targets = scatter(20, 8, (u, v) => [0.1 + 0.8 * u, 0.1 + 0.8 * v, 0]);
  expect(worstError(PLANE, lattice(64), wave, targets, "spline")).toBeLessThan(2e-5);
});

test("outside the hull, natural neighbours hold the value at its nearest point", () => {
  expect(run(PLANE, lattice(4), tilted, [[1.5, 0.4, 0]], "natural")[0]).toBeCloseTo(tilted([1, 0.4]), 9);
});
