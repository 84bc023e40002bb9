import { join } from "node:path";
import { InvalidArgumentError } from "commander";
import type { NoiseOptions } from "../../pipelines/noise/analyse-noise.js";
import { parseBox, parsePositive, parseWhole } from "../common/arguments.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { readScanWith, SCAN_FLAGS } from "../common/scan-options.js";

function parseDetector(text: string): NoiseOptions["detector"] {
  const [sensitivity, power, ...rest] = text.split(",").map(parsePositive);
  if (power === undefined || rest.length > 0) throw new InvalidArgumentError("Give k in V/W and P0 in W, as 500,1e-6.");
  return { sensitivity, power };
}

export const register = defineCommand({
  name: "noise",
  description: "find coherence, SNR and the noise spectrum from repeated scans, and the error band of the results",
  arguments: [["<scans...>", "two or more repeats of one scan, or their folder"]],
  flags: {
    out: required("--out <folder>", "gets noise.json, mean.csv, index.html and, with --box, the bands"),
    box: ["--box <x0,y0,z0,x1,y1,z1>", "the device's extent in mm: carry the noise to currents and pattern", parseBox],
    detector: ["--detector <k,P0>", "a square-law detector's V/W and mean power in W: add its spectrum", parseDetector],
    seed: ["--seed <n>", "of the draws behind the band (default: 1)", parseWhole],
    ...SCAN_FLAGS,
  },
  examples: ["noise first.csv second.csv third.csv --box=-44,-34,0,43,31,0 --out noise"],
  async run(flags, [paths]) {
    const { writeWhole } = await import("../../src/formats/files.js");
    const { listScans } = await import("../../src/formats/scan/read.js");
    const { formatFrequency } = await import("../../src/scan/select.js");
    const { analyseNoise } = await import("../../pipelines/noise/analyse-noise.js");
    const { noiseFiles } = await import("../../pipelines/reports/noise.js");
    const { out, box, detector, seed } = flags;
    const names = await listScans(paths);
    const scans = await Promise.all(names.map((path) => readScanWith(path, flags)));
    const analysis = analyseNoise(scans, { box, detector, seed, names });
    const files = await noiseFiles(analysis);
    const outputs = Object.keys(files).map((name) => join(out, name));
    await checkOutputs(outputs, names, flags);
    for (const [name, text] of Object.entries(files)) writeWhole(join(out, name), text);
    warn(analysis.mean.warnings);
    for (const { frequency, snrDb, coherence } of analysis.frequencies) {
      console.log(`${formatFrequency(frequency)}: SNR ${snrDb.toFixed(1)} dB, coherence ${coherence.toFixed(6)}`);
    }
  },
});
