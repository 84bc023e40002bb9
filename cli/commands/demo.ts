import type { Command } from "commander";
import { exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { example } from "../common/messages.js";

export function register(program: Command): void {
  program
    .command("demo")
    .description("diagnose the bundled, simulated scans and say where the report is")
    .option("--out <folder>", "for the results", "nearscope-demo")
    .addHelpText("after", example("demo --out demo"))
    .action(async ({ out }: { out: string }) => {
      const { runDemo } = await import("../../pipelines/batch/demo.js");
      console.error("Diagnosing the bundled scans, which are simulated.");
      const summary = await runDemo({ out, onProgress: progressReporter() });
      printSummary(summary);
      process.exitCode = exitStatus(summary);
    });
}
