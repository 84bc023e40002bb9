import { range } from "d3-array";
import { expect, test } from "vitest";
import { gridSolver } from "../../../src/numerics/linalg/dissection.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

test.each([
  ["a full grid", 37, 29, 1],
  ["a grid with holes", 40, 40, 0.8],
  ["scattered islands", 60, 30, 0.2],
  ["one row", 200, 1, 1],
  ["no cells", 5, 5, 0],
])("inverts a complex symmetric product on %s", (_, columns, rows, filled) => {
  const random = seededRandom(3);
  const cells = Int32Array.from(range(columns * rows).filter(() => random() < filled));
  const x = new Float64Array(2 * cells.length).map(() => gaussian(random));
  const touch = (a, b) =>
    Math.abs((a % columns) - (b % columns)) <= 1 && Math.floor(a / columns) - Math.floor(b / columns) <= 1;
  const solution = gridSolver(
    cells,
    columns,
  )((add) => {
    const b = new Float64Array(x.length);
    const addProduct = (row, column, re, im) => {
      b[2 * row] += re * x[2 * column] - im * x[2 * column + 1];
      b[2 * row + 1] += re * x[2 * column + 1] + im * x[2 * column];
    };
    for (const i of cells.keys()) {
      for (const j of range(i + 1).filter((other) => touch(cells[i], cells[other]))) {
        const [re, im] = [gaussian(random), gaussian(random) + (i === j ? 8 : 0)];
        add(i, j, re, im);
        addProduct(i, j, re, im);
        if (i !== j) addProduct(j, i, re, im);
      }
    }
    return b;
  });
  expect(solution).toHaveLength(x.length);
  for (const [i, value] of solution.entries()) expect(value).toBeCloseTo(x[i], 10);
});
