import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { posteriorCovariance } from "../../src/numerics/linear-model.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import { mostInformative } from "../../src/sampling/greedy.js";

const random = seededRandom(5);
const draw = (rows, columns) => Matrix.random(rows, columns, { random: () => gaussian(random) });
const ours = (m) => ({ rows: m.rows, columns: m.columns, values: Float64Array.from(m.transpose().to1DArray()) });
const sourcesGiven = (measured, noise) =>
  inverse(measured.transpose().mmul(measured).div(noise).add(Matrix.eye(measured.columns)));

test.each([3, 9])("the posterior after %i readings of 6 sources is the textbook's", (rows) => {
  const [measured, wanted] = [draw(rows, 6), draw(4, 6)];
  const expected = wanted.mmul(sourcesGiven(measured, 0.3)).mmul(wanted.transpose()).to1DArray();
  const { values } = posteriorCovariance(ours(measured), ours(wanted), 0.3);
  for (const [i, value] of expected.entries()) expect(values[i]).toBeCloseTo(value, 10);
});

test("the greedy picks are those of a search that inverts afresh, whatever the phase of each reading", () => {
  const [readings, goals] = [draw(14, 8), draw(3, 8)];
  const searched = [];
  while (searched.length < 7) {
    const left = [...new Array(14).keys()].filter((row) => !searched.includes(row));
    const variances = left.map((row) =>
      goals
        .mmul(sourcesGiven(readings.subMatrixRow([...searched, row]), 0.5))
        .mmul(goals.transpose())
        .trace(),
    );
    searched.push(left[variances.indexOf(Math.min(...variances))]);
  }
  const turned = (m) => ({
    ...{ rows: m.rows, columns: m.columns },
    data: new Float64Array(2 * m.size).map((_, at) => {
      const [i, j] = [(at >> 1) % m.rows, Math.floor((at >> 1) / m.rows)];
      return m.get(i, j) * (at & 1 ? Math.sin(i - j) : Math.cos(i - j));
    }),
  });
  for (const form of [ours, turned]) {
    const [covariance, crossCovariance] = [readings, goals].map((rows) => form(rows.mmul(readings.transpose())));
    const pointIndex = new Int32Array(14).map((_, i) => i);
    expect(mostInformative({ covariance, crossCovariance, noise: 0.5, pointIndex }, 7)).toEqual(searched);
  }
});
