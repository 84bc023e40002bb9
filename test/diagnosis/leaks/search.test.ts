import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { logRatios, searchLeaks, sensitivityOf } from "../../../src/diagnosis/leaks/search.js";
import { INITIAL_PRIORS } from "../../../src/diagnosis/sources/priors.js";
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
    misfits: new Float64Array(7).fill(1),
    rightHandSide: Float64Array.from(shapes.transpose().mmul(data).to1DArray()),
    priors: Float64Array.from(vias.flatMap(() => PRIOR)),
  };
  return { shapes, data, result: searchLeaks([equations], vias, 0.003, INITIAL_PRIORS) };
}

test("the odds are the ratio of two Gaussian densities of the readings", () => {
  const { shapes, data, result } = problem({});
  const columns = shapes.subMatrix(0, 29, 6, 7);
  const spread = columns.mmul(new Matrix([PRIOR.slice(0, 2), PRIOR.slice(1)])).mmul(columns.transpose());
  for (const strength of [0.3, 1, 2]) {
    const covariance = Matrix.mul(spread, strength ** 2).add(Matrix.eye(30));
    const misfit = data.transpose().mmul(inverse(covariance)).mmul(data).trace();
    expect(logRatios(result[3].evidence, Float64Array.of(strength))[0]).toBeCloseTo(
      data.norm() ** 2 - misfit - Math.log(determinant(covariance)),
      8,
    );
  }
  expect(result.filter(({ found }) => found)).toEqual([]);
  expect(sensitivityOf(result[3])).toBeCloseTo(spread.trace(), 8);
});

test.each([
  [{ 3: 4 }, [3]],
  [{ 2: 4, 3: 4 }, [2, 3]],
  [{ 2: 4, 4: 4 }, [2, 4]],
])("leaks %j are found, and not the vias between or beside them", (leaks, expected) => {
  const { result } = problem(leaks);
  expect([...result.keys()].filter((via) => result[via].found)).toEqual(expected);
  expect([...result.keys()].filter((via) => result[via].logOdds > 0)).toEqual(expected);
});

test("without phase, a strong sign at one frequency counts for less than weaker ones at three", () => {
  const oddsOf = (sizes) =>
    searchLeaks(
      sizes.map((size) => ({
        normal: { rows: 2, columns: 2, values: Float64Array.of(50, 0, 0, 50) },
        rightHandSide: Float64Array.of(size * Math.sqrt(50), 0, 0, 0),
        priors: Float64Array.of(1, 0, 1),
        misfits: Float64Array.of(1),
        directions: Float64Array.of(1, 0),
      })),
      vias.slice(0, 1),
      0.003,
      INITIAL_PRIORS,
    )[0].logOdds;
  expect(oddsOf([9, 0, 0])).toBeLessThan(2);
  expect(oddsOf([5, 5, 5])).toBeGreaterThan(6);
});
