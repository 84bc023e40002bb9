import { parseNumber } from "../common/arguments.js";
import { defineCommand, warn } from "../common/command.js";
import { SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

export const register = defineCommand({
  name: "compare",
  description: "give the complex error between two patterns or two scans",
  arguments: [
    ["<first>", "a pattern or scan"],
    ["<reference>", "the one that the error is relative to"],
  ],
  flags: {
    json: ["--json", "print JSON instead of text"],
    report: ["--report <file>", "write a page with the two overlaid"],
    thetaMaxDeg: ["--theta-max <deg>", "compare only out to this angle from the z axis", parseNumber],
    ...SCAN_FLAGS,
  },
  examples: ["compare measured.csv simulated.ffd --theta-max 80 --report overlay.html"],
  async run(flags, [first, reference]) {
    const { compare } = await import("../../pipelines/compare/compare.js");
    const { comparisonText } = await import("../../pipelines/results/comparison.js");
    const { report, thetaMaxDeg } = flags;
    const comparison = await compare(first, reference, { read: scanOptionsFrom(flags), report, thetaMaxDeg });
    warn(comparison.warnings);
    console.log(flags.json ? JSON.stringify(comparison, null, 2) : comparisonText(comparison));
    if (report) console.error(`Wrote ${report}.`);
  },
});
