import { expect, test } from "vitest";
import { thesisLabels } from "../../features/cell-labels.js";
import { viaPatches, viaVariation } from "../../features/cell-patches.js";
import { cellTable } from "../../features/cell-table.js";
import { sourceColumns } from "../../features/via-features.js";
import { cellPoints, gridAround } from "../../src/board/cells.js";
import { findLeaks } from "../../src/diagnosis/find-leaks.js";
import { placeScan } from "../../src/diagnosis/placement/placed-scan.js";
import { AS_DRAWN } from "../../src/diagnosis/placement/pose.js";
import { ScanFitter } from "../../src/diagnosis/scan-fit.js";
import { INITIAL_PRIORS } from "../../src/diagnosis/sources/priors.js";
import { scaledBoard } from "../support/boards.js";
import { design, scanOf, withMaps, withPoints } from "../support/designs.js";
import { truthField } from "./truth.js";

// No feature may hold an absolute length or frequency.

const line = await design("line");

type Columns = Record<string, ArrayLike<number>>;

/** Every column is the same for the board as it is, and for one so many times smaller. */
function expectSameWhenSmaller(times: number, tolerance: number, columnsAt: (scale: number) => Columns) {
  const [own, smaller] = [1, 1 / times].map(columnsAt);
  for (const [name, values] of Object.entries(own)) {
    const changes = Array.from(values, (value, i) => Math.abs(value - smaller[name][i]));
    expect.soft(Math.max(...changes), name).toBeLessThan(tolerance);
  }
}

// A fifth rounds differently from the whole, which moves the fit a little. A quarter is exact in binary.
test.each([
  [5, 0.2],
  [4, 1e-3],
])("a via's features hold on a board %d times smaller, at that many times the frequency", async (times, tolerance) => {
  const scan = await scanOf(line, "u01");
  expectSameWhenSmaller(times, tolerance, (scale) => {
    const { maps } = withMaps(
      withPoints(scan, ([x, y, z]) => [scale * x, scale * y, scale * z]),
      (map) => ({ ...map, frequency: map.frequency / scale }),
    );
    const placed = placeScan({ board: scaledBoard(line.board, scale) }, maps, AS_DRAWN);
    const fit = new ScanFitter({ priors: INITIAL_PRIORS }).fitInPlace(placed, true);
    return sourceColumns(fit, findLeaks(fit));
  });
});

test("the cells' features and labels, and the patches on the vias, are the same at a fifth of the size", async () => {
  const field = await truthField(line, "u01", "top");
  expectSameWhenSmaller(5, 1e-5, (scale) => {
    const board = scaledBoard(line.board, scale);
    const fieldsOn = (grids) => [field(cellPoints(grids, 0).map((length) => length / scale))];
    const grid = gridAround(board.outline, 0.5e-3 * scale);
    const table = cellTable(board, "top", grid, fieldsOn([grid]));
    const patches = viaPatches(board, "top");
    const ofVias = Object.entries(viaVariation(patches, fieldsOn(patches.grids)));
    return {
      ...table,
      ...Object.fromEntries(ofVias.map(([name, values]) => [`${name} of a via`, values])),
      labels: thesisLabels({ design: "line", board, face: "top", grid, table, regions: [], defects: [] }),
    };
  });
});
