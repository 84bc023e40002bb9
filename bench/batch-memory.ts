// Peak memory and time of `diagnose` on 100 and on 1,000 boards, each in its own process, with the design cached.
// Usage: npm run build && npx tsx bench/batch-memory.ts [more flags for diagnose, such as --no-report]
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../src/runtime/package.js";

const design = packagePath("datasets", "boards", "line");
const sources = readdirSync(join(design, "back"));
const scratch = mkdtempSync(join(tmpdir(), "nearscope-bench-"));

/** Makes the process leave its own peak resident size, in KiB, which covers all its threads. */
const PEAK_REPORTER = `import { writeFileSync } from "node:fs"; import { isMainThread } from "node:worker_threads";
if (isMainThread) process.on("exit", () => writeFileSync(process.env.PEAK_FILE, String(process.resourceUsage().maxRSS)));`;

function measure(boards: number): Record<string, number> {
  const [scans, out, peakFile] = ["scans", "out", "peak"].map((name) => join(scratch, `${name}-${boards}`));
  mkdirSync(scans);
  for (let i = 0; i < boards; i++) {
    copyFileSync(join(design, "back", sources[i % sources.length]), join(scans, `u${i}.csv.gz`));
  }
  const node = ["--import", `data:text/javascript,${encodeURIComponent(PEAK_REPORTER)}`];
  const command = ["diagnose", scans, "--board", join(design, "board.json"), "--out", out, ...process.argv.slice(2)];
  const env = { ...process.env, PEAK_FILE: peakFile, XDG_CACHE_HOME: join(scratch, "cache") };
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [...node, packagePath("dist", "cli", "main.js"), ...command], {
    env,
  });
  if (status !== 0) throw new Error(`diagnose failed: ${stderr}`);
  return {
    boards,
    "time (s)": Math.round((performance.now() - start) / 100) / 10,
    "peak memory (MiB)": Math.round(Number(readFileSync(peakFile, "utf8")) / 1024),
    "index.html (KiB)": Math.round((statSync(join(out, "index.html"), { throwIfNoEntry: false })?.size ?? 0) / 1024),
  };
}

try {
  // One board fills the cache.
  measure(1);
  console.table([measure(100), measure(1000)]);
} finally {
  rmSync(scratch, { recursive: true });
}
