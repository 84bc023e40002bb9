import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { driveOf, logRatios, sensitivityOf } from "../../../src/diagnosis/leaks/likelihood.js";
import { searchLeaks } from "../../../src/diagnosis/leaks/search.js";
import { FAULTS } from "../../../src/diagnosis/sources/faults.js";
import { INITIAL_PRIORS } from "../../../src/diagnosis/sources/priors.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

const vias = Array.from({ length: 7 }, (_, i) => ({ id: `V${i}`, x: 0.003 * i, y: 0, diameter: 0.002 }));
const COVARIANCE = [4, 1, 1, 2];
const priorOf = (_, [cos, sin]) => ({ mean: [3 * cos, 3 * sin, cos, sin], covariance: COVARIANCE });

/** 30 readings of overlapping bumps at three frequencies, with leaks of the given sizes along x. `twins` share one bump. */
function problem(leaks: Record<number, number>, { feeds = [0, 0], twins = [] as number[] } = {}) {
  const random = seededRandom(5);
  const shapes = new Matrix(30, 14).apply(function (this: Matrix, row, column) {
    const apart = (row % 15) / 2 - (column >> 1);
    const bump = Number(row < 15 === (column % 2 === 0)) * 3 * Math.exp((-apart * apart) / 2) + 0.1 * gaussian(random);
    this.set(row, column, column >> 1 === twins[1] ? this.get(row, column - 2) : bump);
  });
  const moments = Matrix.zeros(14, 2);
  for (const [via, size] of Object.entries(leaks)) moments.set(2 * Number(via), 0, size);
  const noise = () =>
    Matrix.from1DArray(
      30,
      2,
      Array.from({ length: 60 }, () => gaussian(random) * Math.SQRT1_2),
    );
  const data = [0, 1, 2].map(() => shapes.mmul(moments).add(noise()));
  const equations = data.map((readings) => ({
    normal: { rows: 14, columns: 14, values: Float64Array.from(shapes.transpose().mmul(shapes).to1DArray()) },
    side: Float64Array.from(shapes.transpose().mmul(readings).to1DArray()),
    misfits: new Float64Array(7).fill(1),
    priorsOf: vias.map(() => priorOf),
    isReal: false,
    feeds,
  }));
  return { shapes, data, result: searchLeaks(equations as never, vias, 0.003, INITIAL_PRIORS) };
}

test("a leak's likelihood is the ratio of two Gaussian densities of the readings", () => {
  const { shapes, data, result } = problem({});
  const columns = shapes.subMatrix(0, 29, 6, 7);
  const spread = columns.mmul(Matrix.from1DArray(2, 2, COVARIANCE)).mmul(columns.transpose());
  const evidence = [{ ...result[3].plain[0], phasor: [0.6, -0.8] as const }];
  const expected = columns.mmul(Matrix.from1DArray(2, 2, priorOf(undefined, [0.6, -0.8]).mean));
  for (const strength of [0.3, 1, 2]) {
    const covariance = Matrix.mul(spread, strength ** 2).add(Matrix.eye(30));
    const rest = Matrix.sub(data[0], Matrix.mul(expected, strength));
    const misfit = rest.transpose().mmul(inverse(covariance)).mmul(rest).trace();
    expect(logRatios(evidence, [FAULTS.unplated], INITIAL_PRIORS, [strength])[0]).toBeCloseTo(
      data[0].norm() ** 2 - misfit - Math.log(determinant(covariance)),
      8,
    );
  }
  expect(result.filter(({ found }) => found)).toEqual([]);
  expect(sensitivityOf(evidence, [FAULTS.unplated], INITIAL_PRIORS)).toBeCloseTo(expected.norm() ** 2, 8);
});

test.each([
  [{ 3: 3 }, [3]],
  [{ 2: 3, 3: 3 }, [2, 3]],
  [{ 2: 3, 4: 3 }, [2, 4]],
  [{ 0: 3, 2: 3, 3: 3, 6: 3 }, [0, 2, 3, 6]],
])("leaks %j are found, and not the vias between or beside them", (leaks, expected) => {
  const { result } = problem(leaks);
  expect([...result.keys()].filter((via) => result[via].found)).toEqual(expected);
  expect([...result.keys()].filter((via) => result[via].logOdds > 0)).toEqual(expected);
  expect(result.flatMap(({ rivals }) => rivals)).toEqual([]);
});

test("two vias that cannot be told apart share the leak's probability, and each names the other", () => {
  const { result } = problem({ 3: 3 }, { twins: [3, 4] });
  for (const via of [3, 4]) expect(1 / (1 + Math.exp(-result[via].logOdds))).toBeCloseTo(0.5, 1);
  expect([3, 4].map((via) => result[via].rivals.map(({ id }) => id))).toEqual([["V4"], ["V3"]]);
});

test("a leak with the phase that the feeds predict is likelier than one with the opposite phase", () => {
  const [along, against] = [3, -3].map((votes) => problem({ 3: 1.5 }, { feeds: [votes, 0] }).result[3].logOdds);
  expect(along).toBeGreaterThan(against + 3);
});

test("a lot's leaks show how hard its design is driven, and one leak alone hardly does", () => {
  const priorOf = ({ isOpen }) => {
    const size = isOpen ? 30 : 8;
    return { mean: [size, 0, 0, 0], covariance: [size ** 2 / 25, 0, 0, size ** 2 / 25] };
  };
  const leak = (size) => [{ information: [1, 0, 0, 1], side: [size, 0, 0, 0], isReal: false, phasor: [1, 0], priorOf }];
  const decibels = (sizes) => 20 * Math.log10(driveOf(sizes.map(leak), INITIAL_PRIORS));
  const mixed = [30, 27, 33, 29, 31, 30, 8, 7, 9, 8];
  expect(Math.abs(decibels([]))).toBeLessThan(1e-9);
  expect(Math.abs(decibels(mixed))).toBeLessThan(1.5);
  expect(Math.abs(decibels(mixed.map((size) => 3 * size)) - 20 * Math.log10(3))).toBeLessThan(1.5);
  expect(Math.abs(decibels([90]))).toBeLessThan(3);
});
