import { Command } from "commander";
import { VERSION } from "../src/runtime/package.js";
import { register as addNoise } from "./commands/add-noise.js";
import { register as board } from "./commands/board.js";
import { register as combine } from "./commands/combine.js";
import { register as compare } from "./commands/compare.js";
import { register as convert } from "./commands/convert.js";
import { register as demo } from "./commands/demo.js";
import { register as diagnose } from "./commands/diagnose.js";
import { register as elements } from "./commands/elements.js";
import { register as evaluate } from "./commands/evaluate.js";
import { register as farfield } from "./commands/farfield.js";
import { register as inspect } from "./commands/inspect.js";
import { register as interpolate } from "./commands/interpolate.js";
import { register as merge } from "./commands/merge.js";
import { register as next } from "./commands/next.js";
import { register as noise } from "./commands/noise.js";
import { register as plan } from "./commands/plan.js";
import { register as reconstruct } from "./commands/reconstruct.js";
import { register as record } from "./commands/record.js";
import { register as repeatability } from "./commands/repeatability.js";
import { register as sample } from "./commands/sample.js";
import { register as scan } from "./commands/scan.js";
import { register as simulate } from "./commands/simulate.js";
import { register as station } from "./commands/station.js";
import { register as train } from "./commands/train.js";
import { exampleText } from "./common/command.js";

const GROUPS = {
  "Vias:": [demo, diagnose, combine, train, evaluate, repeatability, plan, simulate],
  "Instruments:": [scan, station, record],
  "Antennas:": [farfield, reconstruct, elements],
  "Sampling and noise:": [sample, next, interpolate, noise, addNoise, merge],
  "Files:": [inspect, convert, board, compare],
};

/** The command line. Each command loads its pipeline only when it runs, so that `--help` is quick. */
export function createProgram(): Command {
  const program = new Command("nearscope")
    .description("Find defective vias, far fields and the next probe position from near-field scans.")
    .version(VERSION)
    .option("--verbose", "say which numerical back end runs")
    .configureHelp({ showGlobalOptions: true })
    .helpCommand(false)
    .addHelpText("after", exampleText(["demo", "diagnose --help"]))
    .exitOverride()
    .hook("preAction", async () => {
      if (!program.opts().verbose) return;
      const { describeBackend } = await import("../src/numerics/linalg/backend.js");
      console.error(describeBackend());
    });
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const register of commands) register(program);
  }
  return program;
}
