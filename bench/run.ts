// Prints the table of docs/speed.md. Every measurement is a process of its own.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Argument, Command } from "commander";
import { parseWhole } from "../cli/common/arguments.js";
import { firstBoard, furtherBoards, hundredBoards, registered, tenBoards } from "./speed/diagnose-rows.js";
import { largePlane, largeSphere, rwgTransform } from "./speed/farfield-rows.js";
import { complexProduct, help, operatorScaling, scriptRows } from "./speed/kernel-rows.js";
import { Missing, type Result, type Settings } from "./speed/process.js";
import { HEADER, noteLine, resultLine } from "./speed/table.js";

const ROWS: Record<string, (settings: Settings) => Result[] | Promise<Result[]>> = {
  "first-board": firstBoard,
  "further-boards": furtherBoards,
  "hundred-boards": hundredBoards,
  "ten-boards": tenBoards,
  register: registered,
  rwg: (settings) => rwgTransform(settings),
  // A tenth of the scan's wavelength, the usual size for RWG functions.
  "rwg-fine": (settings) => rwgTransform(settings, 8.6),
  product: (settings) => complexProduct(settings, "wasm"),
  "product-openblas": (settings) => complexProduct(settings, "openblas"),
  knn: (settings) => scriptRows(settings, "knn.ts", "weighted KNN, 50,000 rows × 50,000 queries"),
  plane: (settings) => largePlane(settings),
  "plane-jitter": (settings) => largePlane(settings, 0.2),
  sphere: largeSphere,
  scaling: operatorScaling,
  sampling: (settings) =>
    scriptRows(settings, "sampling-speed.ts", "choosing 400 points from 17,000", { seconds: 10, peakBytes: 1e9 }),
  csv: (settings) => scriptRows(settings, "csv-speed.ts", "reading CSV", { seconds: 3, peakBytes: 5e8 }),
  help,
};

/** Debian's packages of NumPy and SciPy belong to the system's Python, which need not be first on the path. */
const PYTHON = process.env.PYTHON ?? (existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3");

async function linesOf(name: string, settings: Settings): Promise<string[]> {
  try {
    return (await ROWS[name](settings)).map(resultLine);
  } catch (error) {
    if (error instanceof Missing) return [noteLine(name, `skipped: ${error.message}`)];
    console.error(error);
    process.exitCode = 1;
    return [noteLine(name, "**failed**")];
  }
}

async function run(names: readonly string[], flags: Omit<Settings, "scratch">): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "nearscope-bench-"));
  console.log(`${cpus()[0].model}, ${flags.threads} threads, Node ${process.versions.node}.\n\n${HEADER}`);
  try {
    for (const name of names.length > 0 ? names : Object.keys(ROWS)) {
      console.log((await linesOf(name, { ...flags, scratch })).join("\n"));
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

await new Command("npm run bench --")
  .addArgument(new Argument("[rows...]", "all by default").choices(Object.keys(ROWS)))
  .option("--threads <n>", "for both sides", parseWhole, 2)
  .option("--repeats <n>", "runs of each short measurement", parseWhole, 3)
  .option("--python <path>", "with NumPy, SciPy and scikit-learn", PYTHON)
  .option("--yardstick <path>", "the NumPy via detector to time ten boards against", (path) => resolve(path))
  .action(run)
  .parseAsync();
