import { basename } from "node:path";
import type { Command } from "commander";
import type { Requirements } from "../../pipelines/diagnosis/options.js";
import { type ExitFlags, exitStatus, printable } from "../common/batch-output.js";
import { addExitOptions, addRequirements } from "../common/diagnosis-options.js";
import { example, warn } from "../common/messages.js";

interface Flags extends Requirements, ExitFlags {
  readonly out: string;
}

async function run(paths: string[], flags: Flags): Promise<void> {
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
}

export function register(program: Command): void {
  const command = program
    .command("combine")
    .summary("give one verdict from several scans of one board")
    .description("Give one verdict from the results of several scans of one board: both faces, or each port driven.")
    .argument("<results...>", "the JSON files that `diagnose` wrote for the board")
    .requiredOption("--out <file>", "the combined result, as JSON")
    .addHelpText("after", example("combine top/u01.json bottom/u01.json --out u01.json"))
    .action(run);
  addExitOptions(addRequirements(command));
}
