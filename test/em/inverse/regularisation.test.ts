import { expect, test } from "vitest";
import { solutionOf } from "../../../src/em/inverse/regularisation.js";
import { singularSystem } from "../../../src/em/inverse/singular-system.js";
import { asColumn } from "../../../src/numerics/linalg/matrix.js";
import { multiply, multiplyVector } from "../../../src/numerics/linalg/product.js";
import { svd } from "../../../src/numerics/linalg/svd.js";
import { errorDb, norm } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";

/** A matrix whose singular values fall tenfold every six, and data from a random solution at 40 dB SNR. */
function problem(rows, columns) {
  const random = seededRandom(rows);
  const draw = (count) => new Float64Array(2 * count).map(() => gaussian(random));
  const { u, v } = svd({ rows, columns, data: draw(rows * columns) });
  const a = multiply({ ...u, data: u.data.map((value, i) => value * 10 ** (-Math.floor(i / 2 / rows) / 6)) }, v, {
    adjointB: true,
  });
  const clean = multiplyVector(a, draw(columns));
  const noise = draw(rows);
  const b = clean.map((value, i) => value + (0.01 * noise[i] * norm(clean)) / norm(noise));
  const system = singularSystem(a);
  const projection = {
    values: system.values,
    projected: system.project(asColumn(b)).data,
    expand: (c) => system.expand(asColumn(c)).data,
  };
  return { a, b, clean, system, solve: (options) => solutionOf(projection, b, options) };
}

const SHAPES = { tall: problem(300, 60), wide: problem(80, 200) };

test.each(Object.entries(SHAPES))(
  "a %s matrix gives its singular values, and Tikhonov's normal equations hold",
  (_, { a, b, system, solve }) => {
    for (const i of [0, 6, 30]) expect(system.values[i] * 10 ** (i / 6)).toBeCloseTo(1, 3);
    const { coefficients, chosen } = solve();
    const residual = multiplyVector(a, coefficients).map((value, i) => b[i] - value);
    const gradient = multiplyVector(a, residual, { adjoint: true });
    expect(
      errorDb(
        gradient,
        coefficients.map((value) => value * chosen.weight ** 2),
      ),
    ).toBeLessThan(-60);
    expect(chosen.residual).toBeCloseTo(norm(residual) / norm(b), 6);
    expect(Math.abs(chosen.noise / 0.01 - 1)).toBeLessThan(0.15);
  },
);

const RULES = [{ rule: "evidence" }, { rule: "gcv" }, { rule: "l-curve" }, { noise: 0.01 }];
test.each(["tikhonov", "tsvd"].flatMap((solver) => RULES.map((rule) => ({ solver, ...rule }))))(
  "%j removes noise without blowing up",
  (options) => {
    for (const { a, clean, solve } of Object.values(SHAPES)) {
      const { coefficients } = solve(options);
      expect(errorDb(multiplyVector(a, coefficients), clean)).toBeLessThan(-43);
      expect(norm(coefficients)).toBeLessThan(20);
    }
  },
);

test("the L-curve's corner is not at a first component that the data hardly hold", () => {
  const values = Float64Array.of(1, 0.5, 0.2, 1e-3, 1e-4, 1e-5);
  const projected = Float64Array.of(1e-6, 0, 1, 0, 0.5, 0, 0.004, 0, 0.004, 0, 0.004, 0);
  const b = Float64Array.of(...projected, ...new Float64Array(88).fill(0.003));
  const { chosen } = solutionOf({ values, projected, expand: (c) => c }, b, { solver: "tsvd", rule: "l-curve" });
  expect(chosen.freedom).toBe(3);
});

test("a truncated SVD keeps whole components, and a stated noise level sets the residual", () => {
  const { solve } = SHAPES.tall;
  expect(Number.isInteger(solve({ solver: "tsvd" }).chosen.freedom)).toBe(true);
  expect(solve({ noise: 0.1 }).chosen.residual).toBeGreaterThan(0.085);
  expect(solve({ noise: 0.1 }).chosen.residual).toBeLessThanOrEqual(0.1);
  expect(solve({ noise: 1e-6 }).chosen.weight).toBe(solve().chosen.weight);
});
