import type { SetupOptions } from "../../pipelines/plan/setup.js";
import { FACES } from "../../src/board/board.js";
import { parseArea, parseFrequency, parseNumber, parsePositive } from "./arguments.js";
import { type FlagTable, under } from "./flags.js";

const HEADING = "The scan (by default, chosen for the board):";

/** Where, and at what frequencies, a board is scanned. */
export const RASTER_FLAGS = under(HEADING, {
  face: ["--face <face>", "to scan", FACES, { exact: true }],
  heightMm: ["--height <mm>", "of the probe above that face", parsePositive],
  stepMm: ["--step <mm>", "between points", parsePositive],
  marginMm: ["--margin <mm>", "scanned past the outline", parseNumber],
  frequencies: [
    "--frequency <list>",
    "such as 3GHz,3.4GHz; repeatable",
    (text, earlier: number[] = []) => [...earlier, ...text.split(",").map(parseFrequency)],
  ],
} as const satisfies FlagTable<SetupOptions>);

/** Those, and the flags of a scan that is only planned or simulated. */
export const SETUP_FLAGS = under(HEADING, {
  ...RASTER_FLAGS,
  noiseDb: ["--noise <dB>", "the noise floor below the peak (default: 60)", parsePositive],
  area: ["--area <x0,y0,x1,y1>", "the part of the board to scan, in mm", parseArea],
  magnitudes: ["--magnitudes", "the receiver reads no phase, as a spectrum analyser does"],
} as const satisfies Required<FlagTable<SetupOptions>>);
