import type { Command } from "commander";
import { DIALECTS } from "../../src/sampling/dialect.js";
import type { GcodeOptions } from "../../src/sampling/gcode.js";
import { parseNumber, parsePositive } from "./arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "./flags.js";

const MOTION_FLAGS = {
  speed: ["--speed <mm/s>", "of the probe, and in degrees a second (default: 50)", parsePositive],
  dwell: ["--dwell <s>", "the stop at each point (default: 0.05)", parseNumber],
} satisfies FlagTable<GcodeOptions>;

const GCODE_FLAGS = {
  dialect: ["--dialect <name>", "of the controller (default: rs274)", DIALECTS],
  trigger: ["--trigger <code>", 'the M-code that takes a reading (default: M0), or on and off as "M101,M102"'],
  hold: ["--hold <s>", "the wait for a reading after a trigger other than M0 (default: 0.2)", parseNumber],
} satisfies FlagTable<GcodeOptions>;

export type GcodeFlags = Pick<GcodeOptions, keyof typeof MOTION_FLAGS | keyof typeof GCODE_FLAGS>;

export function addMotionOptions(command: Command): Command {
  return addFlags(command, MOTION_FLAGS);
}

export function addGcodeOptions(command: Command): Command {
  return addFlags(command.optionsGroup("G-code:"), GCODE_FLAGS);
}

export function gcodeOptionsFrom(flags: GcodeFlags): GcodeFlags {
  return optionsFrom(flags, { ...MOTION_FLAGS, ...GCODE_FLAGS });
}
