import { type Command, InvalidArgumentError } from "commander";
import type { InterpolateOptions } from "../../pipelines/interpolate/interpolate.js";
import { INTERPOLATION_METHODS } from "../../src/scan/interpolation/methods.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "../common/flags.js";
import { example, namingFiles, warn } from "../common/messages.js";
import { checkOutputs } from "../common/outputs.js";
import { addScanOptions, readScanWith, type ScanFlags } from "../common/scan-options.js";

interface Flags extends ScanFlags, Omit<InterpolateOptions, "at"> {
  readonly out: string;
  readonly at?: string;
  readonly report?: string;
}

function parseStep(text: string): [number, number] {
  const steps = text.split(",").map(parsePositive);
  if (steps.length > 2) throw new InvalidArgumentError("Give one step, or two with a comma between.");
  return [steps[0], steps[steps.length - 1]];
}

const FLAGS = {
  method: ["--method <name>", "how to interpolate (default: spline)", INTERPOLATION_METHODS],
  step: ["--step <size>", "of a new grid, in mm or degrees; two give x,y or phi,theta or phi,z", parseStep],
  clusters: [
    "--clusters <k>",
    "one spline for each of k k-means clusters; auto finds k at the elbow",
    (text) => (text === "auto" ? text : parseWhole(text)),
  ],
  seed: ["--seed <n>", "of k-means (default: 1)", parseWhole],
} satisfies FlagTable<InterpolateOptions>;

async function run(path: string, flags: Flags): Promise<void> {
  const { writeWhole } = await import("../../src/formats/files.js");
  const { readPoints } = await import("../../src/formats/scan/read.js");
  const { writeScan } = await import("../../src/formats/scan/write.js");
  const { interpolate } = await import("../../pipelines/interpolate/interpolate.js");
  const { out, report, clusters } = flags;
  await checkOutputs([out, report], [path, flags.at], flags);
  const scan = await readScanWith(path, flags);
  const at = flags.at === undefined ? undefined : await readPoints(flags.at);
  const result = interpolate(scan, { ...optionsFrom(flags, FLAGS), at });
  if (report) {
    const { interpolationPage } = await import("../../pipelines/reports/interpolation-page.js");
    writeWhole(report, await interpolationPage(scan, result));
  }
  writeScan(out, result.scan);
  warn(result.scan.warnings);
  if (clusters) console.error(`clusters: ${result.clusters.map(({ count }) => count).join(", ")}`);
}

export function register(program: Command): void {
  const command = program
    .command("interpolate")
    .description("fill a scan's gaps, as of a checkerboard, or move it to another grid on the same surface")
    .argument("<scan>", "on a plane, a sphere or a cylinder")
    .requiredOption("--out <scan>", "the scan to write")
    .option("--at <points>", "where to interpolate: a scan, or positions alone")
    .option("--report <file>", "a page with the field before and after, the elbow and the clusters");
  addScanOptions(addFlags(command, FLAGS))
    .addHelpText(
      "after",
      example(
        "interpolate checkerboard.csv --method natural --out filled.csv",
        "interpolate sphere.csv --step 2 --clusters auto --out fine.csv --report clusters.html",
      ),
    )
    .action(namingFiles(run));
}
