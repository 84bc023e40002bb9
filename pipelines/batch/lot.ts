import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { sort } from "d3-array";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { listScans } from "../../src/formats/scan/read.js";
import { threadCount } from "../../src/numerics/kernels/threads.js";
import { LOT_SIZE } from "../diagnosis/options.js";
import {
  type BatchSummary,
  countVerdicts,
  diagnosedUnit,
  forFiles,
  mendable,
  refusedUnit,
  type Unit,
  type UnitOutcome,
  type UnitTask,
} from "../results/outcome.js";
import { type InputRecord, resultText } from "../results/result-file.js";
import { recordScan, scannedAt } from "./hashes.js";
import type { BatchOptions } from "./options.js";
import { junitXml, OutputFolder, summaryCsv } from "./output-folder.js";
import type { PassingFaults } from "./passing-faults.js";
import { type BatchResult, Originals } from "./repeats.js";
import type { BatchSetup } from "./setup.js";
import { runUnits } from "./threads.js";
import { renamingWarnings, UnitNames } from "./unit-names.js";
import { createUnitRunner, type PageOptions, type UnitRunner } from "./unit-runner.js";

/** What cannot be learnt of a file is undefined. The file cannot be read either, and is refused in its turn. */
function ifReadable<T>(scan: string, learn: (scan: string) => T): T | undefined {
  try {
    return learn(scan);
  } catch (error) {
    if (mendable(error, scan)) return undefined;
    throw error;
  }
}

export interface LotOptions extends BatchOptions {
  /** Whether a simulation made the scans, which may then have identical readings. */
  readonly simulated?: boolean;
  /** Whether scans are never moved, so that the same name and bytes at another path are another scan. */
  readonly scansStay?: boolean;
}

/** The units of one design that go into one output folder. Scans may be added at any time. */
export class Lot {
  readonly #setup: BatchSetup;
  readonly #options: LotOptions;
  readonly #pageOptions: PageOptions | undefined;
  readonly folder: OutputFolder;
  readonly #faults: PassingFaults | undefined;
  readonly #names: UnitNames;
  /** By scan, in the order of arrival. Undefined while the scan waits. */
  readonly #outcomes = new Map<string, UnitOutcome | undefined>();
  /** Every scan that was seen, the oldest first, with its hash. */
  readonly #known = new Map<string, string>();
  #runner: Promise<UnitRunner> | undefined;
  #originals: Originals | undefined;
  #summarised = false;

  /** Locks the output folder until `close`. With `faults`, an old summary that cannot be removed stops nothing. */
  constructor(setup: BatchSetup, options: LotOptions, faults?: PassingFaults) {
    this.#faults = faults;
    this.#setup = setup;
    this.#options = options;
    this.#pageOptions = options.report === false ? undefined : { note: options.note };
    this.folder = new OutputFolder(options.out, options.junit);
    this.#names = new UnitNames(this.folder, setup.inputPaths, !options.scansStay);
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

  outcomeOf(scan: string): UnitOutcome | undefined {
    return this.#outcomes.get(scan);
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

  /** Counts these scans among the lot's boards, and gives those that teach what the lot shares: the oldest, once there are enough. */
  know(scans: readonly string[]): InputRecord[] {
    for (const scan of sort(scans, (each) => ifReadable(each, scannedAt))) this.#known.set(scan, "");
    for (const [scan, hash] of this.#known) {
      const now = hash && existsSync(scan) ? hash : ifReadable(scan, recordScan)?.sha256;
      if (now) this.#known.set(scan, now);
      else this.#known.delete(scan);
    }
    const { alone, golden = [] } = this.#setup.settings;
    const oldest = [...this.#known].slice(0, LOT_SIZE.most).map(([path, sha256]) => ({ path, sha256 }));
    // In the order of their hashes, so that no result depends on the files' names or times.
    return alone || oldest.length + golden.length < LOT_SIZE.fewest ? [] : sort(oldest, ({ sha256 }) => sha256);
  }

  /** Diagnoses those of the scans that have no up-to-date result. */
  async add(scans: readonly string[]): Promise<void> {
    this.#guard(scans);
    this.folder.lock.renew();
    const before = new Map(scans.map((scan) => [scan, this.#outcomes.get(scan)]));
    const waiting = await this.#triage(scans);
    if (waiting.length === 0) return;

    const { threads = threadCount(), signal, onProgress } = this.#options;
    let done = 0;
    onProgress?.({ done, total: waiting.length });
    // Options that cannot be used are refused here, before they cost a result.
    const runner = await this.prepare();
    await this.#discard(waiting);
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

  /** Writes the files that cover the whole lot. A station gives its own account, with the boards of earlier runs. */
  async summarise(account = this.summary): Promise<BatchSummary> {
    const folder = this.folder;
    const { board } = this.#setup;
    const summary = forFiles(account);
    this.#guard([]);
    folder.lock.renew();
    folder.removeLeftovers();
    if (folder.junitPath) writeWhole(folder.junitPath, junitXml(board.name, summary));
    if (this.#pageOptions) {
      const { lotPage } = await import("../reports/diagnosis/lot-page.js");
      writeWhole(folder.indexPath, await lotPage(board, summary, folder, this.#pageOptions.note));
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

  /** Takes up the results that are up to date, and gives the units that need work. */
  async #triage(scans: readonly string[]): Promise<UnitTask[]> {
    this.#originals ??= new Originals(this.folder.readings());
    const hashes = new Map(scans.map((scan) => [scan, ifReadable(scan, recordScan)?.sha256]));
    const units = await this.#names.assign(hashes);
    const changed: Unit[] = [];
    for (const unit of units) {
      this.#outcomes.set(unit.scan, undefined);
      const stored = await this.folder.result(unit.unit);
      if (stored && stored.inputs.scan.sha256 !== hashes.get(unit.scan)) changed.push(unit);
    }
    if (changed.length > 0) await this.#discard(changed);

    const lot = this.know(scans);
    const waiting = new Map<Unit, UnitTask>();
    // Of scans with the same readings, the one that was written first is the measurement.
    for (const unit of sort(units, ({ scan }) => ifReadable(scan, scannedAt))) {
      if (this.#options.signal?.aborted) break;
      const current = await this.#current(unit, hashes.get(unit.scan), lot);
      const readings = current?.readings_sha256 ?? (await this.#readings(unit.scan, hashes.get(unit.scan)));
      const repeats = readings && !this.#options.simulated ? this.#originals.claim(unit.unit, readings) : undefined;
      if (current && current.repeats === repeats)
        this.#outcomes.set(unit.scan, diagnosedUnit(current, unit.scan, true));
      else waiting.set(unit, { ...unit, repeats, lot });
    }
    return units.flatMap((unit) => waiting.get(unit) ?? []);
  }

  async #readings(path: string, sha256?: string): Promise<string | undefined> {
    // Lets in signals.
    await setImmediate();
    return sha256 && (await this.#setup.readScan({ path, sha256 }).catch(() => undefined))?.readings;
  }

  /**
   * Removes outdated results, and the summaries of them, before anything is written: a run that then fails leaves no old
   * pass behind. The files of a scan that has been taken away are all that is left of it, and stay.
   */
  async #discard(units: readonly Unit[]): Promise<void> {
    const { folder } = this;
    const outdated = units.filter(({ scan }) => existsSync(scan));
    const isReplacing = outdated.some(({ unit }) => existsSync(folder.resultPath(unit)));
    for (const { unit } of outdated) folder.discard(unit);
    const clear = (): void => folder.removeSummaries();
    if (isReplacing || !this.#summarised) await (this.#faults?.attempt("summarise", folder.path, clear) ?? clear());
  }

  /** The result of an earlier run, if its files are all there and nothing that it depends on has changed. More boards in its lot are no change. */
  async #current(
    { unit, scan }: Unit,
    sha256: string | undefined,
    lot: readonly InputRecord[],
  ): Promise<BatchResult | undefined> {
    const stored = await this.folder.result(unit);
    if (!stored?.readings_sha256 || !sha256) return undefined;
    const taught = stored.inputs.lot ?? [];
    const known = new Set(this.#known.values());
    if (taught.length === 0 ? lot.length > 0 : !taught.every((each) => known.has(each.sha256))) return undefined;
    const provenance = this.#setup.provenanceOf({ path: scan, sha256 }, taught);
    if (stored.fingerprint !== provenance.fingerprint) return undefined;
    if (this.#pageOptions) {
      const { readPictures } = await import("../reports/diagnosis/unit-page.js");
      if (!readPictures(this.folder.pagePath(unit), { ...stored, unit }, this.#pageOptions.note)) return undefined;
    }
    const result = { ...stored, unit, ...provenance };
    const moved = stored.unit !== unit || JSON.stringify(stored.inputs) !== JSON.stringify(result.inputs);
    if (moved) writeWhole(this.folder.resultPath(unit), resultText(result));
    return result;
  }
}
