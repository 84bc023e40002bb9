import fc from "fast-check";
import { difference, type Geom, union, xor } from "polyclip-ts";
import { expect, it } from "vitest";
import type { Polygon } from "../../src/board/board.js";
import { clear, dark, flatten } from "../../src/board/flatten.js";
import { area, contains, distanceToEdge, signedArea } from "../../src/board/polygon.js";
import { layerFromRings } from "../../src/board/rings.js";
import { capsule, disc } from "../../src/board/shapes.js";
import { closedLoops } from "../../src/formats/board/outline.js";
import { seededRandom } from "../../src/numerics/random.js";
import { box, hasCopper, mm, plainBoard } from "../support/boards.js";

const boardOf = (rings: Polygon[]) =>
  plainBoard({ copper: { top: layerFromRings(rings), bottom: layerFromRings([]) } });

it("gives nothing for nothing, or for shapes with no area", () => {
  expect(flatten([])).toEqual([]);
  expect(flatten([dark([]), dark([mm(0, 0), mm(1, 1), mm(2, 2)]), clear(box(0, 0, 1, 1))])).toEqual([]);
});

it("joins shapes that abut or coincide into one ring", () => {
  const rings = flatten([box(0, 0, 1, 1), box(1, 0, 2, 1), box(0, 1, 2, 2), box(0, 0, 1, 1)].map(dark));
  expect(rings.map((ring) => ring.toSorted())).toEqual([box(0, 0, 2, 2).toSorted()]);
});

it("keeps islands within clearances within islands", () => {
  const shapes = [0, 1, 2, 3, 4].map((i) => ({ rings: [box(i, i, 10 - i, 10 - i)], dark: i % 2 === 0 }));
  const board = boardOf(flatten(shapes));
  expect([0.5, 1.5, 2.5, 3.5, 4.5].map((x) => hasCopper(board, "top", x, 5.1))).toEqual([
    true,
    false,
    true,
    false,
    true,
  ]);
});

it("means what the painter meant, on shapes that share corners and edges", () => {
  const corner = fc.tuple(fc.nat(6), fc.nat(6)).map(([x, y]) => mm(x, y));
  const shape = fc.record({ ring: fc.array(corner, { minLength: 3, maxLength: 6 }), dark: fc.boolean() });
  const random = seededRandom(1);
  const property = fc.property(fc.array(shape, { maxLength: 10, size: "max" }), (shapes) => {
    const board = boardOf(flatten(shapes.map(({ ring, dark }) => ({ rings: [ring], dark }))));
    const wrong = Array.from({ length: 60 }, () => [6 * random(), 6 * random()]).filter(([x, y]) => {
      const painted = shapes.findLast(({ ring }) => contains(ring, mm(x, y)))?.dark ?? false;
      return (
        hasCopper(board, "top", x, y) !== painted && shapes.every(({ ring }) => distanceToEdge(ring, mm(x, y)) > 3e-6)
      );
    });
    expect(wrong).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

it("agrees with polyclip-ts on pads and tracks", () => {
  const random = seededRandom(2);
  const spot = () => mm(8 * random(), 8 * random());
  const shapes = Array.from({ length: 18 }, (_, i) => (i % 2 ? disc(spot(), 0.001) : capsule(spot(), spot(), 0.0004)));
  const geometry = (ring: Polygon): Geom => [ring.map(([x, y]) => [x * 1000, y * 1000])];
  const [first, ...added] = shapes.slice(0, 14).map(geometry);
  const theirs = difference(union(first, ...added), ...shapes.slice(14).map(geometry));
  const ours = flatten(shapes.map((ring, i) => (i < 14 ? dark(ring) : clear(ring))));
  const differing = xor(theirs, ...ours.map(geometry)).flat();
  const size = (rings: Polygon[]) => rings.reduce((sum, ring) => sum + signedArea(ring), 0);
  expect(size(differing) / size(theirs.flat())).toBeLessThan(0.002);
});

it("closes an outline from lines in any order, with a gap, an overlap and a spur", () => {
  const lines = [
    [mm(30, 20), mm(30, 0)],
    [mm(0, 0), mm(20, 0)],
    [mm(10, 0), mm(30, 0)],
    [mm(0, 20), mm(0, 0.04)],
    [mm(0, 20), mm(36, 20)],
    [mm(50, 0), mm(60, 5), mm(50, 10)],
    [...box(5, 5, 8, 8), mm(5, 5)],
  ];
  const loops = closedLoops(lines).figures;
  expect(loops.map((loop) => area(loop) * 1e6)).toEqual([expect.closeTo(600, 6), expect.closeTo(9, 6)]);
  expect(loops[0].toSorted()).toEqual(box(0, 0, 30, 20).toSorted());
});
