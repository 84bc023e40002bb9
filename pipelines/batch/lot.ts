import { resolve } from "node:path";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { listScans } from "../../src/formats/scan/read.js";
import { threadCount } from "../../src/numerics/kernels/threads.js";
import { InputError } from "../../src/runtime/errors.js";
import {
  type BatchSummary,
  countVerdicts,
  diagnosedUnit,
  refusedUnit,
  type Unit,
  type UnitOutcome,
} from "../results/outcome.js";
import { resultText } from "../results/result-file.js";
import { recordScan } from "./hashes.js";
import { junitXml } from "./junit.js";
import type { BatchOptions } from "./options.js";
import { OutputFolder } from "./output-folder.js";
import type { Setup } from "./setup.js";
import { summaryCsv } from "./summary-csv.js";
import { runUnits } from "./threads.js";
import { renamingWarnings, UnitNames } from "./unit-names.js";
import { createUnitRunner, type PageOptions, type UnitRunner } from "./unit-runner.js";

/** A file that cannot be hashed cannot be read either, and is refused in its turn. */
function hashIfReadable(scan: string): string | undefined {
  try {
    return recordScan(scan).sha256;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The units of one design that go into one output folder. Scans may be added at any time. */
export class Lot {
  readonly #setup: Setup;
  readonly #options: BatchOptions;
  readonly #pageOptions: PageOptions | undefined;
  readonly #folder: OutputFolder;
  readonly #names: UnitNames;
  /** By scan, in the order of arrival. Undefined while the scan waits. */
  readonly #outcomes = new Map<string, UnitOutcome | undefined>();
  #runner: Promise<UnitRunner> | undefined;
  #summarised = false;

  constructor(setup: Setup, options: BatchOptions) {
    this.#setup = setup;
    this.#options = options;
    this.#pageOptions = options.report === false ? undefined : { note: options.note };
    this.#folder = new OutputFolder(options.out, options.junit);
    this.#names = new UnitNames(this.#folder, setup.inputPaths);
    this.#guard(setup.inputPaths);
  }

  /** The absolute paths of the scans that a file or folder stands for. The lot's own JUnit file is not one. */
  async list(source: string): Promise<string[]> {
    const scans = (await listScans([source])).map((scan) => resolve(scan));
    return scans.filter((scan) => scan === resolve(source) || !this.#folder.isJunit(scan));
  }

  /** Records a source that could not be listed. */
  refuse(unit: Unit, error: unknown): void {
    const outcome = refusedUnit(unit, error);
    this.#outcomes.set(unit.scan, outcome);
    this.#options.onProgress?.({ done: 0, total: 0, outcome });
  }

  /** Builds the diagnoser. Options or golden scans that cannot be used are refused here. */
  prepare(): Promise<UnitRunner> {
    this.#runner ??= createUnitRunner(this.#setup, this.#pageOptions);
    return this.#runner;
  }

  /** Diagnoses those of the scans that have no up-to-date result. */
  async add(scans: readonly string[]): Promise<void> {
    this.#guard(scans);
    const hashes = new Map(scans.map((scan) => [scan, hashIfReadable(scan)]));
    const waiting: Unit[] = [];
    for (const unit of await this.#names.assign(hashes)) {
      const outcome = await this.#reuse(unit, hashes.get(unit.scan));
      this.#outcomes.set(unit.scan, outcome);
      if (!outcome) waiting.push(unit);
    }
    if (waiting.length === 0) return;

    const { threads = threadCount(), signal, onProgress } = this.#options;
    let done = 0;
    onProgress?.({ done, total: waiting.length });
    const runner = await this.prepare();
    if (!this.#summarised) this.#folder.removeSummaries();
    await runUnits(waiting, {
      runner,
      workerData: { settings: this.#setup.settings, pageOptions: this.#pageOptions },
      threads,
      signal,
      accept: (work) => {
        this.#folder.store(work);
        this.#outcomes.set(work.outcome.scan, work.outcome);
        onProgress?.({ done: ++done, total: waiting.length, outcome: work.outcome });
      },
    });
  }

  /** Writes the files that cover the whole lot. */
  async summarise(): Promise<BatchSummary> {
    const folder = this.#folder;
    const { board } = this.#setup;
    const units = [...this.#outcomes.values()].filter((outcome) => outcome !== undefined);
    const warnings = renamingWarnings(units.filter(({ verdict }) => verdict !== "error"));
    const summary = { units, counts: countVerdicts(units), warnings, page: this.#pageOptions && folder.indexPath };
    folder.removeLeftovers();
    writeWhole(folder.summaryPath, summaryCsv(units));
    if (folder.junitPath) writeWhole(folder.junitPath, junitXml(board.name, summary));
    if (this.#pageOptions) {
      const { indexPage } = await import("./index-page.js");
      writeWhole(folder.indexPath, await indexPage(board, summary, folder, this.#pageOptions.note));
    } else {
      folder.removeIndex();
    }
    this.#summarised = true;
    return summary;
  }

  #guard(inputs: readonly string[]): void {
    const { summaryPath, indexPath, junitPath } = this.#folder;
    refuseOverwrite([summaryPath, indexPath, junitPath], inputs);
  }

  /** The outcome of an earlier run, if its files are all there and nothing that it depends on has changed. */
  async #reuse({ unit, scan }: Unit, sha256: string | undefined): Promise<UnitOutcome | undefined> {
    const stored = await this.#folder.result(unit);
    if (!stored || !sha256) return undefined;
    const provenance = this.#setup.provenanceOf({ path: scan, sha256 });
    if (stored.fingerprint !== provenance.fingerprint) return undefined;
    if (this.#pageOptions) {
      const { readPictures } = await import("../reports/diagnosis/unit-page.js");
      if (!readPictures(this.#folder.pagePath(unit), { ...stored, unit }, this.#pageOptions.note)) return undefined;
    }
    const result = { ...stored, unit, ...provenance };
    const moved = stored.unit !== unit || JSON.stringify(stored.inputs) !== JSON.stringify(result.inputs);
    if (moved) writeWhole(this.#folder.resultPath(unit), resultText(result));
    return diagnosedUnit(result, true);
  }
}
