import type { Command } from "commander";
import type { MergeOptions } from "../../pipelines/merge.js";
import { parseNumber, parseNumbers, repeated } from "../common/arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "../common/flags.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

const FLAGS: Required<FlagTable<MergeOptions>> = {
  shiftsMm: [
    "--shift <dx,dy>",
    "mm to add to a scan's positions; give one for each scan, in order",
    repeated((text) => parseNumbers(text, 2, "Give two numbers in mm: dx,dy.")),
  ],
  firstLoop: ["--first-loop <component>", "what the loop at the lowest x and y measures", ["hx", "hy"]],
  align: ["--align <method>", "how to match gain and phase (default: overlap)", ["overlap", "smooth", "none"]],
  limitDb: ["--limit <dB>", "refuse scans that differ by more (default: -15)", parseNumber],
};

export function register(program: Command): void {
  const command = program
    .command("merge")
    .description("join the shifted scans of a probe array into one finer scan")
    .argument("<scans...>", "scan files, or a folder of them")
    .requiredOption("--out <file>", "the scan CSV to write");
  addScanOptions(addFlags(command, FLAGS))
    .addHelpText(
      "after",
      example("merge shifts/ --out scan.csv", "merge a.csv b.csv --shift 0,0 --shift 10,0 --out scan.csv"),
    )
    .action(async (paths: string[], flags: ScanFlags & MergeOptions & { readonly out: string }) => {
      const { mergeScanFiles } = await import("../../pipelines/merge.js");
      const options = { ...optionsFrom(flags, FLAGS), reading: scanOptionsFrom(flags) };
      const { scan, gains } = await mergeScanFiles(paths, flags.out, options);
      console.error(`merged ${gains[0].length} scans into ${scan.maps[0].points.length / 3} points`);
      warn(scan.warnings);
    });
}
