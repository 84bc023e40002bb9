import { range } from "d3-array";
import { describe, expect, it } from "vitest";
import type { Polygon, Port } from "../../src/board/board.js";
import { middleOf } from "../../src/board/cuts.js";
import { findPorts } from "../../src/board/feeds.js";
import { arc, disc } from "../../src/board/shapes.js";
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
    [0.22, 9, 0.22, 11],
    [39.78, 11, 39.78, 9],
  ]);
});

it("takes the middle of a connector's three pads, even when it is the widest", () => {
  const board = withTop([box(0, 8.5, 20, 11.5), box(0, 5.5, 5, 7.5), box(0, 12.5, 5, 14.5)]);
  expect(inMm(findPorts(board))).toEqual([[0, 8.5, 0, 11.5]]);
});

it("finds the strip that leaves an upright connector's pin, and not its ground pins", () => {
  const copper = withTop([disc(mm(6, 10), 0.0022), box(6, 9.5, 20, 10.5), box(2, 13, 10, 18)]);
  const ports = inMm(findPorts({ ...copper, componentHoles: [hole(6, 10, 1.3), hole(6, 15.5, 1.3)] }));
  expect(ports).toEqual([[7.65, 9.5, 7.65, 10.5]]);
});

const PLANE = box(0, 0, 40, 20);
const asVias = (holes) => holes.map((via, i) => ({ id: `V${i + 1}`, ...via }));
const smaPins = [
  hole(10, 10, 1.5),
  ...[-2.54, 2.54].flatMap((dx) => [-2.54, 2.54].map((dy) => hole(10 + dx, 10 + dy, 1.7))),
];
/** A coplanar line from a round pad at (10, 10) to x = 30, as a pour, and as the clearance that leaves it out. */
const coplanarFromPad = (radius) => {
  const outline = (r, half) => [
    mm(30, 10 + half),
    ...arc(mm(10, 10), mm(10 + Math.sqrt(r * r - half * half), 10 + half), 2 * Math.PI - 2 * Math.asin(half / r)),
    mm(30, 10 - half),
  ];
  return withTop([PLANE], [[...outline(radius + 0.3, 0.5), ...outline(radius, 0.25).toReversed()]]);
};
const antipad = { pours: [PLANE], clearances: [disc(mm(10, 10), 0.004)] };
const stitching = asVias(range(40).flatMap((i) => [0.6, 19.4].map((y) => hole(0.5 + i, y, 0.3))));

/** A board, and the middles of its ports in mm. */
const LAUNCHES = {
  "a coplanar line in a pour that is kept back from the edge": [
    withTop([box(0.4, 0.4, 39.6, 9.5), box(0.4, 10.5, 39.6, 19.6), box(0.4, 9.8, 39.6, 10.2)]),
    [
      [0.44, 10],
      [39.56, 10],
    ],
  ],
  "a microstrip between rows of bare stitching pads": [
    { ...withTop([box(0, 9.5, 20, 10.5), ...stitching.map(({ x, y }) => disc([x, y], 0.0006))]), vias: stitching },
    [[0, 10]],
  ],
  "a feed beside edge fingers, a track that bends, and one that ends in a via": [
    {
      ...withTop([
        box(0, 9, 20, 11),
        ...range(5).map((i) => box(10 + 2 * i, 0, 11 + 2 * i, 4)),
        box(30, 0.5, 31, 8),
        box(30, 0.5, 36, 1.5),
        box(30, 12, 31, 19.5),
      ]),
      vias: asVias([hole(30.5, 19, 0.4)]),
    },
    [[0, 10]],
  ],
  "an upright connector whose five pins are listed as vias": [
    { ...coplanarFromPad(1.1), vias: asVias(smaPins) },
    [[11.65, 10]],
  ],
  "an upright connector that is screwed onto its pad": [
    { ...coplanarFromPad(0.4), unplatedHoles: [hole(10, 6.4, 1.6), hole(10, 13.6, 1.6)] },
    [[10.6, 10]],
  ],
  "a coaxial probe": [
    plainBoard({
      copper: { top: plainBoard().copper.top, bottom: antipad },
      vias: asVias([hole(10, 10, 1.3), hole(20, 4, 1), hole(20, 16, 1)]),
    }),
    [[11.3, 10]],
  ],
};

function scaled(value, factor) {
  if (typeof value === "number") return value * factor;
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => scaled(item, factor));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, scaled(item, factor)]));
}

describe.each(Object.entries(LAUNCHES))("%s", (_, [board, middles]) => {
  it("is found", () => {
    const found = findPorts(board).map((port) => middleOf(port).map((length) => length * 1000));
    expect(found).toEqual(middles.map((middle) => middle.map((length) => expect.closeTo(length, 1))));
  });

  it.each([1 / 20, 1 / 5, 7])("gives the same ports when scaled by %f", (factor) => {
    expect(inMm(scaled(findPorts(scaled(board, factor)), 1 / factor))).toEqual(inMm(findPorts(board)));
  });
});

it("says what it takes, when given a path or a promise", () => {
  for (const wrong of ["board.json", Promise.resolve(), undefined])
    expect(() => findPorts(wrong)).toThrow("not a board");
});
