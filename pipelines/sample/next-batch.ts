import { existsSync } from "node:fs";
import { extname } from "node:path";
import * as z from "zod";
import { csvText } from "../../src/formats/csv-writer.js";
import { readJson, readText, refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { readScan, type ScanReadOptions } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import { axisPositions, pointSetAt } from "../../src/sampling/axes.js";
import { GCODE_EXTENSIONS, type GcodeOptions, gcodeText } from "../../src/sampling/gcode.js";
import { AXES_OF, columnName } from "../../src/scan/axes.js";
import type { PointSet, Scan } from "../../src/scan/scan.js";
import { pointSetSchema } from "../../src/scan/schemas.js";
import { requirePhase } from "../../src/scan/select.js";
import { createSampler } from "./create-sampler.js";
import type { Pool, SamplerOptions } from "./options.js";

const SESSION_FORMAT = "nearscope-sampling-session";
const SESSION_VERSION = 1;

const sessionSchema = z.object({
  format: z.literal(SESSION_FORMAT, "this is no sampling session"),
  version: z.int().min(1).max(SESSION_VERSION, "a newer nearscope wrote this session"),
  coordinates: pointSetSchema.shape.coordinates,
  /** Every point asked for, in order, in mm and degrees. */
  asked: z.array(z.tuple([z.number(), z.number(), z.number()])),
});

/** The points that a session has asked for, or `undefined` when it has not begun. */
function readSession(path: string): PointSet | undefined {
  if (!existsSync(path)) return undefined;
  const remedy = "Give the file that `next` wrote, read by that version or a later one, or a new path to start afresh.";
  const { coordinates, asked } = validate(sessionSchema, readJson(path), remedy, path);
  return pointSetAt(coordinates, asked);
}

function writeSession(path: string, asked: PointSet): void {
  const session = {
    format: SESSION_FORMAT,
    version: SESSION_VERSION,
    coordinates: asked.coordinates,
    asked: axisPositions(asked),
  };
  writeWhole(path, `${JSON.stringify(session)}\n`);
}

export interface NextFiles {
  /** Records which points were asked for. It is made on the first call. */
  readonly session: string;
  /** The scan so far. It is only ever read, and need not exist yet. */
  readonly measured: string;
  /** Gets the batch: `.csv`, or G-code for `.gcode`, `.nc` and `.ngc`. */
  readonly out: string;
}

export interface NextOptions extends Omit<SamplerOptions, "resume"> {
  readonly gcode?: Omit<GcodeOptions, "keepOut">;
  /** How to read the scan so far. */
  readonly reading?: ScanReadOptions;
}

export interface NextBatch {
  /** The points measured so far. */
  readonly measured: number;
  /** The points in the batch that was written. None means that the scan is done. */
  readonly asked: number;
  readonly estimatedErrorDb?: number;
  readonly warnings: readonly string[];
}

/** A scanner that stopped before its first point leaves no file, or a header alone. */
async function readMeasured(path: string, reading: ScanReadOptions | undefined): Promise<Scan> {
  if (!existsSync(path) || !readText(path).trim().includes("\n")) return { maps: [], hasPhase: true, warnings: [] };
  const scan = await readScan(path, reading);
  requirePhase(scan);
  return scan;
}

/**
 * Reads the points so far and writes the next batch. Points that were asked for and are still missing come first, so
 * calling it again after an interruption, at any moment, loses nothing. On bad input no file changes.
 */
export async function nextBatch(pool: Pool, files: NextFiles, options: NextOptions): Promise<NextBatch> {
  const { gcode, reading, ...sampling } = options;
  const extension = extname(files.out).toLowerCase();
  if (extension !== ".csv" && !GCODE_EXTENSIONS.includes(extension)) {
    const remedy = `End its name in .csv, or for G-code in ${GCODE_EXTENSIONS.join(", ")}.`;
    throw new InputError("the batch's format is unknown", remedy, { file: files.out });
  }
  refuseOverwrite([files.out], [files.session, files.measured]);
  refuseOverwrite([files.session], [files.measured]);

  const none = { coordinates: pool.coordinates, points: new Float64Array() };
  const { maps, warnings } = await readMeasured(files.measured, reading);
  const sampler = createSampler(pool, { ...sampling, resume: { asked: readSession(files.session) ?? none, maps } });
  const batch = sampler.ask() ?? none;
  const text =
    extension === ".csv"
      ? csvText(AXES_OF[batch.coordinates].map(columnName), axisPositions(batch))
      : gcodeText(batch, pool, { ...gcode, keepOut: options.keepOut });
  const estimatedErrorDb = sampler.estimatedErrorDb();
  // The session goes first, so that no scanner ever holds a point that it does not list.
  writeSession(files.session, sampler.asked);
  writeWhole(files.out, text);

  const { count, scan } = sampler;
  const incomplete = count > 0 && pool.frequencies.some((_, i) => scan.maps[i]?.points.length !== 3 * count);
  return {
    measured: count,
    asked: batch.points.length / 3,
    estimatedErrorDb,
    warnings: [
      ...warnings,
      ...(incomplete ? ["some points lack some of the frequencies, and are not asked for again"] : []),
      ...(batch === none ? sampler.warnings() : []),
    ],
  };
}
