import { describe, expect, it } from "vitest";
import { Neighbours } from "../../src/numerics/neighbours.js";
import { gaussian, seededRandom, shuffled } from "../../src/numerics/random.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { geometryOf } from "../../src/scan/grid.js";
import { hotSpots } from "../../src/scan/hot-spots.js";
import { matchPoints } from "../../src/scan/match.js";
import { estimateNoise } from "../../src/scan/noise-floor.js";
import { sortedOrder } from "../../src/scan/order.js";

const lattice = (columns, rows, place) =>
  Array.from({ length: columns * rows }, (_, i) => place(i % columns, Math.floor(i / columns)));
const setOf = (points, coordinates = "cartesian") => ({ coordinates, points: Float64Array.from(points.flat()) });
const plane = lattice(30, 20, (i, j) => [0.002 * i, 0.003 * j, -0.004]);

describe("geometryOf", () => {
  it("finds a grid through jitter and any order", () => {
    const random = seededRandom(1);
    const points = shuffled(plane, random).map((point) => point.map((value) => value + 1e-5 * gaussian(random)));
    const { shape, normal, level, step, grid } = geometryOf(setOf(points));
    expect([shape, normal, grid.regular, grid.u.values.length, grid.v.values.length]).toEqual([
      "plane",
      "z",
      true,
      30,
      20,
    ]);
    for (const [found, value] of [
      [level, -0.004],
      [step, 0.003],
      [points[grid.pointAt[32]][0], 0.004],
    ])
      expect(found).toBeCloseTo(value, 4);
  });

  it("tells gaps, uneven lines, scattered points and volumes from a regular grid", () => {
    expect(geometryOf(setOf(plane.slice(1))).grid).toMatchObject({ regular: false, u: { even: true } });
    expect(geometryOf(setOf(lattice(5, 5, (i, j) => [1, i * i, j])))).toMatchObject({
      normal: "x",
      grid: { u: { name: "y", even: false } },
    });
    const random = seededRandom(2);
    const scattered = geometryOf(setOf(lattice(20, 20, () => [random(), random(), 0])));
    expect([scattered.grid, scattered.step.toFixed(2)]).toEqual([undefined, "0.05"]);
    expect(geometryOf(setOf(lattice(20, 20, () => [random(), random(), random()]))).shape).toBe("irregular");
  });

  it("finds spheres and cylinders in their own coordinates or in Cartesian ones", () => {
    const sphere = setOf(
      lattice(12, 5, (i, j) => [2, ((j + 1) * Math.PI) / 6, (i * Math.PI) / 6 + 0.1]),
      "spherical",
    );
    const cylinder = setOf(
      lattice(12, 5, (i, j) => [2, (i * Math.PI) / 6 + 0.1, j]),
      "cylindrical",
    );
    for (const [shape, set] of Object.entries({ sphere, cylinder })) {
      for (const form of [set, { coordinates: "cartesian", points: cartesianPoints(set) }]) {
        expect(geometryOf(form)).toMatchObject({
          shape,
          level: expect.closeTo(2),
          step: expect.closeTo(Math.PI / 3),
          grid: { regular: true },
        });
      }
    }
  });

  it("copes with one point and with a line", () => {
    expect(geometryOf(setOf([[1, 2, 3]]))).toMatchObject({ shape: "plane", level: 3, step: 0 });
    expect(geometryOf(setOf(plane.slice(0, 30))).step).toBeCloseTo(0.002, 12);
  });
});

it("sorts as a stable comparison sort does", () => {
  const random = seededRandom(3);
  const [a, b] = [4, 9000].map((kinds) => Float64Array.from({ length: 9000 }, () => Math.floor(kinds * random()) - 2));
  expect([...sortedOrder([a, b])]).toEqual([...a.keys()].sort((i, j) => a[i] - a[j] || b[i] - b[j]));
});

it("matches points across rounding and the seam, and keeps each φ of a pole apart", () => {
  const moved = plane.slice(0, 3).map(([x, y, z]) => [x + 2e-5, y, z]);
  expect([...matchPoints(setOf([...moved, [0.001, 0, -0.004]]), setOf(plane))]).toEqual([0, 1, 2, -1]);
  const sphere = (turn) =>
    setOf(
      lattice(4, 2, (i, j) => [1, j, (i * Math.PI) / 2 - turn]),
      "spherical",
    );
  expect([...matchPoints(sphere(Math.PI), sphere(0))]).toEqual([2, 3, 0, 1, 6, 7, 4, 5]);
});

it("finds each point of a round grid as its own nearest", () => {
  const { points } = setOf(lattice(61, 61, (i, j) => [(5 * i - 150) / 1000, (5 * j - 150) / 1000, 0.03]));
  const index = new Neighbours(points, 2e-4);
  const indices = lattice(61 * 61, 1, (i) => i);
  expect(indices.map((i) => index.nearest(...points.subarray(3 * i, 3 * i + 3)))).toEqual(indices);
});

it("ranks local maxima, and passes over their flanks", () => {
  const bump = ([x, y], x0, y0) => Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / 5e-5);
  const levels = Float64Array.from(
    plane,
    (point) => 0.5 * bump(point, 0.01, 0.015) + bump(point, 0.04, 0.03) + 0.01 * bump(point, 0.01, 0.051),
  );
  expect(hotSpots(setOf(plane), levels, 0.003, 5)).toEqual([20 + 30 * 10, 5 + 30 * 5]);
});

it.each([
  ["complex", true, false],
  ["real", false, false],
  ["checkerboard", true, true],
])("estimates %s noise 60 dB under a smooth field to 1 dB", (_, hasPhase, gaps) => {
  const random = seededRandom(4);
  const { grid } = geometryOf(setOf(lattice(60, 60, (i, j) => [i, j, 1])));
  const values = lattice(60, 60, (i, j) =>
    [Math.cos(0.3 * i + 0.2 * j), Math.sin(0.3 * i)].map((value, part) => {
      if (gaps && (i + j) % 2) return Number.NaN;
      return hasPhase ? value + 1e-3 * Math.SQRT1_2 * gaussian(random) : (1 - part) * (value + 1e-3 * gaussian(random));
    }),
  );
  expect(Math.abs(20 * Math.log10(estimateNoise(grid, Float64Array.from(values.flat()), hasPhase)) + 60)).toBeLessThan(
    1,
  );
});
