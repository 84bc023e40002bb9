import { type Command, Option } from "commander";
import type { SetupOptions } from "../../pipelines/plan/setup.js";
import { parseArea, parseFrequency, parseNumber, parsePositive } from "./arguments.js";

/** The flags of `addSetupOptions` as commander delivers them. */
export interface SetupFlags extends Pick<SetupOptions, "face"> {
  readonly height?: number;
  readonly step?: number;
  readonly margin?: number;
  readonly frequency?: readonly number[];
  readonly noise?: number;
  readonly area?: SetupOptions["area"];
  readonly magnitudes?: boolean;
}

/** Adds the flags that say where, and at what frequencies, a board is scanned. */
export function addRasterOptions(command: Command): Command {
  return command
    .optionsGroup("The scan (by default, chosen for the board):")
    .addOption(new Option("--face <face>", "to scan").choices(["top", "bottom"]))
    .option("--height <mm>", "of the probe above that face", parsePositive)
    .option("--step <mm>", "between points", parsePositive)
    .option("--margin <mm>", "scanned past the outline", parseNumber)
    .option("--frequency <list>", "such as 3GHz,3.4GHz; repeatable", (text, earlier: readonly number[] = []) => [
      ...earlier,
      ...text.split(",").map(parseFrequency),
    ]);
}

/** Adds those, and the flags of a scan that is only planned or simulated. */
export function addSetupOptions(command: Command): Command {
  return addRasterOptions(command)
    .option("--noise <dB>", "the noise floor below the peak (default: 60)", parsePositive)
    .option("--area <x0,y0,x1,y1>", "the part of the board to scan, in mm", parseArea)
    .option("--magnitudes", "the receiver reads no phase, as a spectrum analyser does");
}

export function setupOptionsFrom(flags: SetupFlags): SetupOptions {
  const { face, height: heightMm, step: stepMm, margin: marginMm, area, magnitudes } = flags;
  return { face, heightMm, stepMm, marginMm, frequencies: flags.frequency, noiseDb: flags.noise, area, magnitudes };
}
