import { existsSync } from "node:fs";
import * as z from "zod";
import { readJson, writeWhole } from "../../src/formats/files.js";
import { validate } from "../../src/runtime/validate.js";
import { axisPositions, pointSetAt } from "../../src/sampling/axes.js";
import type { PointSet } from "../../src/scan/scan.js";
import { pointSetSchema } from "../../src/scan/schemas.js";

const FORMAT = "nearscope-sampling-session";
const VERSION = 1;

const sessionSchema = z.object({
  format: z.literal(FORMAT, "this is no sampling session"),
  version: z.int().min(1).max(VERSION, "a newer nearscope wrote this session"),
  coordinates: pointSetSchema.shape.coordinates,
  /** Every point asked for, in order, in mm and degrees. */
  asked: z.array(z.tuple([z.number(), z.number(), z.number()])),
});

/** The points that a session has asked for, or `undefined` when it has not begun. */
export function readSession(path: string): PointSet | undefined {
  if (!existsSync(path)) return undefined;
  const remedy = "Give the file that `next` wrote, read by that version or a later one, or a new path to start afresh.";
  const { coordinates, asked } = validate(sessionSchema, readJson(path), remedy, path);
  return pointSetAt(coordinates, asked);
}

export function writeSession(path: string, asked: PointSet): void {
  const session = { format: FORMAT, version: VERSION, coordinates: asked.coordinates, asked: axisPositions(asked) };
  writeWhole(path, `${JSON.stringify(session)}\n`);
}
