import { determinant, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { surprise } from "../../../src/numerics/linalg/small.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

test.each([4, 2, 0])("the surprise is that of a Gaussian density, for a prior of rank %i", (rank) => {
  const random = seededRandom(rank);
  const drawn = (rows, columns, size) => Matrix.rand(rows, columns, { random: () => size * gaussian(random) });
  const root = drawn(4, rank || 1, rank && 5);
  const [seen, mean, white] = [root.mmul(root.transpose()), drawn(4, 2, 3), drawn(4, 2, 4)];
  const [a, m, z] = [seen, mean, white].map((matrix) => Float64Array.from(matrix.to1DArray()));
  for (const strength of [0.03, 1, 30]) {
    const covariance = Matrix.mul(seen, strength ** 2).add(Matrix.eye(4));
    const rest = Matrix.sub(white, Matrix.mul(mean, strength));
    const expected = rest.transpose().mmul(inverse(covariance)).mmul(rest).trace() + Math.log(determinant(covariance));
    expect(surprise(a, m, z, strength) / expected).toBeCloseTo(1, 8);
  }
});
