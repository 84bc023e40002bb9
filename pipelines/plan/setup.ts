import * as z from "zod";
import type { ScanSetup } from "../../datasets/simulator.js";
import type { Board, Face } from "../../src/board/board.js";
import { gridAround } from "../../src/board/cells.js";
import { area } from "../../src/board/polygon.js";
import { copperShare } from "../../src/board/raster.js";
import { asGuide, requireVias } from "../../src/diagnosis/guide/as-guide.js";
import { wallsOf } from "../../src/diagnosis/guide/cutoff.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { InputError } from "../../src/runtime/errors.js";
import { largestStep } from "../../src/scan/grid.js";

/** The parts of a scan's set-up that the user fixes. The board decides the rest. */
export interface SetupOptions {
  readonly face?: Face;
  readonly heightMm?: number;
  readonly stepMm?: number;
  /** How far the scan reaches past the outline. */
  readonly marginMm?: number;
  /** In Hz. */
  readonly frequencies?: readonly number[];
  /** How far the noise floor lies below the scan's peak; 60 by default. */
  readonly noiseDb?: number;
}

export const setupSchema = z.strictObject({
  face: z.enum(["top", "bottom"]).optional(),
  heightMm: z.number().positive().optional(),
  stepMm: z.number().positive().optional(),
  marginMm: z.number().nonnegative().optional(),
  frequencies: z.array(z.number().positive()).min(1).max(64).optional(),
  noiseDb: z.number().positive().optional(),
});

/** In cut-off frequencies: well inside the band of the first mode, and far enough apart to move a standing wave. */
const BAND = [1.4, 1.55, 1.7];
/** A probe follows the via pitch down, within what a positioner can hold and where a leak still shows. In metres. */
const HEIGHTS = { lowest: 0.5e-3, highest: 3e-3 };

const twoDigits = (value: number): number => Number(value.toPrecision(2));

/** The face with more copper has fewer feeds to drown a leak. */
function quieterFace(board: Board): Face {
  const grid = gridAround(board.outline, Math.sqrt(area(board.outline)) / 100, 0);
  const [top, bottom] = (["top", "bottom"] as const).map((face) =>
    copperShare(board, face, grid).reduce((a, b) => a + b),
  );
  return top > bottom * (1 + 1e-6) ? "top" : "bottom";
}

export function chooseSetup(board: Board, options: SetupOptions): ScanSetup {
  requireVias(board);
  const { pitch, cutoff } = wallsOf(board);
  const offered = options.frequencies ?? (cutoff && BAND.map((factor) => Number((factor * cutoff).toPrecision(3))));
  if (!offered)
    throw new InputError("the vias form no guide whose band could be read", "Name the frequencies.", {
      place: "--frequency",
    });
  const frequencies = [...new Set(offered)].sort((a, b) => a - b);
  const height = options.heightMm
    ? options.heightMm / 1000
    : twoDigits(Math.min(HEIGHTS.highest, Math.max(HEIGHTS.lowest, pitch)));
  const wavelength = SPEED_OF_LIGHT / frequencies[frequencies.length - 1];
  return {
    face: options.face ?? quieterFace(asGuide(board)),
    height,
    step: options.stepMm ? options.stepMm / 1000 : twoDigits(largestStep(wavelength, height)),
    margin: options.marginMm === undefined ? 2 * height : options.marginMm / 1000,
    frequencies,
    noiseFloor: 10 ** (-(options.noiseDb ?? 60) / 20),
  };
}
