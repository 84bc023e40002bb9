import { expect, test } from "vitest";
import { coherentRatio } from "../../features/leak-phase.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";

const outputs = (values) => values.map((value) => ({ value, expected: 4 }));
const thrice = (value) => [value, value, value];

test("a weak leak is credible with the expected phase, and not with the opposite one", () => {
  const [along, unknown, against] = [0.93, 0, -0.93].map((cos) =>
    coherentRatio(outputs(thrice([1.6, 0])), thrice([cos, 0]), 1),
  );
  expect(along).toBeGreaterThan(unknown + 2);
  expect(against).toBeLessThan(0);
});

test("it is a ratio of densities: over the outputs of sound vias, its exponential has a mean of 1", () => {
  const random = seededRandom(3);
  let total = 0;
  for (let trial = 0; trial < 20_000; trial++) {
    const draw = random();
    const rms = Math.sqrt((draw < 0.98 ? 1 : draw < 0.99 ? 3 : 10) / 2);
    total += Math.exp(coherentRatio(outputs([[rms * gaussian(random), rms * gaussian(random)]]), [[0.6, 0.6]], 0.1));
  }
  expect(total / 20_000).toBeCloseTo(1, 1);
});
