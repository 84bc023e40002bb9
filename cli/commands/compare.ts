import type { Command } from "commander";
import type { CompareOptions } from "../../pipelines/compare/compare.js";
import { parseNumber } from "../common/arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "../common/flags.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

const FLAGS = {
  report: ["--report <file>", "write a page with the two overlaid"],
  thetaMaxDeg: ["--theta-max <deg>", "compare only out to this angle from the z axis", parseNumber],
} satisfies FlagTable<CompareOptions>;

export function register(program: Command): void {
  const command = program
    .command("compare")
    .description("give the complex error between two patterns or two scans")
    .argument("<first>", "a pattern or scan")
    .argument("<reference>", "the one that the error is relative to")
    .option("--json", "print JSON instead of text");
  addScanOptions(addFlags(command, FLAGS))
    .addHelpText("after", example("compare measured.csv simulated.ffd --theta-max 80 --report overlay.html"))
    .action(async (first: string, reference: string, flags: ScanFlags & CompareOptions & { json?: boolean }) => {
      const { compare } = await import("../../pipelines/compare/compare.js");
      const { comparisonText } = await import("../../pipelines/results/comparison.js");
      const comparison = await compare(first, reference, {
        read: scanOptionsFrom(flags),
        ...optionsFrom(flags, FLAGS),
      });
      warn(comparison.warnings);
      console.log(flags.json ? JSON.stringify(comparison, null, 2) : comparisonText(comparison));
      if (flags.report) console.error(`Wrote ${flags.report}.`);
    });
}
