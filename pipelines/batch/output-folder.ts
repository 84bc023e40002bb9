import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import * as z from "zod";
import { type CsvCell, csvText } from "../../src/formats/csv-writer.js";
import { unlessRefused } from "../../src/formats/errors.js";
import { readJson, withFile, writeWhole } from "../../src/formats/files.js";
import { type Content, html } from "../../src/plot/html.js";
import { InputError } from "../../src/runtime/errors.js";
import { DIAGNOSIS_DATA_ID, UNIT_PAGES } from "../reports/diagnosis/page-data.js";
import { type BatchSummary, remarksOn, type UnitOutcome } from "../results/outcome.js";
import { readResult } from "../results/result-file.js";
import { Lock } from "./lock.js";
import type { BatchResult, ReadingsRecord } from "./repeats.js";
import type { UnitWork } from "./unit-runner.js";

/** The name under which `writeWhole` prepares a file. */
const PARTIAL_FILE = /^\..+\.\d+-[0-9a-z]*\.tmp$/s;

const readingsSchema = z.object({ readings_sha256: z.string().optional(), repeats: z.string().optional() });

function remove(path: string): void {
  withFile(path, () => rmSync(path, { force: true }));
}

function holds(path: string, text: string): boolean {
  return existsSync(path) && withFile(path, () => readFileSync(path)).includes(text);
}

/** The units that have a JSON file in an output folder. */
export function storedUnits(folder: string): string[] {
  const names = withFile(folder, () => readdirSync(folder));
  return names.filter((name) => name.endsWith(".json")).map((name) => name.slice(0, -".json".length));
}

/** Undefined if it is missing or damaged, and so has to be made again. */
export async function storedResult(folder: string, unit: string): Promise<BatchResult | undefined> {
  try {
    return await readResult(join(folder, `${unit}.json`));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

const SUMMARY_HEADER = [
  "unit",
  "verdict",
  "defective_count",
  "defective_vias",
  "untested_count",
  "coverage",
  "top_score",
  "scan",
  "remarks",
  "scanned_at",
] as const;

function summaryRow(outcome: UnitOutcome): CsvCell[] {
  const { unit, verdict, scan } = outcome;
  const remarks = remarksOn(outcome).join(" ");
  if (verdict === "error") return [unit, verdict, null, null, null, null, null, scan, remarks, null];
  const { defective, untestedCount, coverage, topScore, scannedAt } = outcome;
  const findings = [defective.length, defective.join(" "), untestedCount, coverage, topScore];
  return [unit, verdict, ...findings, scan, remarks, scannedAt];
}

export function summaryCsv(units: readonly UnitOutcome[]): string {
  if (units.every(({ serial }) => serial === undefined)) return csvText(SUMMARY_HEADER, units.map(summaryRow));
  return csvText(
    [...SUMMARY_HEADER, "serial"],
    units.map((outcome) => [...summaryRow(outcome), outcome.serial]),
  );
}

/** An inconclusive board is an error and not a skip, since test stations count a skip as a pass. */
function junitFinding(outcome: UnitOutcome): Content {
  const remarks = remarksOn(outcome).join(" ");
  const output = remarks && html`<system-out>${remarks}</system-out>`;
  switch (outcome.verdict) {
    case "pass":
      return output;
    case "fail":
      return html`<failure type="defective-via" message="Defective vias: ${outcome.defective.join(", ")}"/>${output}`;
    case "inconclusive":
    case "error":
      return html`<error type="${outcome.verdict}" message="${remarks}"/>`;
  }
}

/** One test suite for the design, and one test case for each unit. */
export function junitXml(design: string, { units, counts }: BatchSummary): string {
  const totals = html`tests="${units.length}" failures="${counts.fail}" errors="${counts.inconclusive + counts.error}"`;
  const cases = units.map(
    (outcome) => html`    <testcase classname="${design}" name="${outcome.unit}">${junitFinding(outcome)}</testcase>\n`,
  );
  return html`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="nearscope" ${totals}>
  <testsuite name="${design}" ${totals}>
${cases}  </testsuite>
</testsuites>
`.toString();
}

/** The files of a batch. Only one run writes them, and only its main thread. */
export class OutputFolder {
  readonly path: string;
  readonly summaryPath: string;
  readonly indexPath: string;
  readonly junitPath: string | undefined;
  readonly lock: Lock;
  readonly #leftovers: string[];

  constructor(path: string, junit: string | undefined) {
    this.path = resolve(path);
    this.summaryPath = join(this.path, "summary.csv");
    this.indexPath = join(this.path, "index.html");
    this.junitPath = junit && resolve(junit);
    this.lock = new Lock(join(this.path, ".nearscope.lock"), path);
    this.#leftovers = [this.path, join(this.path, UNIT_PAGES)].filter(existsSync).flatMap((folder) =>
      withFile(folder, () => readdirSync(folder))
        .filter((name) => PARTIAL_FILE.test(name))
        .map((name) => join(folder, name)),
    );
  }

  resultPath(unit: string): string {
    return join(this.path, `${unit}.json`);
  }

  pagePath(unit: string): string {
    return join(this.path, UNIT_PAGES, `${unit}.html`);
  }

  result(unit: string): Promise<BatchResult | undefined> {
    return storedResult(this.path, unit);
  }

  /** What each result says of its readings. A folder may hold thousands, so nothing else in them is checked. */
  readings(): Map<string, ReadingsRecord> {
    const records = new Map<string, ReadingsRecord>();
    for (const unit of storedUnits(this.path)) {
      const stored = unlessRefused(() => readJson(this.resultPath(unit)));
      if (stored !== undefined) records.set(unit, readingsSchema.safeParse(stored).data ?? {});
    }
    return records;
  }

  /** Whether a file is the JUnit XML that an earlier run wrote. */
  isJunit(path: string): boolean {
    return path === this.junitPath && holds(path, '<testsuites name="nearscope"');
  }

  /** Removes a unit's files. That needs no room on the disk, so it works where writing their successors does not. */
  discard(unit: string): void {
    remove(this.resultPath(unit));
    remove(this.pagePath(unit));
  }

  /** The result goes last, as it marks the unit done. */
  store({ outcome: { unit }, result, page }: UnitWork): void {
    this.lock.renew();
    if (page) writeWhole(this.pagePath(unit), page);
    if (result) writeWhole(this.resultPath(unit), result);
  }

  removeIndex(): void {
    if (holds(this.indexPath, `id="${DIAGNOSIS_DATA_ID}"`)) remove(this.indexPath);
  }

  /** Before results change, so that an interrupted run leaves no summary of results that are gone. */
  removeSummaries(): void {
    this.removeIndex();
    remove(this.summaryPath);
    if (this.junitPath && this.isJunit(this.junitPath)) remove(this.junitPath);
  }

  /** Removes what a killed run left half written. */
  removeLeftovers(): void {
    for (const path of this.#leftovers.splice(0)) remove(path);
  }
}
