import * as z from "zod";
import type { Point } from "../../../board/board.js";
import { InputError } from "../../../runtime/errors.js";
import { validate } from "../../../runtime/validate.js";
import { budget } from "../../errors.js";

/** Sizes past which a board is refused. Lengths are in metres. */
export const BOARD_LIMITS = {
  /** Of the outline, along x or y. */
  extent: 2,
  /** Of any point from the origin, along x or y. */
  coordinate: 100,
  outlineVertices: 10_000,
  /** Of all copper polygons together. */
  vertices: 3_000_000,
  /** Of the shapes on one CAD layer, before they are merged. */
  drawnVertices: 5_000_000,
  /** Of the CAD files in a folder or archive together. */
  cadBytes: 64 * 2 ** 20,
  /** Of all that an archive unpacks to. */
  archiveBytes: 256 * 2 ** 20,
  /** In a folder or archive. */
  files: 2000,
} as const;

/** A stored format, with the version that is written, which is the newest that is read. */
export interface FileFormat {
  readonly format: string;
  readonly version: number;
}

/** People who number their vias write the ids as numbers. */
export const idSchema = z.preprocess(
  (id) => (typeof id === "number" ? String(id) : id),
  z.string().trim().min(1, "a via's id is empty").max(200),
);
export const pointSchema = z.tuple([z.number(), z.number()], "a point is a pair of numbers, [x, y]");
export const polygonSchema = z.array(pointSchema).min(3, "a polygon needs at least three points");

/** Files that state neither `format` nor `version` are version 1. */
export function checkHeader(data: unknown, { format, version: newest }: FileFormat, file: string): void {
  const header = z.object({
    format: z.literal(format, `the format is not "${format}"`).optional(),
    version: z.int().positive().optional(),
  });
  const { version = 1 } = validate(header, data, "Check that this is the right file.", file);
  if (version > newest) {
    const problem = `the file has version ${version}, and this nearscope reads up to version ${newest}`;
    throw new InputError(problem, "Update nearscope.", { file, place: "version" });
  }
}

/** Counts the vertices that a file draws, so that a few lines that repeat without end are refused early. */
export function vertexBudget(): (count: number) => void {
  const problem = `the layer draws more than the limit of ${BOARD_LIMITS.drawnVertices} vertices`;
  return budget(
    BOARD_LIMITS.drawnVertices,
    () => new InputError(problem, "Export one board, not a panel, with solid fills."),
  );
}

/** A point of a CAD file, in metres. */
export function checkedPoint(x: number, y: number): Point {
  if (Math.max(Math.abs(x), Math.abs(y)) <= BOARD_LIMITS.coordinate) return [x, y];
  const problem = `a coordinate is not a number, or lies over ${BOARD_LIMITS.coordinate} m from the origin`;
  throw new InputError(problem, "Check it and the units.");
}
