import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { sort } from "d3-array";
import * as z from "zod";
import { DEFECT_KINDS } from "../../src/board/labels.js";
import { readJson } from "../../src/formats/files.js";
import { folderEntries, unitName } from "../../src/formats/scan/folder.js";
import { validate } from "../../src/runtime/validate.js";
import { scannedAt } from "../batch/hashes.js";
import { storedResult, storedUnits } from "../batch/output-folder.js";
import { diagnosedUnit } from "../results/outcome.js";
import { errorJudgement, type Judgement, judgementFrom, LOG_FORMAT, type LogEntry } from "./log.js";

const noteSchema = z.object({
  unit: z.string(),
  sha256: z.string(),
  serial: z.string().optional(),
  warnings: z.array(z.string()).optional(),
  review: z
    .object({ defects: z.array(z.object({ via: z.string(), kind: z.enum(DEFECT_KINDS) })), at: z.string() })
    .optional(),
});
const logSchema = z.object({
  format: z.literal(LOG_FORMAT, "this is no station's log"),
  version: z.literal(1, "a newer nearscope may have written this log"),
  scans: z.array(noteSchema),
});

interface OldScan extends Partial<z.infer<typeof noteSchema>> {
  readonly file: string;
  at?: string;
  readonly judgement?: Judgement;
}

const LOST = "The result of this scan was replaced or removed, so its verdict is not known.";

/** The serial number after which the station named a scan that it took. */
function serialIn(file: string): string | undefined {
  try {
    return decodeURIComponent(unitName(file).replace(/ \(\d+\)$/, ""));
  } catch {
    return undefined;
  }
}

function entriesOf(
  { file, at = "", serial, warnings, judgement, review, sha256 = "" }: OldScan,
  i: number,
): LogEntry[] {
  const common = { at, attempt: i + 1 };
  const entries: LogEntry[] = [
    { event: "opened", ...common, serial },
    { event: "arrived", ...common, scan: `scans/${file}`, source: file, warnings },
  ];
  if (!judgement) return entries;
  entries.push({ event: "judged", ...common, ...judgement }, { event: "seen", ...common });
  if (!review) return entries;
  const findings = review.defects.map(({ via, kind }) => ({ via, finding: kind }));
  const disposition = findings.length > 0 ? "fail" : "pass";
  const said = { sha256, by: "", why: "", disposition, findings, others_sound: true } as const;
  return [...entries, { event: "reviewed", ...common, at: review.at, ...said }];
}

/**
 * The events of a lot that has a log of version 1. That log holds only serial numbers, warnings and reviews, so the
 * verdicts come from the results in `out`. `folder` is the station's own.
 */
export async function entriesOfVersion1(out: string, folder: string): Promise<LogEntry[]> {
  if (!existsSync(folder)) return [];
  const [path, own] = [join(folder, "log.json"), join(folder, "scans")];
  const remedy = "Restore the file, or move it away to go on without its serial numbers and reviews.";
  const notes = existsSync(path) ? validate(logSchema, readJson(path), remedy, path).scans : [];
  const taken = new Set(existsSync(own) ? folderEntries(own).files.map((file) => basename(file)) : []);

  const unnoted = new Map<string, OldScan>();
  for (const unit of storedUnits(out)) {
    const result = await storedResult(out, unit);
    if (!result) continue;
    const file = basename(result.inputs.scan.path);
    const judgement = judgementFrom(diagnosedUnit(result, file, true), result);
    const serial = taken.delete(file) ? serialIn(file) : undefined;
    unnoted.set(judgement.sha256 + unit, { file, at: result.scanned_at, serial, judgement });
  }
  const noted = notes.map((note): OldScan => {
    const { unit, sha256 } = note;
    const found = unnoted.get(sha256 + unit);
    unnoted.delete(sha256 + unit);
    if (found) return { ...found, ...note };
    taken.delete(`${unit}.csv`);
    return { ...note, file: `${unit}.csv`, judgement: { sha256, ...errorJudgement(unit, [LOST]) } };
  });
  // A scan whose time is lost keeps its place in the log.
  for (let i = noted.length - 1; i >= 0; i--) noted[i].at ??= noted[i + 1]?.at ?? scannedAt(path);
  const undiagnosed = [...taken].map((file) => ({ file, at: scannedAt(join(own, file)), serial: serialIn(file) }));
  return sort([...noted, ...unnoted.values(), ...undiagnosed], ({ at = "" }) => at).flatMap(entriesOf);
}
