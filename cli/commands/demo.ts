import type { Command } from "commander";
import { parseWhole } from "../common/arguments.js";
import { exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { example } from "../common/messages.js";
import { inTerminal } from "./station.js";

export function register(program: Command): void {
  program
    .command("demo")
    .description("diagnose the bundled, simulated scans and say where the report is")
    .option("--out <folder>", "for the results", "nearscope-demo")
    .option("--station", "show the operator's page instead, over a simulated scanner")
    .option("--http-port <n>", "of that page (default: any that is free)", parseWhole)
    .addHelpText("after", example("demo --out demo", "demo --station"))
    .action(async ({ out, station, httpPort }: { out: string; station?: boolean; httpPort?: number }) => {
      if (station) {
        const { runDemoStation } = await import("../../pipelines/station/station.js");
        return printSummary(await runDemoStation({ out, httpPort, ...inTerminal() }));
      }
      const { runDemo } = await import("../../pipelines/batch/demo.js");
      console.error("Diagnosing the bundled scans, which are simulated.");
      const summary = await runDemo({ out, onProgress: progressReporter() });
      printSummary(summary);
      process.exitCode = exitStatus(summary);
    });
}
