import { once } from "node:events";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { withFile } from "../../src/formats/files.js";
import { folderEntries } from "../../src/formats/scan/folder.js";
import type { Positioner } from "../../src/instruments/common/instrument.js";
import { norm } from "../../src/numerics/linalg/vector.js";
import { InputError } from "../../src/runtime/errors.js";
import type { LivePoint } from "../reports/station/state.js";
import { mendable } from "../results/outcome.js";
import type { Job } from "../scan/job.js";
import type { Reading, ScanHooks } from "../scan/options.js";
import { connectMotion, runJob } from "../scan/scan.js";
import type { Dashboard, Intake } from "./dashboard.js";

/** Leaves room for a number and an extension in a file's name. */
const LONGEST_NAME = 180;
/** Long enough for the page to fetch a change, before work that keeps the server from answering. */
const PAGE_UPDATE_MS = 300;

/** A file's name that no other serial number has, and that leads out of no folder. */
function fileNameOf(serial: string): string {
  const name = encodeURIComponent(Buffer.from(serial).toString()).replace(
    /^\.|[*~]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  if (name.length > LONGEST_NAME) throw new InputError("the serial number is too long", "Check what was read.");
  return name;
}

function livePoint({ position: [x, y], values }: Reading): LivePoint {
  return [x, y, norm(values) ** 2];
}

/** Scans that the station takes itself, one for each serial number that is entered. */
export class ScannerIntake implements Intake {
  readonly #dashboard: Dashboard;
  readonly #jobFor: (serial: string) => Job;
  readonly #folder: string;
  readonly #closing: AbortSignal;
  /** Stays connected between boards, since connecting resets some controllers. */
  #machine: Positioner | undefined;
  /** The work in hand. A board's scan and the catching up at the start never overlap. */
  #work: Promise<void> = Promise.resolve();
  #stop: AbortController | undefined;
  #questions = 0;
  #agree: (() => void) | undefined;

  /** `folder` is for the station's own files. */
  constructor(dashboard: Dashboard, jobFor: (serial: string) => Job, folder: string, closing: AbortSignal) {
    this.#dashboard = dashboard;
    this.#jobFor = jobFor;
    this.#folder = folder;
    this.#closing = closing;
  }

  async run(): Promise<void> {
    const scans = join(this.#folder, "scans");
    withFile(scans, () => mkdirSync(scans, { recursive: true }));
    this.#work = this.#diagnose(folderEntries(scans).files).then(() => this.#summarise());
    await this.#work;
    if (!this.#closing.aborted) await once(this.#closing, "abort");
    this.stop();
    await this.#work;
    await this.#machine?.close();
  }

  start(serial: string): void {
    if (this.#stop || this.#closing.aborted)
      throw new InputError("a board is in hand", "Wait for its verdict, or press Stop.");
    const name = fileNameOf(serial);
    const stop = new AbortController();
    this.#stop = stop;
    this.#dashboard.showLive([]);
    this.#dashboard.showing = { phase: "scanning", serial };
    this.#work = this.#work.then(async () => {
      await this.#test(serial, name, stop.signal).catch((error) => this.#fail(serial, error, stop.signal));
      this.#stop = undefined;
      await this.#summarise();
    });
  }

  stop(): void {
    this.#stop?.abort();
  }

  answer(id: number): void {
    if (!this.#agree || id !== this.#questions)
      throw new InputError("this question has passed", "Read the page again.");
    this.#agree();
  }

  async #test(serial: string, name: string, signal: AbortSignal): Promise<void> {
    const dashboard = this.#dashboard;
    const warnings: string[] = [];
    const hooks = this.#hooks(serial, signal, warnings);
    const job = this.#jobFor(serial);
    const home = job.settings.home && !this.#machine;
    const unfinished = join(this.#folder, "unfinished", `${name}.csv`);
    this.#machine ??= await connectMotion(job, hooks);
    await runJob({ ...job, settings: { ...job.settings, home } }, unfinished, hooks, this.#machine);

    // A board that is scanned again keeps its earlier scans.
    const pathOf = (count: number): string =>
      join(this.#folder, "scans", `${name}${count > 1 ? ` (${count})` : ""}.csv`);
    let count = 1;
    while (existsSync(pathOf(count))) count++;
    const scan = pathOf(count);
    withFile(scan, () => renameSync(unfinished, scan));
    dashboard.showing = { phase: "diagnosing", serial };
    await setTimeout(PAGE_UPDATE_MS);
    await this.#diagnose([scan]);
    const unit = dashboard.lot.summary.units.find((outcome) => outcome.scan === scan)?.unit;
    if (!unit) throw new InputError("the scan is kept, but has no result", "Clear the fault, and restart the station.");
    await dashboard.faults.attempt("log", this.#folder, () => dashboard.ledger.annotate(unit, { serial, warnings }));
    dashboard.showing = unit;
  }

  #hooks(serial: string, signal: AbortSignal, warnings: string[]): ScanHooks {
    const dashboard = this.#dashboard;
    const points: LivePoint[] = [];
    dashboard.showLive(points);
    // The pace is timed afresh after each question, since the operator's time says nothing of it.
    let since: { readonly time: number; readonly taken: number } | undefined;
    return {
      signal,
      onWarning: (warning) => warnings.push(warning),
      onResume: (readings) => {
        for (const reading of readings) points.push(livePoint(reading));
      },
      onProgress: ({ taken, left, reading }) => {
        points.push(livePoint(reading));
        since ??= { time: performance.now(), taken };
        const pace = (performance.now() - since.time) / 1000 / (taken - since.taken);
        const secondsLeft = Number.isFinite(pace) ? pace * left : undefined;
        dashboard.showing = { phase: "scanning", serial, share: points.length / (points.length + left), secondsLeft };
      },
      ask: async ({ text }) => {
        signal.throwIfAborted();
        dashboard.showing = { phase: "asking", serial, question: text, id: ++this.#questions };
        await new Promise<void>((resolve) => {
          this.#agree = resolve;
          signal.addEventListener("abort", () => resolve());
        });
        [this.#agree, since] = [undefined, undefined];
        dashboard.showing = { phase: "scanning", serial };
        return !signal.aborted;
      },
    };
  }

  /** After a fault, what the controller still has to say is unknown, so the next scan connects afresh. */
  async #fail(serial: string, error: unknown, signal: AbortSignal): Promise<void> {
    if (typeof this.#jobFor(serial).settings.motion === "string") await this.#machine?.close();
    this.#machine = undefined;
    const fault = `nearscope failed through a fault of its own. Please report it: ${error}`;
    const reason = signal.aborted ? "The scan was stopped." : (mendable(error, "")?.message ?? fault);
    this.#dashboard.showing = { phase: "stopped", serial, reason };
  }

  async #diagnose(scans: readonly string[]): Promise<void> {
    const { faults, lot, ledger } = this.#dashboard;
    await faults.attempt("add", this.#folder, () => lot.add(scans));
    await faults.attempt("read", this.#folder, () => ledger.refresh());
  }

  async #summarise(): Promise<void> {
    const { faults, lot } = this.#dashboard;
    if (lot.summary.units.length > 0) await faults.attempt("summarise", this.#folder, () => lot.summarise());
  }
}
