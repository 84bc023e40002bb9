import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { listScans } from "../../src/formats/scan/read.js";
import { threadCount } from "../../src/numerics/kernels/threads.js";
import {
  type BatchSummary,
  countVerdicts,
  diagnosedUnit,
  forFiles,
  mendable,
  refusedUnit,
  type Unit,
  type UnitOutcome,
} from "../results/outcome.js";
import { resultText } from "../results/result-file.js";
import { recordScan } from "./hashes.js";
import { junitXml } from "./junit.js";
import type { BatchOptions } from "./options.js";
import { OutputFolder } from "./output-folder.js";
import type { PassingFaults } from "./passing-faults.js";
import type { BatchSetup } from "./setup.js";
import { summaryCsv } from "./summary-csv.js";
import { runUnits } from "./threads.js";
import { renamingWarnings, UnitNames } from "./unit-names.js";
import { createUnitRunner, type PageOptions, type UnitRunner } from "./unit-runner.js";

/** A file that cannot be hashed cannot be read either, and is refused in its turn. */
function hashIfReadable(scan: string): string | undefined {
  try {
    return recordScan(scan).sha256;
  } catch (error) {
    if (mendable(error, scan)) return undefined;
    throw error;
  }
}

/** The units of one design that go into one output folder. Scans may be added at any time. */
export class Lot {
  readonly #setup: BatchSetup;
  readonly #options: BatchOptions;
  readonly #pageOptions: PageOptions | undefined;
  readonly folder: OutputFolder;
  readonly #faults: PassingFaults | undefined;
  readonly #names: UnitNames;
  /** By scan, in the order of arrival. Undefined while the scan waits. */
  readonly #outcomes = new Map<string, UnitOutcome | undefined>();
  #runner: Promise<UnitRunner> | undefined;
  #summarised = false;

  /** Locks the output folder until `close`. With `faults`, an old summary that cannot be removed stops nothing. */
  constructor(setup: BatchSetup, options: BatchOptions, faults?: PassingFaults) {
    this.#faults = faults;
    this.#setup = setup;
    this.#options = options;
    this.#pageOptions = options.report === false ? undefined : { note: options.note };
    this.folder = new OutputFolder(options.out, options.junit);
    this.#names = new UnitNames(this.folder, setup.inputPaths);
  }

  close(): void {
    this.folder.lock.release();
  }

  /** The lot as it stands. */
  get summary(): BatchSummary {
    const units = [...this.#outcomes.values()].filter((outcome) => outcome !== undefined);
    const warnings = renamingWarnings(units.filter(({ verdict }) => verdict !== "error"));
    const page = this.#pageOptions && this.#summarised ? this.folder.indexPath : undefined;
    return { units, counts: countVerdicts(units), warnings, page };
  }

  isRefused(scan: string): boolean {
    return this.#outcomes.get(scan)?.verdict === "error";
  }

  /** The absolute paths of the scans that a file or folder stands for. The lot's own JUnit file is not one. */
  async list(source: string): Promise<string[]> {
    const scans = (await listScans([source])).map((scan) => resolve(scan));
    return scans.filter((scan) => scan === resolve(source) || !this.folder.isJunit(scan));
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
    this.folder.lock.renew();
    const before = new Map(scans.map((scan) => [scan, this.#outcomes.get(scan)]));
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
    const clear = (): void => this.folder.removeSummaries();
    if (!this.#summarised) await (this.#faults?.attempt("summarise", this.#options.out, clear) ?? clear());
    await runUnits(waiting, {
      runner,
      workerData: { settings: this.#setup.settings, pageOptions: this.#pageOptions },
      threads,
      signal,
      accept: (work) => {
        this.folder.store(work);
        this.#outcomes.set(work.outcome.scan, work.outcome);
        // A watch tries a refused scan again and again, and the same refusal is no news.
        const repeated =
          work.outcome.verdict === "error" && isDeepStrictEqual(work.outcome, before.get(work.outcome.scan));
        onProgress?.({ done: ++done, total: waiting.length, outcome: repeated ? undefined : work.outcome });
      },
    });
  }

  /** Writes the files that cover the whole lot. */
  async summarise(): Promise<BatchSummary> {
    const folder = this.folder;
    const { board } = this.#setup;
    const summary = forFiles(this.summary);
    this.#guard([]);
    folder.lock.renew();
    folder.removeLeftovers();
    if (folder.junitPath) writeWhole(folder.junitPath, junitXml(board.name, summary));
    if (this.#pageOptions) {
      const { indexPage } = await import("./index-page.js");
      writeWhole(folder.indexPath, await indexPage(board, summary, folder, this.#pageOptions.note));
    } else {
      folder.removeIndex();
    }
    // This goes last, as it is the one that a spreadsheet may hold open.
    writeWhole(folder.summaryPath, summaryCsv(summary.units));
    this.#summarised = true;
    return this.summary;
  }

  #guard(inputs: readonly string[]): void {
    const { summaryPath, indexPath, junitPath } = this.folder;
    refuseOverwrite([summaryPath, indexPath, junitPath], [...this.#setup.inputPaths, ...inputs]);
  }

  /** The outcome of an earlier run, if its files are all there and nothing that it depends on has changed. */
  async #reuse({ unit, scan }: Unit, sha256: string | undefined): Promise<UnitOutcome | undefined> {
    const stored = await this.folder.result(unit);
    if (!stored || !sha256) return undefined;
    const provenance = this.#setup.provenanceOf({ path: scan, sha256 });
    if (stored.fingerprint !== provenance.fingerprint) return undefined;
    if (this.#pageOptions) {
      const { readPictures } = await import("../reports/diagnosis/unit-page.js");
      if (!readPictures(this.folder.pagePath(unit), { ...stored, unit }, this.#pageOptions.note)) return undefined;
    }
    const result = { ...stored, unit, ...provenance };
    const moved = stored.unit !== unit || JSON.stringify(stored.inputs) !== JSON.stringify(result.inputs);
    if (moved) writeWhole(this.folder.resultPath(unit), resultText(result));
    return diagnosedUnit(result, scan, true);
  }
}
