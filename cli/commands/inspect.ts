import { parsePositive } from "../common/arguments.js";
import { defineCommand, warn } from "../common/command.js";
import { SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

export const register = defineCommand({
  name: "inspect",
  description: "say what a scan or pattern holds, whether its step suits its height, and where it is strong",
  arguments: [["<scan...>", "a file or folder, or several files that together are one scan"]],
  flags: {
    json: ["--json", "print JSON instead of text"],
    report: ["--report <file>", "write a page of field maps"],
    background: ["--background <scan>", "subtract this scan first"],
    align: ["--align", "fit the background's gain and phase before subtracting it"],
    heightMm: [
      "--height <mm>",
      "of the probe above the device (default: known only for a plane below z = 0)",
      parsePositive,
    ],
    ...SCAN_FLAGS,
  },
  examples: ["inspect scan.csv", "inspect powered/ --background unpowered/ --report emissions.html"],
  async run(flags, [paths]) {
    const { inspect } = await import("../../pipelines/inspect/inspect.js");
    const { inspectionText } = await import("../../pipelines/results/inspection/result.js");
    const { report, background, align, heightMm } = flags;
    const inspection = await inspect(paths, { read: scanOptionsFrom(flags), report, background, align, heightMm });
    warn(inspection.warnings);
    console.log(flags.json ? JSON.stringify(inspection, null, 2) : inspectionText(inspection));
    if (report) console.error(`Wrote ${report}.`);
  },
});
