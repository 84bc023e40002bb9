import { existsSync } from "node:fs";
import * as z from "zod";
import { DEFECT_KINDS } from "../../src/board/labels.js";
import { readJson, writeWhole } from "../../src/formats/files.js";
import { validate } from "../../src/runtime/validate.js";

const FORMAT = "nearscope-station-log";
const VERSION = 1;

export const defectsSchema = z.array(z.object({ via: z.string(), kind: z.enum(DEFECT_KINDS) })).readonly();

const entrySchema = z.looseObject({
  unit: z.string(),
  /** Of the scan. A later scan of the same name is another entry. */
  sha256: z.string(),
  serial: z.string().optional(),
  /** From the scanner, such as drift. */
  warnings: z.array(z.string()).readonly().optional(),
  review: z.object({ defects: defectsSchema, at: z.string() }).optional(),
});
export type LogEntry = z.infer<typeof entrySchema>;

const logSchema = z.object({
  format: z.literal(FORMAT, "this is no station's log"),
  version: z.int().min(1).max(VERSION, "a newer nearscope wrote this log"),
  scans: z.array(entrySchema),
});

/** What a station knows of its scans that their results do not hold. */
export class StationLog {
  readonly #path: string;
  readonly #entries: Map<string, LogEntry>;

  constructor(path: string) {
    this.#path = path;
    const remedy = "Restore the file, or move it away to go on without its serial numbers and reviews.";
    const scans = existsSync(path) ? validate(logSchema, readJson(path), remedy, path).scans : [];
    this.#entries = new Map(scans.map((entry) => [entry.sha256 + entry.unit, entry]));
  }

  get(unit: string, sha256: string): LogEntry | undefined {
    return this.#entries.get(sha256 + unit);
  }

  /** Adds to what is known of a scan. If the file cannot be written, the next change writes this one too. */
  note(entry: LogEntry): void {
    this.#entries.set(entry.sha256 + entry.unit, { ...this.get(entry.unit, entry.sha256), ...entry });
    const log = { format: FORMAT, version: VERSION, scans: [...this.#entries.values()] };
    writeWhole(this.#path, `${JSON.stringify(log, null, 1)}\n`);
  }
}
