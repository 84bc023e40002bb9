import { expect, test } from "vitest";
import { samplingCase } from "../../../bench/sampling-score.js";
import { addNoise } from "../../../pipelines/noise/add-noise.js";
import { sample } from "../../../pipelines/sample/sample.js";
import { packagePath } from "../../../src/runtime/package.js";

// The fields and the answers come from NEC2. bench/sampling-accuracy.ts runs the full table.
const open = (name) => samplingCase(packagePath("datasets", "antennas", name));

test("120 points of the yagi's plane beat the target and a uniform grid, and the estimate is within 6 dB", async () => {
  const { box, pool, errorOf } = await open("yagi");
  const { scan, estimatedErrorDb } = sample(pool, { box, budget: 120 });
  const error = await errorOf(scan);
  expect(error).toBeLessThan(-40);
  expect(error).toBeLessThan((await errorOf(sample(pool, { strategy: "uniform", budget: 120 }).scan)) - 10);
  expect(Math.abs(estimatedErrorDb - error)).toBeLessThan(6);
});

test("a noisy cylinder stops at its target, within 6 dB of the far field's true error", async () => {
  const { box, pool, errorOf } = await open("collinear");
  const { scan, route, estimatedErrorDb } = sample(addNoise(pool, { snrDb: 30 }), { box, targetErrorDb: -28 });
  expect(route.points.length / 3).toBeLessThan(100);
  expect(estimatedErrorDb).toBeLessThanOrEqual(-28);
  expect(Math.abs(estimatedErrorDb - (await errorOf(scan)))).toBeLessThan(6);
});
