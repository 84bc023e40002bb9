import { expect, test } from "vitest";
import type { Point } from "../../../src/board/board.js";
import { placeBoard, poseOf } from "../../../src/diagnosis/placement/pose.js";
import { design } from "../../support/designs.js";

const { board } = await design("slot-antenna");
const marks: Point[] = [0, 20, 40].map((via) => [board.vias[via].x, board.vias[via].y]);

test.each([
  ["turned a quarter", false, ([x, y]: Point): Point => [0.1 - y, x + 0.02]],
  ["turned over", true, ([x, y]: Point): Point => [x + 0.005, 0.3 - y]],
])("three fiducials place a board that was %s", (_, flipped, move) => {
  const pose = poseOf(
    board,
    marks.map((mark) => ({ board: mark, scan: move(mark) })),
    false,
  );
  const placed = placeBoard(board, pose);
  expect(pose.flipped).toBe(flipped);
  expect(placed.copper[flipped ? "bottom" : "top"].clearances).toHaveLength(3);
  for (const [i, { x, y }] of board.vias.entries()) {
    expect(placed.vias[i].x).toBeCloseTo(move([x, y])[0], 9);
    expect(placed.vias[i].y).toBeCloseTo(move([x, y])[1], 9);
  }
});

test("fiducials that no rigid move fits are refused", () => {
  const stretched = marks.map(([x, y]) => ({ board: [x, y] as Point, scan: [1.2 * x, y] as Point }));
  expect(() => poseOf(board, stretched, false)).toThrow(/fiducials.*mm off/);
});
