import { appendFileSync, existsSync } from "node:fs";
import * as z from "zod";
import { readText, withFile, writeWhole } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import { reviewSchema } from "../reports/station/state.js";
import type { UnitOutcome } from "../results/outcome.js";
import { benchSchema, type UnitResult } from "../results/result-file.js";

export const LOG_FORMAT = "nearscope-station-log";
const VERSION = 2;

const words = z.array(z.string()).readonly();

/** Who runs the station, and for which lot. */
const shiftSchema = z.object({
  lot: z.string().optional(),
  station: z.string().optional(),
  operator: z.string().optional(),
  note: z.string().optional(),
});
export type Shift = z.infer<typeof shiftSchema>;

/** All that the lot needs of a result, so that it outlives the scan and the result's file. */
const judgementSchema = z.object({
  unit: z.string(),
  verdict: z.enum(["pass", "fail", "inconclusive", "error"]),
  defective: words.default([]),
  untested: words.default([]),
  /** For an error, its cause. */
  warnings: words,
  coverage: z.number().optional(),
  top_score: z.number().optional(),
  scanned_at: z.string().optional(),
  /** Of the scan's bytes. */
  sha256: z.string().optional(),
  /** How many the scan holds. */
  readings: z.int().optional(),
  bench: benchSchema.optional(),
});
export type Judgement = z.infer<typeof judgementSchema>;

export function errorJudgement(unit: string, warnings: readonly string[]): Judgement {
  return { unit, verdict: "error", defective: [], untested: [], warnings };
}

/** A unit that was refused has no `result`. */
export function judgementFrom(outcome: UnitOutcome, result?: UnitResult): Judgement {
  const { unit, verdict } = outcome;
  if (verdict === "error") return errorJudgement(unit, [outcome.message]);
  const { defective, warnings, coverage, topScore: top_score, scannedAt: scanned_at } = outcome;
  const untested =
    result?.vias.filter(({ status, outside_area }) => status === "untested" && !outside_area).map(({ id }) => id) ?? [];
  const { bench, inputs } = result ?? {};
  const sha256 = inputs?.scan.sha256;
  return { unit, verdict, defective, untested, warnings, coverage, top_score, scanned_at, sha256, bench };
}

const attempt = z.int().positive();

const eventSchema = z.discriminatedUnion("event", [
  shiftSchema.extend({ event: z.literal("started") }),
  z.object({ event: z.literal("opened"), attempt, serial: z.string().optional() }),
  z.object({ event: z.literal("named"), attempt, serial: z.string() }),
  z.object({
    event: z.literal("arrived"),
    attempt,
    /** The station's own copy, from the station's folder. */
    scan: z.string(),
    /** Its name in the watched folder. */
    source: z.string().optional(),
    /** From the scanner, such as drift. */
    warnings: words.optional(),
  }),
  judgementSchema.extend({ event: z.literal("judged"), attempt }),
  z.object({ event: z.literal("stopped"), attempt, reason: z.string() }),
  z.object({ event: z.literal("seen"), attempt }),
  reviewSchema.extend({ event: z.literal("reviewed"), attempt }),
]);
export type StationEvent = z.infer<typeof eventSchema>;
/** `at` is in ISO 8601. */
export type LogEntry = StationEvent & { readonly at: string };

const timeSchema = z.object({ at: z.string() });
const headerSchema = z.object({
  format: z.literal(LOG_FORMAT, "this is no station's log"),
  version: z.literal(VERSION, "a newer nearscope may have written this log"),
});

const REMEDY = "Restore the log from a copy, or start the station on a new folder.";

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

const linesOf = (objects: readonly object[]): string => objects.map((each) => `${JSON.stringify(each)}\n`).join("");

/** A file with a header and then a line of JSON for each event. Lines are added, and never changed. */
export class StationLog {
  readonly #path: string;
  /** What the file holds, if it is as it should be. */
  #text = "";
  /** Whether the file may end in a part of a line, after a kill or a full disk. */
  #torn = true;

  /** Reads the log, if there is one. An `InputError` from `onEntry` gets the entry's line. */
  constructor(path: string, onEntry: (entry: LogEntry) => void) {
    this.#path = path;
    if (!existsSync(path)) return;
    const lines = readText(path).split(/\r\n?|\n/);
    if (lines.length > 1 && parsed(lines[lines.length - 1]) === undefined) lines.pop();
    for (const [i, line] of lines.entries()) {
      if (i > 0 && line.trim() === "") continue;
      try {
        const data = parsed(line);
        if (data === undefined) throw new InputError("this is not a line of JSON", REMEDY);
        if (i === 0) validate(headerSchema, data, REMEDY);
        else onEntry({ ...validate(eventSchema, data, REMEDY), ...validate(timeSchema, data, REMEDY) });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const place = [`line ${i + 1}`, error.location.place].filter(Boolean).join(", ");
        throw new InputError(error.problem, REMEDY, { file: path, place });
      }
      this.#text += `${line}\n`;
    }
  }

  get isEmpty(): boolean {
    return this.#text === "";
  }

  /** The entries are on the disk when it returns. */
  append(entries: readonly LogEntry[]): void {
    const path = this.#path;
    const added = linesOf(this.isEmpty ? [{ format: LOG_FORMAT, version: VERSION }, ...entries] : entries);
    const mustMend = this.#torn || !existsSync(path);
    this.#torn = true;
    if (mustMend) writeWhole(path, this.#text + added);
    else withFile(path, () => appendFileSync(path, added, { flush: true }));
    this.#torn = false;
    this.#text += added;
  }
}
