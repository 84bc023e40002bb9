import type { Command } from "commander";
import { parseNumber } from "../common/arguments.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends ScanFlags {
  readonly thetaMax?: number;
  readonly report?: string;
  readonly json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command("compare")
    .description("give the complex error between two patterns or two scans")
    .argument("<first>", "a pattern or scan")
    .argument("<reference>", "the one that the error is relative to")
    .option("--report <file>", "write a page with the two overlaid")
    .option("--theta-max <deg>", "compare only out to this angle from the z axis", parseNumber)
    .option("--json", "print JSON instead of text");
  addScanOptions(command)
    .addHelpText("after", example("compare measured.csv simulated.ffd --theta-max 80 --report overlay.html"))
    .action(async (first: string, reference: string, flags: Flags) => {
      const { compare } = await import("../../pipelines/compare/compare.js");
      const { comparisonText } = await import("../../pipelines/results/comparison.js");
      const { thetaMax: thetaMaxDeg, report } = flags;
      const comparison = await compare(first, reference, { read: scanOptionsFrom(flags), thetaMaxDeg, report });
      warn(comparison.warnings);
      console.log(flags.json ? JSON.stringify(comparison, null, 2) : comparisonText(comparison));
      if (report) console.error(`Wrote ${report}.`);
    });
}
