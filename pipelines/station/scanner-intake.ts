import { existsSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { withFile } from "../../src/formats/files.js";
import type { Positioner } from "../../src/instruments/common/instrument.js";
import { norm } from "../../src/numerics/linalg/vector.js";
import { InputError } from "../../src/runtime/errors.js";
import { makeFolder } from "../../src/runtime/make-folder.js";
import type { LivePoint, Work } from "../reports/station/state.js";
import { withoutFolders } from "../results/folderless.js";
import { mendable } from "../results/outcome.js";
import type { Job } from "../scan/job.js";
import type { Reading, ScanHooks } from "../scan/options.js";
import { connectMotion, runJob } from "../scan/scan.js";
import type { Attempt } from "./attempts.js";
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

/** Moves a scan into a folder under a name that no file there has, and gives its new path. */
function fileAway(scan: string, folder: string): string {
  const pathOf = (count: number): string =>
    join(folder, `${basename(scan, ".csv")}${count > 1 ? ` (${count})` : ""}.csv`);
  let count = 1;
  while (existsSync(pathOf(count))) count++;
  withFile(folder, () => {
    makeFolder(folder);
    renameSync(scan, pathOf(count));
  });
  return pathOf(count);
}

/** Scans that the station takes itself, one for each serial number that is entered. */
export class ScannerIntake implements Intake {
  readonly resumes = true;
  readonly #dashboard: Dashboard;
  readonly #jobFor: (serial: string) => Job;
  /** Stays connected between boards, since connecting resets some controllers. */
  #machine: Positioner | undefined;
  #scanning: { readonly stop: AbortController; readonly done: Promise<void> } | undefined;
  /** Why the last scan ended early. */
  #reason = "";
  #progress: Work = { phase: "diagnosing" };
  #questions = 0;
  #agree: (() => void) | undefined;
  #closed = false;

  constructor(dashboard: Dashboard, jobFor: (serial: string) => Job) {
    this.#dashboard = dashboard;
    this.#jobFor = jobFor;
  }

  get work(): Work | undefined {
    return this.#inHand && this.#progress;
  }

  /** Ends the attempt whose scan has ended, be it of this run or the last. What fails is tried again. */
  async step(): Promise<void> {
    const { faults, ledger, lot } = this.#dashboard;
    const attempt = this.#inHand;
    if (this.#scanning || !attempt) return;
    await faults.attempt("judge", ledger.folder, async () => {
      if (attempt.phase === "open") return ledger.stopOpen(this.#reason);
      this.#progress = { phase: "diagnosing", serial: attempt.serial };
      await setTimeout(PAGE_UPDATE_MS);
      await ledger.judge(lot, attempt.id);
    });
  }

  start(serial: string, anew: boolean): void {
    const { ledger, unseen } = this.#dashboard;
    if (this.#inHand || this.#closed)
      throw new InputError("a board is in hand", "Wait for its verdict, or press Stop.");
    // A barcode that was read during the diagnosis reaches the server only after it.
    if (unseen.some(({ attempt }) => attempt === ledger.attempts.all.length)) {
      throw new InputError(
        "the barcode came before the last verdict was shown",
        "See to that board, and read it again.",
      );
    }
    const unfinished = join(ledger.folder, "unfinished", `${fileNameOf(serial)}.csv`);
    if (anew && existsSync(unfinished)) fileAway(unfinished, join(ledger.folder, "abandoned"));
    const id = ledger.open(serial);
    const stop = new AbortController();
    this.#progress = { phase: "scanning", serial, stoppable: true };
    const done = this.#scan(id, serial, unfinished, stop.signal)
      .catch((error) => this.#fail(serial, error, unfinished, stop.signal))
      .finally(() => {
        this.#scanning = undefined;
      });
    this.#scanning = { stop, done };
  }

  stop(): void {
    this.#scanning?.stop.abort();
  }

  answer(id: number): void {
    if (!this.#agree || id !== this.#questions)
      throw new InputError("this question has passed", "Read the page again.");
    this.#agree();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.stop();
    await this.#scanning?.done;
    await this.#machine?.close();
  }

  get #inHand(): Attempt | undefined {
    return this.#dashboard.ledger.attempts.all.find(({ phase }) => phase === "open" || phase === "scanned");
  }

  async #scan(id: number, serial: string, unfinished: string, signal: AbortSignal): Promise<void> {
    const { ledger, lot } = this.#dashboard;
    const warnings: string[] = [];
    const hooks = this.#hooks(serial, signal, warnings);
    const job = this.#jobFor(serial);
    const home = job.settings.home && !this.#machine;
    this.#machine ??= await connectMotion(job, hooks);
    const passes = async (): Promise<boolean> => {
      const diagnose = await lot.prepare();
      const { outcome } = await diagnose({ unit: serial, scan: unfinished, lot: ledger.teachersOf(lot, id) });
      // A via that is still untested may gain from the rest.
      return outcome.verdict === "pass" && outcome.coverage === 1;
    };
    // The other strategies take many batches, and a board that is judged after each has as many chances of a false pass.
    const { box, strategy = "uncertainty" } = job.settings;
    const isEnough = !box && strategy === "uncertainty" ? passes : undefined;
    await runJob({ ...job, settings: { ...job.settings, home } }, unfinished, { ...hooks, isEnough }, this.#machine);
    const scan = fileAway(unfinished, join(ledger.folder, "scans"));
    ledger.record({ event: "arrived", attempt: id, scan: `scans/${basename(scan)}`, warnings });
  }

  #hooks(serial: string, signal: AbortSignal, warnings: string[]): ScanHooks {
    const board = { serial, stoppable: true };
    const points: LivePoint[] = [];
    this.#dashboard.showLive(points);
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
        this.#progress = { phase: "scanning", ...board, share: points.length / (points.length + left), secondsLeft };
      },
      ask: async ({ text }) => {
        signal.throwIfAborted();
        this.#progress = { phase: "asking", ...board, question: text, id: ++this.#questions };
        await new Promise<void>((resolve) => {
          this.#agree = resolve;
          signal.addEventListener("abort", () => resolve());
        });
        [this.#agree, since] = [undefined, undefined];
        this.#progress = { phase: "scanning", ...board };
        return !signal.aborted;
      },
    };
  }

  /** After a fault, what the controller still has to say is unknown, so the next scan connects afresh. */
  async #fail(serial: string, error: unknown, unfinished: string, signal: AbortSignal): Promise<void> {
    const fault = `nearscope failed through a fault of its own. Please report it: ${error}`;
    const message = withoutFolders(mendable(error, "")?.message ?? fault, [unfinished]);
    this.#reason = signal.aborted ? "The scan was stopped." : message;
    if (typeof this.#jobFor(serial).settings.motion === "string") await Promise.allSettled([this.#machine?.close()]);
    this.#machine = undefined;
  }
}
