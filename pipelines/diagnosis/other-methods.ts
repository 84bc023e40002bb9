import type { Board } from "../../src/board/board.js";
import { prepareRwgOnBoard, pwsOnBoard } from "../../src/em/inverse/board-methods.js";
import type { FieldAt } from "../../src/em/sources/model.js";
import type { FieldMap } from "../../src/scan/scan.js";

/** `grid` is any object that is the same for as long as the board's place and the map's probes are. */
export type Reconstructor = (board: Board, map: FieldMap, grid: object) => FieldAt;

/** The thesis's reconstructions, which know nothing of the copper. */
export function reconstructor(method: "rwg" | "pws"): Reconstructor {
  if (method === "pws") return pwsOnBoard;
  const prepared = new WeakMap<object, Map<number, (map: FieldMap) => FieldAt>>();
  return (board, map, grid) => {
    const ofGrid = prepared.get(grid) ?? new Map();
    const solve = ofGrid.get(map.frequency) ?? prepareRwgOnBoard(board, map);
    prepared.set(grid, ofGrid.set(map.frequency, solve));
    return solve(map);
  };
}
