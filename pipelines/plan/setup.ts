import { sum } from "d3-array";
import * as z from "zod";
import type { ScanSetup } from "../../datasets/simulator.js";
import { type Board, FACES, type Face } from "../../src/board/board.js";
import { gridAround } from "../../src/board/cells.js";
import { area, bounds } from "../../src/board/polygon.js";
import { copperShare } from "../../src/board/raster.js";
import { asGuide, requireVias } from "../../src/diagnosis/guide/as-guide.js";
import { wallsOf } from "../../src/diagnosis/guide/cutoff.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { optionName } from "../../src/runtime/option-names.js";
import { largestStep } from "../../src/scan/grid.js";
import { formatFrequency } from "../../src/scan/select.js";

const length = z.number().positive();

export const setupSchema = z.strictObject({
  face: z.enum(FACES).optional(),
  heightMm: length.optional(),
  stepMm: length.optional(),
  /** How far the scan reaches past the outline. */
  marginMm: z.number().nonnegative().optional(),
  /** In Hz. */
  frequencies: z.array(z.number().positive()).min(1).max(64).readonly().optional(),
  /** How far the noise floor lies below the scan's peak; 60 by default. */
  noiseDb: z.number().positive().optional(),
  /** The part of the board to scan, as x0, y0, x1, y1 in metres. */
  area: z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly().optional(),
  /** Whether the receiver reads magnitudes alone, as a spectrum analyser does. */
  magnitudes: z.boolean().optional(),
});
/** The parts of a scan's set-up that the user fixes. The board decides the rest. */
export type SetupOptions = Readonly<z.input<typeof setupSchema>>;

export const planSchema = setupSchema.extend({
  /** The diameter of the smallest loop at hand. No scan is planned lower than that. */
  probeSizeMm: length.optional(),
  /** These three are those of `createDiagnoser`. */
  drivenPort: z.int().min(1).optional(),
  require: z.enum(["open", "cracks"]).optional(),
  arrayGround: z.strictObject({ width: length, length, gap: length.optional() }).optional(),
  /** Told of each stage of the work as it begins. */
  onProgress: z.custom<(stage: string) => void>((value) => typeof value === "function").optional(),
});
export type PlanOptions = Readonly<z.input<typeof planSchema>>;

/** In cut-off frequencies: well inside the band of the first mode, and far enough apart to move a standing wave. */
const BAND = [1.4, 1.55, 1.7];
/** The probe stands one via pitch high, but no higher than this share of the wavelength, or the leaks would blur. */
const HIGHEST = 1 / 15;
/** A board is at least this many wavelengths long at any frequency that was meant. */
const SHORTEST = 1e-4;

/** The face with more copper has fewer feeds to drown a leak. One that lies under more layers shows less, or nothing. */
function quieterFace(board: Board): Face {
  const [overTop, overBottom] = FACES.map((face) => board.cover?.[face]?.thickness ?? 0);
  if (overTop !== overBottom) return overTop < overBottom ? "top" : "bottom";
  const grid = gridAround(board.outline, Math.sqrt(area(board.outline)) / 100, 0);
  const [top, bottom] = FACES.map((face) => sum(copperShare(board, face, grid)));
  return top > bottom * (1 + 1e-6) ? "top" : "bottom";
}

export function chooseSetup(board: Board, options: PlanOptions): ScanSetup {
  requireVias(board);
  const { pitch, cutoff } = wallsOf(board);
  const offered = options.frequencies ?? (cutoff && BAND.map((factor) => rounded(factor * cutoff, 3)));
  if (!offered)
    throw new InputError("the vias form no guide whose band could be read", "Name the frequencies.", {
      place: optionName("frequencies"),
    });
  const frequencies = [...new Set(offered)].sort((a, b) => a - b);
  const wavelength = SPEED_OF_LIGHT / frequencies[frequencies.length - 1];
  if (Math.sqrt(area(board.outline)) < SHORTEST * (SPEED_OF_LIGHT / frequencies[0])) {
    throw new InputError(
      `${formatFrequency(frequencies[0])} is too low for this board`,
      `If ${frequencies[0]} GHz was meant, write ${frequencies[0]}GHz.`,
      { place: optionName("frequencies") },
    );
  }
  const face = options.face ?? quieterFace(asGuide(board));
  const cover = board.cover?.[face]?.thickness ?? 0;
  const loop = (options.probeSizeMm ?? 0) / 1000;
  const height = options.heightMm
    ? options.heightMm / 1000
    : rounded(Math.max(Math.min(pitch, HIGHEST * wavelength), 1.3 * cover, cover + loop), 2);
  if (height <= cover) {
    throw new InputError(
      `a probe ${millimetres(height)} mm from the guide's copper would lie inside the ${millimetres(cover)} mm of board that cover it`,
      `The height counts from that copper, so it must be over ${millimetres(cover)} mm.`,
      { place: optionName("heightMm") },
    );
  }
  if (height <= cover + loop / 2) {
    throw new InputError(
      `a loop of ${millimetres(loop)} mm would touch the board with its centre ${millimetres(height)} mm high`,
      `Raise it to ${millimetres(cover + loop)} mm, or use a smaller loop.`,
      { place: optionName("heightMm") },
    );
  }
  const part = options.area;
  return {
    face,
    area: part && bounds([0, 2].map((corner) => [part[corner], part[corner + 1]])),
    hasPhase: !options.magnitudes,
    height,
    step: options.stepMm ? options.stepMm / 1000 : rounded(largestStep(wavelength, height), 2),
    margin: options.marginMm === undefined ? 2 * height : options.marginMm / 1000,
    frequencies,
    noiseFloor: 10 ** (-(options.noiseDb ?? 60) / 20),
  };
}
