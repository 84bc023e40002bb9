import { basename } from "node:path";
import { EXIT_FLAGS, exitStatus, printable } from "../common/batch-output.js";
import { defineCommand, warn } from "../common/command.js";
import { REQUIREMENTS } from "../common/diagnosis-options.js";
import { required } from "../common/flags.js";

export const register = defineCommand({
  name: "combine",
  summary: "give one verdict from several scans of one board",
  description: "Give one verdict from the results of several scans of one board: both faces, or each port driven.",
  arguments: [["<results...>", "the JSON files that `diagnose` wrote for the board"]],
  flags: {
    out: required("--out <file>", "the combined result, as JSON"),
    ...REQUIREMENTS,
    ...EXIT_FLAGS,
  },
  examples: ["combine top/u01.json bottom/u01.json --out u01.json"],
  async run(flags, [paths]) {
    const { combineDiagnoses } = await import("../../pipelines/diagnosis/combine.js");
    const { readResult } = await import("../../pipelines/results/result-file.js");
    const { refuseOverwrite, writeWhole } = await import("../../src/formats/files.js");
    const { out, minCoverage, require, mustTest } = flags;
    refuseOverwrite([out], paths);
    const results = await Promise.all(paths.map(readResult));
    const combined = combineDiagnoses(results, { minCoverage, require, mustTest });
    const scans = results.map(({ unit, face, fingerprint }, i) => ({
      path: basename(paths[i]),
      unit,
      face,
      fingerprint,
    }));
    writeWhole(out, `${JSON.stringify({ format: "nearscope-combined", version: 1, scans, ...combined }, null, 2)}\n`);
    warn(combined.warnings.map(printable));
    const defective = combined.vias.filter(({ status }) => status === "defective").map(({ id }) => id);
    console.log(
      printable(
        `${combined.verdict}${defective.length > 0 ? ` at ${defective.join(", ")}` : ""}. ${combined.tested_for}`,
      ),
    );
    const counts = { pass: 0, fail: 0, inconclusive: 0, error: 0, [combined.verdict]: 1 };
    process.exitCode = exitStatus({ units: [], warnings: [], counts }, flags);
  },
});
