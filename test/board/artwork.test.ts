import { range } from "d3-array";
import { expect, it } from "vitest";
import { Artwork } from "../../src/board/artwork.js";
import { flatten } from "../../src/board/flatten.js";
import { nearbySearch } from "../../src/board/nearby.js";
import { bounds, contains, distance, pointsOver } from "../../src/board/polygon.js";
import { capsule, rectangle } from "../../src/board/shapes.js";
import { visibleShapes } from "../../src/board/visible.js";
import { seededRandom } from "../../src/numerics/random.js";
import { box, mm } from "../support/boards.js";

const random = seededRandom(3);
const AREA = box(0, 0, 100, 80);
const strewn = range(2100).map(() => mm(100 * random(), 80 * random()));
// Half a plane, then pads and tracks of both polarities, and a clear area painted over some of them.
const shapes = [
  { rings: [box(0, 0, 50, 80)], dark: true },
  ...strewn.map(([x, y], i) => ({
    rings: [i % 50 ? rectangle([x, y], 6e-4, 6e-4) : capsule([x, y], [x + 0.01, y + 0.007], 3e-4)],
    dark: i % 3 > 0,
  })),
  { rings: [box(40, 30, 60, 50)], dark: false },
];
const artwork = new Artwork(shapes);

it("covers a point if the last shape over it is dark", () => {
  const points = [...pointsOver(AREA), ...strewn.slice(0, 300)];
  const painted = points.map((point) => shapes.findLast(({ rings }) => contains(rings[0], point))?.dark ?? false);
  expect(points.map((point) => artwork.covers(point))).toEqual(painted);
});

it("merges to the same copper without the shapes that change nothing", () => {
  const visible = visibleShapes(shapes, artwork, bounds(AREA));
  const rings = (some) =>
    flatten(some)
      .map((ring) => `${ring.toSorted()}`)
      .sort();
  expect(visible.length).toBeLessThan(0.8 * shapes.length);
  expect(rings(visible)).toEqual(rings(shapes));
});

it("finds the points within reach, the nearest first", () => {
  const near = nearbySearch(strewn, 0.003);
  for (const point of strewn.slice(0, 50)) {
    const away = (i) => distance(strewn[i], point);
    expect(near(point)).toEqual(
      range(strewn.length)
        .filter((i) => away(i) <= 0.003)
        .sort((a, b) => away(a) - away(b)),
    );
  }
});
