// Distance-weighted KNN beside scikit-learn's: fit and predict, one thread, in CPU seconds.
import { execFileSync } from "node:child_process";
import { largestInRows } from "../models/feature-matrix.js";
import { fitKnn, knnScorer } from "../models/knn.js";
import { gaussian, seededRandom } from "../src/numerics/random.js";
import { packagePath } from "../src/runtime/package.js";

const COUNT = 50_000;
const NEIGHBOURS = 10;
const CLASSES = 7;

function compare(width: number): Record<string, number | string> {
  const random = seededRandom(width);
  const labels = Int32Array.from({ length: COUNT }, (_, i) => i % CLASSES);
  const [rows, queries] = [0, 1].map(() =>
    Float64Array.from(
      { length: COUNT * width },
      (_, n) => gaussian(random) + (((labels[Math.floor(n / width)] + 1) >> (n % width)) & 1) * 2,
    ),
  );
  const sample = { width, classes: CLASSES, rows, labels, weights: new Float64Array(COUNT).fill(1) };
  const start = process.cpuUsage();
  const scores = knnScorer(fitKnn(sample, NEIGHBOURS), sample)(queries);
  const { user, system } = process.cpuUsage(start);

  const input = Buffer.concat([rows, queries, Float64Array.from(labels)].map(({ buffer }) => Buffer.from(buffer)));
  const command = [packagePath("bench", "knn.py"), ...[COUNT, width, NEIGHBOURS].map(String)];
  const env = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
  const peer = JSON.parse(execFileSync(process.env.PYTHON ?? "/usr/bin/python3", command, { input, env }).toString());
  const differing = largestInRows(scores, CLASSES).filter((call, i) => call !== peer.calls[i]).length;
  return {
    label: `${width} features`,
    seconds: (user + system) / 1e6,
    peerSeconds: peer.seconds,
    error: `${differing} calls differ`,
  };
}

console.log(JSON.stringify([3, 8].map(compare)));
