import { InvalidArgumentError } from "commander";
import { INTERPOLATION_METHODS } from "../../src/scan/interpolation/methods.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { readScanWith, SCAN_FLAGS } from "../common/scan-options.js";

function parseStep(text: string): [number, number] {
  const steps = text.split(",").map(parsePositive);
  if (steps.length > 2) throw new InvalidArgumentError("Give one step, or two with a comma between.");
  return [steps[0], steps[steps.length - 1]];
}

export const register = defineCommand({
  name: "interpolate",
  description: "fill a scan's gaps, as of a checkerboard, or move it to another grid on the same surface",
  arguments: [["<scan>", "on a plane, a sphere or a cylinder"]],
  blamesArguments: true,
  flags: {
    out: required("--out <scan>", "the scan to write"),
    at: ["--at <points>", "where to interpolate: a scan, or positions alone"],
    report: ["--report <file>", "a page with the field before and after, the elbow and the clusters"],
    method: ["--method <name>", "how to interpolate (default: spline)", INTERPOLATION_METHODS],
    step: ["--step <size>", "of a new grid, in mm or degrees; two give x,y or phi,theta or phi,z", parseStep],
    clusters: [
      "--clusters <k>",
      "one spline for each of k k-means clusters; auto finds k at the elbow",
      (text: string) => (text === "auto" ? text : parseWhole(text)),
    ],
    seed: ["--seed <n>", "of k-means (default: 1)", parseWhole],
    ...SCAN_FLAGS,
  },
  examples: [
    "interpolate checkerboard.csv --method natural --out filled.csv",
    "interpolate sphere.csv --step 2 --clusters auto --out fine.csv --report clusters.html",
  ],
  async run(flags, [path]) {
    const { writeWhole } = await import("../../src/formats/files.js");
    const { readPoints } = await import("../../src/formats/scan/read.js");
    const { writeScan } = await import("../../src/formats/scan/write.js");
    const { interpolate } = await import("../../pipelines/interpolate/interpolate.js");
    const { out, report, method, step, clusters, seed } = flags;
    await checkOutputs([out, report], [path, flags.at], flags);
    const scan = await readScanWith(path, flags);
    const at = flags.at === undefined ? undefined : await readPoints(flags.at);
    const result = interpolate(scan, { method, step, clusters, seed, at });
    if (report) {
      const { interpolationPage } = await import("../../pipelines/reports/interpolation-page.js");
      writeWhole(report, await interpolationPage(scan, result));
    }
    writeScan(out, result.scan);
    warn(result.scan.warnings);
    if (clusters) console.error(`clusters: ${result.clusters.map(({ count }) => count).join(", ")}`);
  },
});
