import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import * as z from "zod";
import { readJson, withFile, writeWhole } from "../../src/formats/files.js";
import { InputError } from "../../src/runtime/errors.js";
import { DIAGNOSIS_DATA_ID, UNIT_PAGES } from "../reports/diagnosis/page-data.js";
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

  /** The units that have a JSON file here. */
  units(): string[] {
    const names = withFile(this.path, () => readdirSync(this.path));
    return names.filter((name) => name.endsWith(".json")).map((name) => name.slice(0, -".json".length));
  }

  /** Undefined if it is missing or damaged, and so has to be made again. */
  async result(unit: string): Promise<BatchResult | undefined> {
    try {
      return await readResult(this.resultPath(unit));
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  /** What each result says of its readings. A folder may hold thousands, so nothing else in them is checked. */
  readings(): Map<string, ReadingsRecord> {
    const records = new Map<string, ReadingsRecord>();
    for (const unit of this.units()) {
      try {
        records.set(unit, readingsSchema.safeParse(readJson(this.resultPath(unit))).data ?? {});
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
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
