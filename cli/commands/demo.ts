import { parseWhole } from "../common/arguments.js";
import { exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { defineCommand } from "../common/command.js";
import { inTerminal } from "./station.js";

export const register = defineCommand({
  name: "demo",
  description: "diagnose the bundled, simulated scans and say where the report is",
  flags: {
    out: ["--out <folder>", "for the results", String, { fallback: "nearscope-demo" }],
    station: ["--station", "show the operator's page instead, over a simulated scanner"],
    httpPort: ["--http-port <n>", "of that page (default: any that is free)", parseWhole],
  },
  examples: ["demo --out demo", "demo --station"],
  async run({ out, station, httpPort }) {
    if (station) {
      const { runDemoStation } = await import("../../pipelines/station/station.js");
      return printSummary(await runDemoStation({ out, httpPort, ...inTerminal() }));
    }
    const { runDemo } = await import("../../pipelines/batch/batch.js");
    console.error("Diagnosing the bundled scans, which are simulated.");
    const summary = await runDemo({ out, onProgress: progressReporter() });
    printSummary(summary);
    process.exitCode = exitStatus(summary);
  },
});
