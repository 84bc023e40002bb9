import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import type { FarFieldInputs } from "../../pipelines/farfield/files.js";
import type { GainReference } from "../../pipelines/farfield/gain.js";
import type { InputRecord } from "../../pipelines/results/result-file.js";
import { METHODS } from "../../src/em/methods.js";
import { InputError } from "../../src/runtime/errors.js";
import { formatFrequency } from "../../src/scan/select.js";
import { parseBox, parseFrequency, parseNumber, parsePositive } from "../common/arguments.js";
import { defineCommand, warn } from "../common/command.js";
import { DEVICE_FLAGS, readFitInputs, surfaceFile, writeCurrentsFiles } from "../common/device-options.js";
import { type FlagsOf, required } from "../common/flags.js";
import { readScanWith, scanOptionsFrom } from "../common/scan-options.js";

const FLAGS = {
  out: required("--out <pattern>", "the pattern to write: .csv, .ffd, .ffs, .ffe, .cut or .sph"),
  method: [
    "--method <name>",
    "how the device is modelled (default: dipoles, or spherical on a full sphere)",
    METHODS,
    { exact: true },
  ],
  stepDeg: ["--step <deg>", "of theta and phi (default: 2)", parsePositive],
  coPolarDeg: ["--co-polar <deg>", "the co-polar direction from x towards y (default: that at the peak)", parseNumber],
  calibrated: [
    "--calibrated",
    "the readings are peak V/m or A/m: give the radiated power (default: with --probe-factor)",
  ],
  reference: ["--reference <scan>", "give the gain, by comparison with this scan of a reference antenna"],
  gainDbi: ["--reference-gain <dBi>", "that antenna's gain: 15.2, or 8GHz=14.9,10GHz=16.4", parseGains],
  uncertaintyDb: ["--reference-uncertainty <dB>", "of that gain, to be counted in the result's", parsePositive],
  referenceBox: ["--reference-box <x0,y0,z0,x1,y1,z1>", "its extent in mm (default: found from its scan)", parseBox],
  summary: ["--summary <file>", "write the printed figures as JSON"],
  report: ["--report <file>", "write a page with cuts, the pattern, the currents, the residual and the L-curve"],
  ...DEVICE_FLAGS,
} as const;
type Flags = FlagsOf<typeof FLAGS>;

/** "15.2", or "8GHz=14.9,10GHz=16.4". */
function parseGains(text: string): GainReference["gainDbi"] {
  if (!text.includes("=")) return parseNumber(text);
  return text.split(",").map((entry) => {
    const [frequency, gain = ""] = entry.split("=");
    return { frequency: parseFrequency(frequency), gainDbi: parseNumber(gain) };
  });
}

/** The reference's scan is read with the same flags as the device's. */
async function referenceFrom(flags: Flags): Promise<GainReference | undefined> {
  const { reference, referenceBox: box, gainDbi, uncertaintyDb } = flags;
  if (reference === undefined && gainDbi === undefined && !box && !uncertaintyDb) return undefined;
  if (reference === undefined || gainDbi === undefined)
    throw new InputError(
      "gain needs a reference antenna's scan and its gain",
      "Give --reference and --reference-gain.",
    );
  return { scan: await readScanWith(reference, flags), box, gainDbi, uncertaintyDb };
}

/** The names and hashes of the files that were read. A pipe cannot be read twice, so it has no hash. */
async function inputsOf(paths: readonly string[], flags: Flags): Promise<FarFieldInputs> {
  const { recordFile, recordScan } = await import("../../pipelines/batch/hashes.js");
  const { reference, probePattern, probeFactor } = flags;
  const records = (given: readonly (string | undefined)[], record = recordFile): InputRecord[] | undefined => {
    const found = given
      .filter((path): path is string => path !== undefined && existsSync(path))
      .map((path) => {
        const stats = statSync(path);
        return { path: basename(path), sha256: stats.isFile() || stats.isDirectory() ? record(path).sha256 : "" };
      });
    return found.length > 0 ? found : undefined;
  };
  const files = {
    scan: records(paths, recordScan),
    reference: records([reference], recordScan),
    probe_pattern: records([probePattern]),
    probe_factor: records([probeFactor]),
    surface: records([surfaceFile(flags)]),
  };
  return { files, read: scanOptionsFrom(flags) };
}

export const register = defineCommand({
  name: "farfield",
  description: "find a device's far-field pattern from a planar, spherical, cylindrical or scattered scan",
  arguments: [["<scan...>", "E or H: with phase, or magnitudes on two surfaces, in one file or several"]],
  blamesArguments: true,
  flags: FLAGS,
  examples: [
    "farfield plane.csv --box=-44,-34,0,43,31,0 --out pattern.csv --report pattern.html",
    "farfield sphere.csv --surface horn.stl --mask=-5,-5,-90,5,5,-40 --currents horn.vtk --out horn.ffd",
  ],
  async run(flags, [paths]) {
    const { writeWhole } = await import("../../src/formats/files.js");
    const { patternFormatOf, writePatterns } = await import("../../src/formats/pattern/write.js");
    const { unitName } = await import("../../src/formats/scan/read.js");
    const { farField, resolvedPattern } = await import("../../pipelines/farfield/farfield.js");
    const { polarisationColumns, summaryJson } = await import("../../pipelines/farfield/files.js");
    const { beamFacts } = await import("../../pipelines/farfield/summary.js");
    const { fitDetail } = await import("../../pipelines/reconstruct/model.js");
    const { wantsMesh } = await import("../../pipelines/reconstruct/options.js");
    const { out, method, summary, report, stepDeg, coPolarDeg } = flags;
    const format = patternFormatOf(out);
    const { scan, device, currents } = await readFitInputs(paths, flags);
    const result = await farField(scan, {
      ...device,
      // Spherical waves have no currents to write.
      method: method ?? (currents.length > 0 && !wantsMesh(device) ? "dipoles" : undefined),
      reference: await referenceFrom(flags),
      calibrated: flags.calibrated ?? (flags.probeFactor === undefined ? undefined : true),
      stepDeg,
      coPolarDeg,
    });
    const patterns = result.frequencies.map((field) => (format === "sph" ? resolvedPattern(field) : field.pattern));
    writePatterns(out, patterns, (pattern) => polarisationColumns(result.frequencies[patterns.indexOf(pattern)]));
    await writeCurrentsFiles(
      currents,
      result.frequencies.map(({ device }) => device),
    );
    const inputs = (summary || report) && (await inputsOf(paths, flags));
    if (summary && inputs) writeWhole(summary, summaryJson(result, inputs));
    if (report && inputs) {
      const { farFieldPage } = await import("../../pipelines/reports/farfield/page.js");
      writeWhole(report, await farFieldPage(result, paths.map(unitName).join(" and "), inputs));
    }
    warn(result.warnings);
    for (const { summary: figures } of result.frequencies) {
      const lines = [...beamFacts(figures), ["Fit", fitDetail(figures)]].map(
        ([label, value]) => `  ${label}: ${value}`,
      );
      console.log([formatFrequency(figures.frequency_hz), ...lines].join("\n"));
    }
  },
});
