import { expect, it } from "vitest";
import { area, bounds, contains, distanceToEdge } from "../../src/board/polygon.js";
import { copperShare, polygonShare } from "../../src/board/raster.js";
import { mirrorBoard, moveBoard, turnBoard } from "../../src/board/transform.js";
import { box, hole, mm, plainBoard } from "../support/boards.js";

const grid = { x0: -0.001, y0: -0.001, step: 0.00025, columns: 168, rows: 88 };
const squareMm = (shares: Float32Array) => shares.reduce((sum, share) => sum + share, 0) / 16;

it("measures a polygon", () => {
  const triangle = [mm(0, 0), mm(0, 3), mm(4, 0)];
  expect(area(triangle)).toBeCloseTo(6e-6, 15);
  expect(bounds(triangle)).toEqual({ min: mm(0, 0), max: mm(4, 3) });
  expect([contains(triangle, mm(1, 1)), contains(triangle, mm(3, 2))]).toEqual([true, false]);
  expect(distanceToEdge(triangle, mm(4, 3))).toBeCloseTo(0.0024, 12);
});

it("gives each cell its share, from the lower left corner with x fastest", () => {
  const cells = { x0: 0, y0: 0, step: 0.001, columns: 3, rows: 2 };
  const shares = polygonShare([box(0.5, -4, 9, 1.25)], cells);
  expect([...shares].map((share) => +share.toFixed(6))).toEqual([0.5, 1, 1, 0.125, 0.25, 0.25]);
});

it("counts overlaps once, and a polygon that crosses itself by the even-odd rule", () => {
  expect(squareMm(polygonShare([box(0, 0, 10, 10), box(5, 5, 15, 15)], grid))).toBeCloseTo(175, 3);
  expect(squareMm(polygonShare([[mm(0, 0), mm(10, 10), mm(10, 0), mm(0, 10)]], grid))).toBeCloseTo(50, 3);
});

it("takes clearances and every kind of hole out of the copper", () => {
  const top = { pours: [box(0, 0, 40, 20)], clearances: [box(20, 8, 24, 10), box(22, 8, 26, 10)] };
  const others = { unplatedHoles: [hole(3, 15, 3)], componentHoles: [hole(36, 5, 2)] };
  const board = plainBoard({ copper: { top, bottom: top }, ...others });
  expect(squareMm(copperShare(board, "top", grid, { holes: false }))).toBeCloseTo(788, 3);
  expect(squareMm(copperShare(board, "top", grid))).toBeCloseTo(788 - (Math.PI / 4) * (1 + 1 + 0.25 + 9 + 4), 2);
});

it("moves, turns and mirrors every part of a board", () => {
  const board = plainBoard({ ports: [{ from: mm(10, 4), to: mm(0, 0) }], componentHoles: [hole(10, 4, 2)] });
  const moved = mirrorBoard(turnBoard(moveBoard(board, mm(1, 2)), Math.PI / 2, mm(1, 0)), "x");
  const holes = [moved.vias[0], ...(moved.componentHoles ?? [])].map(({ x, y }) => [x, y]);
  for (const point of [...holes, moved.ports[0].from])
    expect(point).toEqual(mm(5, 10).map((v) => expect.closeTo(v, 12)));
  expect(moved.copper.bottom.pours[0]).toEqual(moved.outline);
});
