import { z } from "zod";
import { InputError } from "../../system/errors.js";
import { validate } from "../../system/validate.js";

/** Sizes past which a board is refused. Lengths are in metres. */
export const BOARD_LIMITS = {
  /** Of the outline, along x or y. */
  extent: 2,
  /** Of any point from the origin, along x or y. */
  coordinate: 100,
  /** Of all polygons together. */
  vertices: 1_000_000,
  /** Of one CAD file, and of all that are read from an archive. */
  cadBytes: 64 * 2 ** 20,
  /** In a folder or archive. */
  files: 2000,
} as const;

/** The version of the board and label files that is written, and the newest that is read. */
export const FILE_VERSION = 1;

export const pointSchema = z.tuple([z.number(), z.number()], "a point is a pair of numbers, [x, y]");
export const polygonSchema = z.array(pointSchema).min(3, "a polygon needs at least three points");

/** Files that state neither `format` nor `version` are version 1. */
export function checkHeader(data: unknown, format: string, file: string): void {
  const header = z.object({
    format: z.literal(format, `the format is not "${format}"`).optional(),
    version: z.int().positive().optional(),
  });
  const { version = 1 } = validate(header, data, "Check that this is the right file.", file);
  if (version > FILE_VERSION) {
    const problem = `the file has version ${version}, and this nearscope reads up to version ${FILE_VERSION}`;
    throw new InputError(problem, "Update nearscope.", { file, place: "version" });
  }
}
