// The error of each strategy at the same budget, and of the stopping rule, with no noise and at 30 dB SNR.
// Usage: npx tsx bench/sampling-accuracy.ts [ANTENNA_FOLDER BUDGET_OR_TARGET_DB...]
import { basename } from "node:path";
import { addNoise } from "../pipelines/noise/add-noise.js";
import { sample } from "../pipelines/sample/sample.js";
import { packagePath } from "../src/runtime/package.js";
import { samplingCase } from "./sampling-score.js";

const bundled = (name: string): string => packagePath("datasets", "antennas", name);
const [, , given, ...numbers] = process.argv;
const runs: [folder: string, sizes: number[]][] = given
  ? [[given, numbers.map(Number)]]
  : [
      [bundled("yagi"), [120, 348, -30, -50]],
      [bundled("array"), [300, 426, -35]],
      [bundled("collinear"), [50, -30]],
    ];

for (const [folder, sizes] of runs) {
  const { box, pool: clean, errorOf } = await samplingCase(folder);
  for (const size of sizes) {
    // Noise puts a floor under the error, so only a target near it is tried with noise.
    for (const snrDb of size < -30 ? [undefined] : [undefined, 30]) {
      const pool = snrDb ? addNoise(clean, { snrDb }) : clean;
      const { scan, route, estimatedErrorDb } = sample(
        pool,
        size < 0 ? { box, targetErrorDb: size, budget: 800 } : { box, budget: size },
      );
      const budget = route.points.length / 3;
      const figures = [`uncertainty ${(await errorOf(scan)).toFixed(1)}`, `estimate ${estimatedErrorDb?.toFixed(1)}`];
      for (const strategy of size < 0 ? [] : (["thesis", "uniform"] as const)) {
        figures.push(`${strategy} ${(await errorOf(sample(pool, { strategy, budget }).scan)).toFixed(1)}`);
      }
      const label = [basename(folder), size < 0 && `target ${size} dB`, snrDb && `SNR ${snrDb} dB`, `${budget} points`];
      console.log(`${label.filter(Boolean).join(", ")}: ${figures.join(", ")} dB`);
    }
  }
}
