import { expect, test } from "vitest";
import { seededRandom, shuffled } from "../../src/numerics/random.js";
import { routeLength, shortRoute, travelTime } from "../../src/sampling/route.js";

test("a shuffled grid is visited within 10 % of the shortest route", () => {
  const grid = Array.from({ length: 144 }, (_, i) => [i % 12, Math.floor(i / 12), 0]);
  const stops = shuffled(grid, seededRandom(1));
  const order = shortRoute(stops);
  expect(order.toSorted((a, b) => a - b)).toEqual([...stops.keys()]);
  expect(routeLength(order.map((i) => stops[i]))).toBeLessThan(1.1 * 143);
});

test("the route avoids the trap of going to the nearest point first", () => {
  const stops = [1, -1.5, 4, 9].map((x) => [x, 0, 0]);
  expect(shortRoute(stops, [0, 0, 0])).toEqual([1, 0, 2, 3]);
});

test("no stops make no route", () => expect(shortRoute([])).toEqual([]));

test("travel time counts millimetres, degrees and stops", () => {
  const route = { coordinates: "cylindrical", points: Float64Array.of(0.1, 0, 0, 0.1, Math.PI / 6, 0.04) };
  expect(travelTime(route, { speed: 10, dwell: 0.5 })).toBeCloseTo(50 / 10 + 1, 9);
});
