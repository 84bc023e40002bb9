import { parseNumber, parseNumbers, repeated } from "../common/arguments.js";
import { defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

const FLAGS = {
  out: required("--out <file>", "the scan CSV to write"),
  shiftsMm: [
    "--shift <dx,dy>",
    "mm to add to a scan's positions; give one for each scan, in order",
    repeated((text) => parseNumbers<[number, number]>(text, 2, "Give two numbers in mm: dx,dy.")),
  ],
  firstLoop: ["--first-loop <component>", "what the loop at the lowest x and y measures", ["hx", "hy"]],
  align: ["--align <method>", "how to match gain and phase (default: overlap)", ["overlap", "smooth", "none"]],
  limitDb: ["--limit <dB>", "refuse scans that differ by more (default: -15)", parseNumber],
  ...SCAN_FLAGS,
} as const;

export const register = defineCommand({
  name: "merge",
  description: "join the shifted scans of a probe array into one finer scan",
  arguments: [["<scans...>", "scan files, or a folder of them"]],
  flags: FLAGS,
  examples: ["merge shifts/ --out scan.csv", "merge a.csv b.csv --shift 0,0 --shift 10,0 --out scan.csv"],
  async run(flags, [paths]) {
    const { mergeScanFiles } = await import("../../pipelines/merge.js");
    const { out, shiftsMm, firstLoop, align, limitDb } = flags;
    const options = { shiftsMm, firstLoop, align, limitDb, reading: scanOptionsFrom(flags) };
    const { scan, gains } = await mergeScanFiles(paths, out, options);
    console.error(`merged ${gains[0].length} scans into ${scan.maps[0].points.length / 3} points`);
    warn(scan.warnings);
  },
});
