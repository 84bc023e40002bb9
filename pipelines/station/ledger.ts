import { randomUUID } from "node:crypto";
import { join } from "node:path";
import type { Defect } from "../../src/board/labels.js";
import { readScan } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import { quoted } from "../../src/runtime/words.js";
import { recordScan } from "../batch/hashes.js";
import type { Lot } from "../batch/lot.js";
import type { BatchSetup } from "../batch/setup.js";
import { readPictures, unitView } from "../reports/diagnosis/unit-page.js";
import { type LotEntry, stationLot } from "../reports/station/lot.js";
import type { Call, UnitReply } from "../reports/station/state.js";
import type { UnitOutcome } from "../results/outcome.js";
import { remarksOn } from "../results/urgency.js";
import { addLabelledUnit } from "./labelled.js";
import { type LogEntry, StationLog } from "./log.js";

interface Entry extends Omit<LotEntry, "call"> {
  readonly outcome: UnitOutcome;
  /** Empty for a scan that was refused. */
  readonly sha256: string;
}

/** A station's view of its lot: each result, with its serial number and its review. */
export class Ledger {
  /** Changes whenever anything in it does. */
  revision = randomUUID();
  readonly #setup: BatchSetup;
  readonly #lot: Lot;
  readonly #folder: string;
  readonly #note: string | undefined;
  readonly #log: StationLog;
  readonly #entries = new Map<string, Entry>();

  /** `folder` is for the station's own files. */
  constructor(setup: BatchSetup, lot: Lot, folder: string, note: string | undefined) {
    this.#setup = setup;
    this.#lot = lot;
    this.#folder = folder;
    this.#note = note;
    this.#log = new StationLog(join(folder, "log.json"));
  }

  /** Takes up the lot's outcomes, and gives those that say something new. */
  async refresh(): Promise<UnitOutcome[]> {
    const news: UnitOutcome[] = [];
    for (const outcome of this.#lot.summary.units) {
      const before = this.#entries.get(outcome.unit);
      if (before?.outcome === outcome) continue;
      const result = outcome.verdict === "error" ? undefined : await this.#lot.folder.result(outcome.unit);
      const vias = result?.vias.map(({ id, status }) => ({ id, status })) ?? [];
      const sha256 = result?.inputs.scan.sha256 ?? "";
      this.#entries.set(outcome.unit, { outcome, vias, bench: result?.bench, sha256 });
      if (before?.sha256 !== sha256) news.push(outcome);
    }
    if (news.length > 0) this.revision = randomUUID();
    return news;
  }

  annotate(unit: string, notes: Pick<LogEntry, "serial" | "warnings" | "review">): void {
    this.revision = randomUUID();
    this.#log.note({ unit, sha256: this.#entry(unit).sha256, ...notes });
  }

  call(unit: string): Call {
    const { outcome, sha256 } = this.#entry(unit);
    const { serial, review, warnings = [] } = this.#log.get(unit, sha256) ?? {};
    const found = outcome.verdict === "error" ? undefined : outcome;
    const called = found?.defective ?? [];
    const defective = review?.defects.map(({ via }) => via) ?? called;
    const verdict = review ? (defective.length > 0 ? "fail" : "pass") : outcome.verdict;
    const overruled = verdict !== outcome.verdict || String(defective.toSorted()) !== String(called.toSorted());
    const remarks = [...remarksOn(outcome), ...warnings];
    return { unit, serial, scannedAt: found?.scannedAt, verdict, defective, review, overruled, warnings: remarks };
  }

  async reply(unit: string): Promise<UnitReply> {
    const call = this.call(unit);
    const { folder } = this.#lot;
    const result = await folder.result(unit);
    const pictures = result && readPictures(folder.pagePath(unit), result, this.#note);
    if (!pictures) throw new InputError(`unit ${quoted(unit)} has no report`, "Scan it again.");
    return { call, view: unitView(result, pictures), sha256: result.inputs.scan.sha256 };
  }

  lotMarkup(): string {
    const entries = [...this.#entries].map(([unit, entry]) => ({ ...entry, call: this.call(unit) }));
    return stationLot(this.#setup.board, entries).toString();
  }

  /** Saves an engineer's findings on the scan with this hash, and labels it for `train`. */
  async review(unit: string, sha256: string, defects: readonly Defect[]): Promise<void> {
    const { board, settings } = this.#setup;
    const { outcome, sha256: diagnosed } = this.#entry(unit);
    const ids = new Set(board.vias.map(({ id }) => id));
    const stray = defects.find(({ via }) => !ids.delete(via));
    if (stray) throw new InputError(`via ${quoted(stray.via)} is not on the board, or is named twice`, "Name it once.");
    if (!diagnosed || sha256 !== diagnosed) throw new InputError("the unit has a newer scan", "Look at it again.");
    this.annotate(unit, { review: { defects, at: new Date().toISOString() } });
    try {
      if (settings.flipped || settings.fiducials) {
        throw new InputError("`train` needs scans in the board's own frame", "Convert the scan, and label it by hand.");
      }
      if (recordScan(outcome.scan).sha256 !== sha256) throw new InputError("the scan has changed", "Review it again.");
      const scan = await readScan(outcome.scan, settings.scanOptions);
      await addLabelledUnit(join(this.#folder, "labelled"), board, unit, scan, defects);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.problem, `The review is saved, but no label is. ${error.remedy}`, error.location);
    }
  }

  #entry(unit: string): Entry {
    const entry = this.#entries.get(unit);
    if (!entry) throw new InputError(`there is no unit ${quoted(unit)}`, "Reload the page.");
    return entry;
  }
}
