import type { Command } from "commander";
import { parsePositive } from "../common/arguments.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends ScanFlags {
  readonly background?: string;
  readonly align?: boolean;
  readonly height?: number;
  readonly report?: string;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command("inspect")
    .description("say what a scan or pattern holds, whether its step suits its height, and where it is strong")
    .argument("<scan...>", "a file or folder, or several files that together are one scan")
    .option("--report <file>", "write a page of field maps")
    .option("--background <scan>", "subtract this scan first")
    .option("--align", "fit the background's gain and phase before subtracting it")
    .option(
      "--height <mm>",
      "of the probe above the device (default: known only for a plane below z = 0)",
      parsePositive,
    )
    .option("--json", "print JSON instead of text");
  addScanOptions(command)
    .addHelpText(
      "after",
      example("inspect scan.csv", "inspect powered/ --background unpowered/ --report emissions.html"),
    )
    .action(async (paths: string[], flags: Flags) => {
      const { inspect } = await import("../../pipelines/inspect/inspect.js");
      const { inspectionText } = await import("../../pipelines/results/inspection/text.js");
      const { background, align, height: heightMm, report } = flags;
      const inspection = await inspect(paths, { read: scanOptionsFrom(flags), background, align, heightMm, report });
      warn(inspection.warnings);
      console.log(flags.json ? JSON.stringify(inspection, null, 2) : inspectionText(inspection));
      if (report) console.error(`Wrote ${report}.`);
    });
}
