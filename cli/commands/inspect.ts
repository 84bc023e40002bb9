import type { Command } from "commander";
import type { InspectOptions } from "../../pipelines/inspect/inspect.js";
import { parsePositive } from "../common/arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "../common/flags.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

const FLAGS = {
  report: ["--report <file>", "write a page of field maps"],
  background: ["--background <scan>", "subtract this scan first"],
  align: ["--align", "fit the background's gain and phase before subtracting it"],
  heightMm: [
    "--height <mm>",
    "of the probe above the device (default: known only for a plane below z = 0)",
    parsePositive,
  ],
} satisfies FlagTable<InspectOptions>;

export function register(program: Command): void {
  const command = program
    .command("inspect")
    .description("say what a scan or pattern holds, whether its step suits its height, and where it is strong")
    .argument("<scan...>", "a file or folder, or several files that together are one scan")
    .option("--json", "print JSON instead of text");
  addScanOptions(addFlags(command, FLAGS))
    .addHelpText(
      "after",
      example("inspect scan.csv", "inspect powered/ --background unpowered/ --report emissions.html"),
    )
    .action(async (paths: string[], flags: ScanFlags & InspectOptions & { json?: boolean }) => {
      const { inspect } = await import("../../pipelines/inspect/inspect.js");
      const { inspectionText } = await import("../../pipelines/results/inspection/result.js");
      const inspection = await inspect(paths, { read: scanOptionsFrom(flags), ...optionsFrom(flags, FLAGS) });
      warn(inspection.warnings);
      console.log(flags.json ? JSON.stringify(inspection, null, 2) : inspectionText(inspection));
      if (flags.report) console.error(`Wrote ${flags.report}.`);
    });
}
