import { type Command, Option } from "commander";
import { DIALECTS } from "../../src/sampling/dialect.js";
import type { GcodeOptions } from "../../src/sampling/gcode.js";
import { parseNumber, parsePositive } from "./arguments.js";

/** The flags of `addMotionOptions` and `addGcodeOptions` as commander delivers them. */
export type GcodeFlags = Pick<GcodeOptions, "speed" | "dwell" | "dialect" | "trigger" | "hold">;

export function addMotionOptions(command: Command): Command {
  return command
    .option("--speed <mm/s>", "of the probe, and in degrees a second (default: 50)", parsePositive)
    .option("--dwell <s>", "the stop at each point (default: 0.05)", parseNumber);
}

export function addGcodeOptions(command: Command): Command {
  return command
    .optionsGroup("G-code:")
    .addOption(new Option("--dialect <name>", "of the controller (default: rs274)").choices(DIALECTS))
    .option("--trigger <code>", 'the M-code that takes a reading (default: M0), or on and off as "M101,M102"')
    .option("--hold <s>", "the wait for a reading after a trigger other than M0 (default: 0.2)", parseNumber);
}

export function gcodeOptionsFrom({ speed, dwell, dialect, trigger, hold }: GcodeFlags): GcodeFlags {
  return { speed, dwell, dialect, trigger, hold };
}
