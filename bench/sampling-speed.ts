// Time and peak memory of choosing 400 points from the 17,161 of yagi/plane-dense. The target is 10 s and 1 GB.
// Usage: npx tsx bench/sampling-speed.ts
import { sample } from "../pipelines/sample/sample.js";
import { packagePath } from "../src/runtime/package.js";
import { samplingCase } from "./sampling-score.js";

const { box, pool, errorOf } = await samplingCase(packagePath("datasets", "antennas", "yagi"));
const [start, cpu] = [performance.now(), process.cpuUsage()];
const { scan } = sample(pool, { box, budget: 400 });
const [seconds, { user, system }] = [(performance.now() - start) / 1000, process.cpuUsage(cpu)];
const peakBytes = process.resourceUsage().maxRSS * 1024;
const error = `${(await errorOf(scan)).toFixed(0)} dB`;
console.log(JSON.stringify({ seconds, cpuSeconds: (user + system) / 1e6, peakBytes, error }));
