import { describe, expect, it } from "vitest";
import type { Polygon, Port } from "../../src/board/board.js";
import { findPorts } from "../../src/board/feeds.js";
import { disc } from "../../src/board/shapes.js";
import { turnBoard } from "../../src/board/transform.js";
import { readBoard } from "../../src/formats/board/read.js";
import { box, DESIGNS, hole, mm, plainBoard } from "../support/boards.js";

const inMm = (ports: readonly Port[]) =>
  ports.map(({ from, to }) => [...from, ...to].map((value) => Math.round(value * 1e5) / 100 + 0)).sort();
const withTop = (pours: Polygon[], clearances: Polygon[] = []) =>
  plainBoard({ copper: { ...plainBoard().copper, top: { pours, clearances } } });

describe.each(DESIGNS)("%s", (design) => {
  it.each([0, 0.5])("gives its ports from the copper alone, turned by %f rad", async (angle) => {
    const board = turnBoard(await readBoard(`datasets/boards/${design}/board.json`), angle);
    expect(inMm(findPorts({ ...board, ports: [] }))).toEqual(inMm(board.ports));
  });
});

it("finds none on solid copper, or on a bare face", () => {
  expect(findPorts(plainBoard())).toEqual([]);
  expect(findPorts(withTop([]))).toEqual([]);
});

it("finds microstrips that stop short of the edge", () => {
  const board = withTop([box(0.2, 9, 12, 11), box(12, 3, 28, 17), box(28, 9, 39.8, 11)]);
  expect(inMm(findPorts(board))).toEqual([
    [0.25, 9, 0.25, 11],
    [39.75, 11, 39.75, 9],
  ]);
});

it("takes the middle of a connector's three pads, even when it is the widest", () => {
  const board = withTop([box(0, 8.5, 20, 11.5), box(0, 5.5, 5, 7.5), box(0, 12.5, 5, 14.5)]);
  expect(inMm(findPorts(board))).toEqual([[0, 8.5, 0, 11.5]]);
});

it("finds the strip that leaves an upright connector's pin, and not its ground pins", () => {
  const copper = withTop([disc(mm(6, 10), 0.0022), box(6, 9.5, 20, 10.5), box(2, 13, 10, 18)]);
  const ports = inMm(findPorts({ ...copper, componentHoles: [hole(6, 10, 1.3), hole(6, 15.5, 1.3)] }));
  expect(ports).toEqual([[expect.closeTo(7, 0), 9.5, expect.closeTo(7, 0), 10.5]]);
});
