import { expect, test } from "vitest";
import { alarmLimit } from "../../models/alarm-limit.js";
import { seededRandom } from "../../src/numerics/random.js";

test.each([0.3, 2, 40])("%f of a new sample pass the limit, on average, when the tail is exponential", (allowed) => {
  const random = seededRandom(4);
  const passing = Array.from({ length: 300 }, () => {
    const sample = Array.from({ length: 1000 }, () => -Math.log(1 - random()));
    return 1000 * Math.exp(-alarmLimit(sample, allowed));
  }).sort((a, b) => a - b);
  expect(passing[150] / allowed).toBeGreaterThan(0.8);
  expect(passing[150] / allowed).toBeLessThan(1.25);
});

test("one example is its own limit", () => {
  expect(alarmLimit([3], 0.1)).toBe(3);
});
