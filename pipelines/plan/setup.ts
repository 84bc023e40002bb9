import { sum } from "d3-array";
import * as z from "zod";
import type { ScanSetup } from "../../datasets/simulator.js";
import type { Board, Face } from "../../src/board/board.js";
import { gridAround } from "../../src/board/cells.js";
import { area, bounds } from "../../src/board/polygon.js";
import { copperShare } from "../../src/board/raster.js";
import { asGuide, requireVias } from "../../src/diagnosis/guide/as-guide.js";
import { wallsOf } from "../../src/diagnosis/guide/cutoff.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { largestStep } from "../../src/scan/grid.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { DiagnoserOptions } from "../diagnosis/options.js";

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
  /** The part of the board to scan, as x0, y0, x1, y1 in metres. */
  readonly area?: readonly [number, number, number, number];
  /** Whether the receiver reads magnitudes alone, as a spectrum analyser does. */
  readonly magnitudes?: boolean;
}

export const setupSchema = z.strictObject({
  face: z.enum(["top", "bottom"]).optional(),
  heightMm: z.number().positive().optional(),
  stepMm: z.number().positive().optional(),
  marginMm: z.number().nonnegative().optional(),
  frequencies: z.array(z.number().positive()).min(1).max(64).optional(),
  noiseDb: z.number().positive().optional(),
  area: z.tuple([z.number(), z.number(), z.number(), z.number()]).optional(),
  magnitudes: z.boolean().optional(),
});

/** What a plan takes besides. */
export interface PlanOptions extends SetupOptions, Pick<DiagnoserOptions, "drivenPort" | "require" | "arrayGround"> {
  /** The diameter of the smallest loop at hand. No scan is planned lower than that. */
  readonly probeSizeMm?: number;
  /** Told of each stage of the work as it begins. */
  readonly onProgress?: (stage: string) => void;
}

const length = z.number().positive();
export const planSchema = setupSchema.extend({
  probeSizeMm: length.optional(),
  drivenPort: z.int().min(1).optional(),
  require: z.enum(["open", "cracks"]).optional(),
  arrayGround: z.strictObject({ width: length, length, gap: length.optional() }).optional(),
  onProgress: z.custom<(stage: string) => void>((value) => typeof value === "function").optional(),
});

/** In cut-off frequencies: well inside the band of the first mode, and far enough apart to move a standing wave. */
const BAND = [1.4, 1.55, 1.7];
/** The probe stands one via pitch high, but no higher than this share of the wavelength, or the leaks would blur. */
const HIGHEST = 1 / 15;
/** A board is at least this many wavelengths long at any frequency that was meant. */
const SHORTEST = 1e-4;

/** The face with more copper has fewer feeds to drown a leak. One that lies under more layers shows less, or nothing. */
function quieterFace(board: Board): Face {
  const [overTop, overBottom] = (["top", "bottom"] as const).map((face) => board.cover?.[face]?.thickness ?? 0);
  if (overTop !== overBottom) return overTop < overBottom ? "top" : "bottom";
  const grid = gridAround(board.outline, Math.sqrt(area(board.outline)) / 100, 0);
  const [top, bottom] = (["top", "bottom"] as const).map((face) => sum(copperShare(board, face, grid)));
  return top > bottom * (1 + 1e-6) ? "top" : "bottom";
}

export function chooseSetup(board: Board, options: PlanOptions): ScanSetup {
  requireVias(board);
  const { pitch, cutoff } = wallsOf(board);
  const offered = options.frequencies ?? (cutoff && BAND.map((factor) => rounded(factor * cutoff, 3)));
  if (!offered)
    throw new InputError("the vias form no guide whose band could be read", "Name the frequencies.", {
      place: "--frequency",
    });
  const frequencies = [...new Set(offered)].sort((a, b) => a - b);
  const wavelength = SPEED_OF_LIGHT / frequencies[frequencies.length - 1];
  if (Math.sqrt(area(board.outline)) < SHORTEST * (SPEED_OF_LIGHT / frequencies[0])) {
    throw new InputError(
      `${formatFrequency(frequencies[0])} is too low for this board`,
      `If ${frequencies[0]} GHz was meant, write ${frequencies[0]}GHz.`,
      { place: "--frequency" },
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
      { place: "--height" },
    );
  }
  if (height <= cover + loop / 2) {
    throw new InputError(
      `a loop of ${millimetres(loop)} mm would touch the board with its centre ${millimetres(height)} mm high`,
      `Raise it to ${millimetres(cover + loop)} mm, or use a smaller loop.`,
      { place: "--height" },
    );
  }
  const part = options.area;
  return {
    face,
    area:
      part &&
      bounds([
        [part[0], part[1]],
        [part[2], part[3]],
      ]),
    hasPhase: !options.magnitudes,
    height,
    step: options.stepMm ? options.stepMm / 1000 : rounded(largestStep(wavelength, height), 2),
    margin: options.marginMm === undefined ? 2 * height : options.marginMm / 1000,
    frequencies,
    noiseFloor: 10 ** (-(options.noiseDb ?? 60) / 20),
  };
}
