import type { Pool } from "../../pipelines/sample/options.js";
import { InputError } from "../../src/runtime/errors.js";
import { parseFrequency } from "../common/arguments.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { type FlagsOf, optionsFrom, required, under } from "../common/flags.js";
import {
  describeProgress,
  GCODE_FLAGS,
  MOTION_FLAGS,
  parseComponents,
  SAMPLING_FLAGS,
  samplerOptionsFrom,
} from "../common/sampling-options.js";
import { readScanWith, SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

const FLAGS = {
  session: required("--session <file>", "records the points asked for; made on the first call"),
  measured: required("--measured <scan>", "the scan so far; only read, and may not exist yet"),
  out: required("--out <file>", "the batch: .csv, or G-code as .gcode, .nc or .ngc"),
  frequencies: [
    "--frequencies <list>",
    "measured at each position, as 3.4GHz,3.7GHz",
    (text: string) => text.split(",").map(parseFrequency),
  ],
  components: ["--components <list>", "measured at each position, as hx,hy", parseComponents],
  ...SAMPLING_FLAGS,
  ...under("G-code:", GCODE_FLAGS),
  ...SCAN_FLAGS,
} as const;
type Flags = FlagsOf<typeof FLAGS>;

async function readPool(path: string, flags: Flags): Promise<Pool> {
  const { readPoints } = await import("../../src/formats/scan/read.js");
  const { candidatesOf } = await import("../../src/sampling/candidates.js");
  const { components, frequency, frequencies = frequency ? [frequency] : undefined } = flags;
  if (!components && !flags.frequencies) return candidatesOf((await readScanWith(path, flags)).maps);
  if (components && frequencies)
    return { ...(await readPoints(path, scanOptionsFrom(flags))), components, frequencies };
  throw new InputError("--components and --frequencies go together", "Give both, or neither and a scan as the pool.");
}

export const register = defineCommand({
  name: "next",
  description: "write the next batch of points for a live scanner, from the points measured so far",
  arguments: [["<pool>", "the positions that the probe can reach; or an earlier scan, whose values are ignored"]],
  flags: FLAGS,
  examples: [
    "next grid.csv --frequencies 3.5GHz --components hx,hy --box=-44,-34,0,43,31,0 --budget 120 \\\n" +
      "    --session run.json --measured scan.csv --out batch.gcode",
  ],
  async run(flags, [path]) {
    const { nextBatch } = await import("../../pipelines/sample/next-batch.js");
    const { session, measured, out } = flags;
    await checkOutputs([out, session], [path, flags.board], flags);
    const options = {
      ...(await samplerOptionsFrom(flags)),
      gcode: optionsFrom(flags, { ...MOTION_FLAGS, ...GCODE_FLAGS }),
      reading: scanOptionsFrom(flags),
    };
    const result = await nextBatch(await readPool(path, flags), { session, measured, out }, options);
    warn(result.warnings);
    const { measured: count, asked, estimatedErrorDb } = result;
    const done = asked === 0;
    console.error(`${describeProgress(count, estimatedErrorDb)}; ${done ? "done" : `${asked} to measure`}`);
    console.log(JSON.stringify({ done, measured: count, asked, estimated_error_db: estimatedErrorDb ?? null }));
  },
});
