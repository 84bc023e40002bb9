import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { SEARCH, searchLeaks } from "../../../src/diagnosis/aperture/leak-search.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

const vias = Array.from({ length: 7 }, (_, i) => ({ id: `V${i}`, x: 0.003 * i, y: 0, diameter: 0.002 }));
const PRIOR = [4, 1, 2];

/** 30 readings of overlapping bumps, with leaks of the given sizes along x. */
function problem(leaks: Record<number, number>) {
  const random = seededRandom(5);
  const shapes = new Matrix(30, 14).apply(function (this: Matrix, row, column) {
    const apart = (row % 15) / 2 - (column >> 1);
    this.set(
      row,
      column,
      Number(row < 15 === (column % 2 === 0)) * 3 * Math.exp((-apart * apart) / 2) + 0.1 * gaussian(random),
    );
  });
  const moments = Matrix.zeros(14, 2);
  for (const [via, size] of Object.entries(leaks)) moments.set(2 * Number(via), 0, size);
  const data = shapes.mmul(moments).add(
    Matrix.from1DArray(
      30,
      2,
      Array.from({ length: 60 }, () => gaussian(random) * Math.SQRT1_2),
    ),
  );
  const equations = {
    normal: { rows: 14, columns: 14, values: Float64Array.from(shapes.transpose().mmul(shapes).to1DArray()) },
    side: Float64Array.from(shapes.transpose().mmul(data).to1DArray()),
    prior: Float64Array.from(vias.flatMap(() => PRIOR)),
  };
  return { shapes, data, result: searchLeaks([equations], vias, 0.003) };
}

test("the odds are the ratio of two Gaussian densities of the readings", () => {
  const { shapes, data, result } = problem({});
  const columns = shapes.subMatrix(0, 29, 6, 7);
  const spread = columns.mmul(new Matrix([PRIOR.slice(0, 2), PRIOR.slice(1)])).mmul(columns.transpose());
  const ratios = SEARCH.strengths.map((strength) => {
    const covariance = Matrix.mul(spread, strength ** 2).add(Matrix.eye(30));
    const misfit = data.transpose().mmul(inverse(covariance)).mmul(data).trace();
    return Math.exp(data.norm() ** 2 - misfit) / determinant(covariance);
  });
  expect(result.found).toEqual([]);
  expect(result.logOdds[3]).toBeCloseTo(
    Math.log((SEARCH.prevalence * ratios.reduce((a, b) => a + b)) / ratios.length),
    8,
  );
  expect(result.sensitivity[3]).toBeCloseTo(spread.trace(), 8);
});

test.each([
  [{ 3: 4 }, [3]],
  [{ 2: 4, 3: 4 }, [2, 3]],
  [{ 2: 4, 4: 4 }, [2, 4]],
])("leaks %j are found, and not the vias between or beside them", (leaks, expected) => {
  const { found, logOdds } = problem(leaks).result;
  expect(found.toSorted()).toEqual(expected);
  expect([...logOdds.keys()].filter((via) => logOdds[via] > 0)).toEqual(expected);
});
