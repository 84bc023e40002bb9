// Times the scan reader on a board's scan and on a million rows, beside csv-parse. Run: npx tsx bench/csv-speed.ts
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";
import { readScan } from "../src/formats/scan/read.js";
import { gaussian, seededRandom, shuffled } from "../src/numerics/random.js";
import { packagePath } from "../src/runtime/package.js";

const TARGET = { seconds: 3, megabytes: 500 };
const READERS: Record<string, (path: string) => unknown> = {
  nearscope: readScan,
  "csv-parse": (path) => (parse(readFileSync(path), { from: 2 }) as string[][]).map((row) => row.map(Number)),
};

interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakBytes: number;
}

/** The cost of one read, averaged over `repeats` after as many to warm up. */
async function measure(reader: string, path: string, repeats: number): Promise<Cost> {
  for (let i = 0; repeats > 1 && i < repeats; i++) await READERS[reader](path);
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  for (let i = 0; i < repeats; i++) await READERS[reader](path);
  const { user, system } = process.cpuUsage(cpu);
  // The peak that getrusage gives on Linux includes the parent's, so the kernel's own figure is preferred.
  const status = process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "";
  const kilobytes = Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
  return {
    seconds: (performance.now() - start) / 1e3 / repeats,
    cpuSeconds: (user + system) / 1e6 / repeats,
    peakBytes: kilobytes * 1024,
  };
}

/** Measures in a fresh process, so that the peak memory is the reader's own, and prints a line. */
function report(label: string, reader: string, path: string, repeats = 1): Cost & { label: string } {
  const script = [...process.execArgv, fileURLToPath(import.meta.url), reader, path, String(repeats)];
  const cost: Cost = JSON.parse(execFileSync(process.execPath, script, { encoding: "utf8" }));
  const [wall, cpu] = [cost.seconds, cost.cpuSeconds].map((seconds) => (1e3 * seconds).toFixed(1).padStart(8));
  console.log(
    `${label.padEnd(40)}${reader.padEnd(10)}${wall} ms ${cpu} ms of CPU ${(cost.peakBytes / 1e6).toFixed(0).padStart(5)} MB`,
  );
  return { label, ...cost };
}

/** Two components on 500 × 500 points at four frequencies. */
function millionRows(digits: number): string[] {
  const random = seededRandom(1);
  return Array.from({ length: 1e6 }, (_, i) => {
    const values = [0, 1, 2, 3].map(() => (1e-3 * gaussian(random)).toPrecision(digits));
    return [3e9 + 2e8 * Math.floor(i / 250_000), (i % 500) / 2, (Math.floor(i / 500) % 500) / 2, -3, ...values].join(
      ",",
    );
  });
}

function compareReaders(folder: string): void {
  const path = join(folder, "scan.csv");
  const write = (rows: string[]): string => {
    writeFileSync(path, `frequency_hz,x_mm,y_mm,z_mm,hx_re,hx_im,hy_re,hy_im\n${rows.join("\n")}\n`);
    return path;
  };
  const rows = millionRows(6);
  const cases = [
    report(
      "a board's scan, gzipped, warm",
      "nearscope",
      packagePath("datasets", "boards", "coupler", "back", "u01.csv.gz"),
      30,
    ),
    {
      ...report("a million rows", "nearscope", write(rows)),
      peerSeconds: report("a million rows", "csv-parse", path).seconds,
    },
    report("a million rows, shuffled", "nearscope", write(shuffled(rows, seededRandom(2)))),
    report("a million rows, 17 digits", "nearscope", write(millionRows(17))),
  ];
  console.log(`The target for a million rows is ${TARGET.seconds} s and ${TARGET.megabytes} MB.`);
  console.log(JSON.stringify(cases));
}

const [reader, path, repeats] = process.argv.slice(2);
if (reader) console.log(JSON.stringify(await measure(reader, path, Number(repeats))));
else {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-bench-"));
  try {
    compareReaders(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
