import type { Board, Point } from "../../board/board.js";
import { bounds, distance, distanceToEdge } from "../../board/polygon.js";
import { centreOfBoard } from "./pose.js";

/** Outlines and ports count as alike within this share of the board's diagonal. */
const ALIKE = 0.01;

export const HIDDEN_TURN =
  "The outline and the ports look the same when the board is turned half round, so a scan may not show which way it lay, " +
  "and a defect would then be put at the opposite via. Mark the driven port, and lay every board the same way.";

/** Whether a half turn takes the outline and the ports onto themselves. */
export function hidesHalfTurn(board: Board): boolean {
  const [centre, { min, max }] = [centreOfBoard(board), bounds(board.outline)];
  const near = ALIKE * distance(min, max);
  const opposite = ([x, y]: Point): Point => [2 * centre[0] - x, 2 * centre[1] - y];
  const ports = board.ports.map(({ from, to }): Point => [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
  return (
    board.outline.every((corner) => distanceToEdge(board.outline, opposite(corner)) < near) &&
    ports.every((port) => ports.some((other) => distance(other, opposite(port)) < near))
  );
}
