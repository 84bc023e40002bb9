import { describe, expect, it } from "vitest";
import { CELL_CLASSES } from "../../features/cell-classes.js";
import { classifyCells, classMap, surfaceTrainingData } from "../../features/cell-classification.js";
import { cellLabels, THESIS_CLASSES, thesisLabels } from "../../features/cell-labels.js";
import { viaPatches, viaVariation } from "../../features/cell-patches.js";
import { CELL_FEATURES, cellTable } from "../../features/cell-table.js";
import { fitClassifier } from "../../models/fit.js";
import { confusionMatrix, recalls } from "../../models/metrics/confusion.js";
import { cellCentre, cellPoints, gridAround } from "../../src/board/cells.js";
import { distance } from "../../src/board/polygon.js";
import { moveBoard, turnBoard } from "../../src/board/transform.js";
import { bundledDesign, truthCells, truthField } from "./truth.js";

const [antenna, filter, line] = await Promise.all(["slot-antenna", "filter", "line"].map(bundledDesign));
const top = await truthCells(antenna, "u01", "top");
const backField = await truthField(antenna, "u01", "bottom");

/** The row whose cell is nearest to a point in mm. */
function rowAt({ table, grid }, x, y) {
  const gaps = Array.from(table.cell, (cell) => distance(cellCentre(grid, cell), [x * 1e-3, y * 1e-3]));
  return gaps.indexOf(Math.min(...gaps));
}

/** The antenna and its field, turned by a quarter, moved by 1 m along x, and seen with a gain of 3j. */
const turned = moveBoard(turnBoard(antenna.board, Math.PI / 2), [1, 0]);
function turnedField(points) {
  const { hx, hy } = backField(points.map((_, i) => [points[i + 1], 1 - points[i - 1], 0][i % 3]));
  const gain = (values, sign) => values.map((_, i) => sign * 3 * (i % 2 ? values[i - 1] : -values[i + 1]));
  return { hx: gain(hy, -1), hy: gain(hx, 1) };
}

describe("the cell table", () => {
  it("reads the copper: a via, a slot, a feedline 3 mm wide, and bare ground", () => {
    const at = (x, y) =>
      Object.fromEntries(Object.entries(top.table).map(([name, column]) => [name, column[rowAt(top, x, y)]]));
    expect(at(18.2, 4.2)).toMatchObject({ via: 0, material: expect.closeTo(1, 5), clearance: 0 });
    expect(at(50.2, 22.7)).toMatchObject({ via: -1, material: 1, strip: 1, clearance: expect.closeTo(3 / 7, 5) });
    expect(at(2.25, 19.2)).toMatchObject({
      material: 0,
      strip: expect.closeTo(1 / 1.35, 9),
      connector: expect.closeTo(1 / 1.225, 9),
    });
    expect(at(30, 10)).toMatchObject({ material: 0, clearance: 0, strip: 0 });
  });

  it("is the same when board and scan are turned, moved and scaled", () => {
    const [grid, turnedGrid] = [gridAround(antenna.board.outline, 0.5e-3), gridAround(turned.outline, 0.5e-3)];
    const before = cellTable(antenna.board, "top", grid, [backField(cellPoints([grid], 0))]);
    const after = cellTable(turned, "top", turnedGrid, [turnedField(cellPoints([turnedGrid], 0))]);
    const turnedRow = (i) => (i % grid.columns) * grid.rows + grid.rows - 1 - Math.floor(i / grid.columns);
    for (const name of [...CELL_FEATURES, "via"]) {
      const moved = after[name];
      const change = Array.from(before[name], (value, i) => Math.abs(value - moved[turnedRow(i)]));
      // The raster is exact along x, and within 1/32 of a cell along y.
      expect(Math.max(...change), name).toBeLessThan(["material", "clearance"].includes(name) ? 1 / 32 : 1e-5);
    }
  });

  it("leaves out the cells off the board, and finds the connector of a board without ports", () => {
    const board = { ...antenna.board, ports: [], outline: antenna.board.outline.filter((_, i) => i !== 2) };
    const table = cellTable(board, "top", top.grid, [backField(cellPoints([top.grid], 0))]);
    expect(table.cell.length / top.table.cell.length).toBeCloseTo(0.5, 2);
    expect(table.connector[rowAt({ ...top, table }, 0, 20)]).toBeGreaterThan(0.9);
  });
});

describe("the patches on the vias", () => {
  const patches = viaPatches(antenna.board, "bottom");
  const variation = viaVariation(patches, [backField(cellPoints(patches.grids, 0))]);

  it("single out an unplated via in a full-wave field", () => {
    const ranked = antenna.board.vias
      .map(({ id }, i) => [id, variation.variationLarger[i]])
      .sort((a, b) => b[1] - a[1]);
    expect(ranked[0][0]).toBe("V24");
    expect(ranked[0][1]).toBeGreaterThan(1);
    // A via in a wall has its own hole, and half of each neighbour's, in a square of 6 mm. Shares go in steps of 0.01.
    expect(Math.abs(variation.material[5] - (2 * Math.PI) / 36)).toBeLessThan(0.01);
  });

  it("are the same when board and scan are turned, moved and scaled", () => {
    const moved = viaPatches(turned, "bottom");
    const after = viaVariation(moved, [turnedField(cellPoints(moved.grids, 0))]);
    for (const name of ["variationLarger", "variationSmaller", "material"]) {
      expect([...after[name]]).toEqual([...variation[name]].map((value) => expect.closeTo(value, 6)));
    }
  });
});

describe("labels", () => {
  const namesAt = (cells, labels, classes, points) => points.map(([x, y]) => classes[labels[rowAt(cells, x, y)]]);

  it("show a feed on the bottom face only at its connector", () => {
    const points = [
      [1, 19],
      [5, 19],
      [14, 19],
      [50, 23],
      [45, 4],
      [18, 4],
      [30, 10],
    ];
    const bottom = { ...top, face: "bottom" };
    const vias = ["defective-via", "sound-via", "background"];
    expect(namesAt(top, cellLabels(top), CELL_CLASSES, points)).toEqual([
      "feedline",
      "feedline",
      "transition",
      "radiator",
      ...vias,
    ]);
    expect(namesAt(top, cellLabels(bottom), CELL_CLASSES, points)).toEqual([
      "feedline",
      "background",
      "background",
      "background",
      ...vias,
    ]);
  });

  it("give the thesis's seven classes on a cavity filter", async () => {
    const cells = await truthCells(filter, "u01", "top", 1e-3);
    const points = [
      [27, 27],
      [50, 50],
      [12, 37],
      [37, 4],
      [31, 58],
      [58, 31],
      [40, 40],
    ];
    expect(namesAt(cells, thesisLabels(cells), THESIS_CLASSES, points)).toEqual(THESIS_CLASSES);
  });
});

it("the class map finds the feeds of an unseen design, and marks the vias as they were diagnosed", async () => {
  const training = [top, await truthCells(filter, "u01", "top")];
  const { model } = await fitClassifier("knn", surfaceTrainingData(training), { rowsPerClass: 400 });
  const recallsOn = (cells) => {
    const defective = cells.board.vias.map(({ id }) => cells.defects.some(({ via }) => via === id));
    const prediction = classifyCells(
      cells.table,
      model,
      defective.map((bad) => ({ score: Number(bad), status: bad ? "defective" : "untested" })),
    );
    expect(classMap(cells.table, cells.grid, prediction)[rowAt(cells, 4, 21)]).toBe("feedline");
    return recalls(confusionMatrix(cellLabels(cells), prediction.called, 6));
  };
  const [defective, sound, feedline, transition, , background] = recallsOn(await truthCells(line, "u01", "top"));
  expect([defective, sound]).toEqual([1, 1]);
  expect(Math.min(feedline, transition)).toBeGreaterThan(0.8);
  expect(background).toBeGreaterThan(0.97);
  expect(recallsOn(top)[CELL_CLASSES.indexOf("radiator")]).toBeGreaterThan(0.8);
});
