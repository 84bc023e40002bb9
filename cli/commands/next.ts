import type { Command } from "commander";
import type { Pool } from "../../pipelines/sample/options.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Component } from "../../src/scan/scan.js";
import { parseFrequency } from "../common/arguments.js";
import { example, warn } from "../common/messages.js";
import { addGcodeOptions, type GcodeFlags, gcodeOptionsFrom } from "../common/motion-options.js";
import { checkOutputs } from "../common/outputs.js";
import {
  addSamplingOptions,
  describeProgress,
  parseComponents,
  type SamplingFlags,
  samplerOptionsFrom,
} from "../common/sampling-options.js";
import { addScanOptions, readScanWith, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends SamplingFlags, ScanFlags, GcodeFlags {
  readonly session: string;
  readonly measured: string;
  readonly out: string;
  readonly frequencies?: number[];
  readonly components?: Component[];
}

async function readPool(path: string, flags: Flags): Promise<Pool> {
  const { readPoints } = await import("../../src/formats/scan/read.js");
  const { candidatesOf } = await import("../../src/sampling/candidates.js");
  const { components, frequency, frequencies = frequency ? [frequency] : undefined } = flags;
  if (!components && !flags.frequencies) return candidatesOf((await readScanWith(path, flags)).maps);
  if (components && frequencies)
    return { ...(await readPoints(path, scanOptionsFrom(flags))), components, frequencies };
  throw new InputError("--components and --frequencies go together", "Give both, or neither and a scan as the pool.");
}

export function register(program: Command): void {
  const command = program
    .command("next")
    .description("write the next batch of points for a live scanner, from the points measured so far")
    .argument("<pool>", "the positions that the probe can reach; or an earlier scan, whose values are ignored")
    .requiredOption("--session <file>", "records the points asked for; made on the first call")
    .requiredOption("--measured <scan>", "the scan so far; only read, and may not exist yet")
    .requiredOption("--out <file>", "the batch: .csv, or G-code as .gcode, .nc or .ngc")
    .option("--frequencies <list>", "measured at each position, as 3.4GHz,3.7GHz", (text) =>
      text.split(",").map(parseFrequency),
    )
    .option("--components <list>", "measured at each position, as hx,hy", parseComponents);
  addScanOptions(addGcodeOptions(addSamplingOptions(command)))
    .addHelpText(
      "after",
      example(
        "next grid.csv --frequencies 3.5GHz --components hx,hy --box=-44,-34,0,43,31,0 --budget 120 \\\n" +
          "    --session run.json --measured scan.csv --out batch.gcode",
      ),
    )
    .action(async (path: string, flags: Flags) => {
      const { nextBatch } = await import("../../pipelines/sample/next-batch.js");
      const { session, measured, out } = flags;
      await checkOutputs([out, session], [path, flags.board], flags);
      const options = {
        ...(await samplerOptionsFrom(flags)),
        gcode: gcodeOptionsFrom(flags),
        reading: scanOptionsFrom(flags),
      };
      const result = await nextBatch(await readPool(path, flags), { session, measured, out }, options);
      warn(result.warnings);
      const { measured: count, asked, estimatedErrorDb } = result;
      const done = asked === 0;
      console.error(`${describeProgress(count, estimatedErrorDb)}; ${done ? "done" : `${asked} to measure`}`);
      console.log(JSON.stringify({ done, measured: count, asked, estimated_error_db: estimatedErrorDb ?? null }));
    });
}
