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

/** Adds the flags that fix parts of a scan's set-up. A real scan has no use for `noise`. */
export function addSetupOptions(command: Command, { noise = true } = {}): Command {
  command
    .optionsGroup("The scan (by default, chosen for the board):")
    .addOption(new Option("--face <face>", "to scan").choices(["top", "bottom"]))
    .option("--height <mm>", "of the probe above that face", parsePositive)
    .option("--step <mm>", "between points", parsePositive)
    .option("--margin <mm>", "scanned past the outline", parseNumber)
    .option("--frequency <list>", "such as 3GHz,3.4GHz; repeatable", (text, earlier: readonly number[] = []) => [
      ...earlier,
      ...text.split(",").map(parseFrequency),
    ]);
  return noise
    ? command
        .option("--noise <dB>", "the noise floor below the peak (default: 60)", parsePositive)
        .option("--area <x0,y0,x1,y1>", "the part of the board to scan, in mm", parseArea)
        .option("--magnitudes", "the receiver reads no phase, as a spectrum analyser does")
    : command;
}

export function setupOptionsFrom({
  face,
  height,
  step,
  margin,
  frequency,
  noise,
  area,
  magnitudes,
}: SetupFlags): SetupOptions {
  return {
    face,
    heightMm: height,
    stepMm: step,
    marginMm: margin,
    frequencies: frequency,
    noiseDb: noise,
    area,
    magnitudes,
  };
}
