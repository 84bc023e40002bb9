import { hostname } from "node:os";
import { basename, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { sum } from "d3-array";
import * as z from "zod";
import { listScans, readScan } from "../../src/formats/scan/read.js";
import { InputError } from "../../src/runtime/errors.js";
import { naming } from "../../src/runtime/option-names.js";
import { checkOptions, validate } from "../../src/runtime/validate.js";
import { DEMO } from "../batch/batch.js";
import { Lot } from "../batch/lot.js";
import { checkBatchOptions } from "../batch/options.js";
import { PassingFaults } from "../batch/passing-faults.js";
import { type BatchSetup, loadSetup } from "../batch/setup.js";
import { paceOf, requireFolder, type WatchOptions } from "../batch/watch.js";
import { stationPage } from "../reports/station/page.js";
import { reviewSchema } from "../reports/station/state.js";
import type { BatchSummary } from "../results/outcome.js";
import { isSimulated, type Job, planJob } from "../scan/job.js";
import type { ScannerOptions } from "../scan/options.js";
import { Dashboard, type Intake } from "./dashboard.js";
import { FolderIntake } from "./folder-intake.js";
import { Ledger } from "./ledger.js";
import { saveReview } from "./review.js";
import { ScannerIntake } from "./scanner-intake.js";
import { type Routes, serve } from "./server.js";

const optionsSchema = z
  .object({
    /** The folder to watch. Give this or `scanner`. */
    folder: z.string().optional(),
    /** The scanner to drive. Its scans are in the board's frame, so a board that lies upside down is declared here. */
    scanner: z.custom<Omit<ScannerOptions, "board">>().optional(),
    /** For the record: the lot's name, by default that of `out`; the station's, by default the computer's; the operator's. */
    lot: z.string().optional(),
    stationName: z.string().optional(),
    operator: z.string().optional(),
    /** On 127.0.0.1. By default any that is free. */
    httpPort: z.int().min(0).max(65_535).optional(),
    onReady: z.function().optional(),
  })
  .refine(
    ({ folder, scanner }) => (folder === undefined) !== (scanner === undefined),
    naming("a station needs either a folder to watch, or `motion` and `analyser`"),
  );

export interface StationOptions extends Omit<WatchOptions, "report">, Omit<z.input<typeof optionsSchema>, "onReady"> {
  /** Gets the page's address once it can be opened. Whoever has all of it can move the probe. */
  readonly onReady?: (url: string) => void;
}

/** The attempts whose end the page had on the screen. */
const seenSchema = z.object({ seen: z.array(z.int()).default([]) });
const startSchema = seenSchema.extend({
  serial: z.string().trim().min(1, "the serial number is empty").max(180, "the serial number is too long"),
  anew: z.boolean().default(false),
});

/** How often a station looks for work while it drives a scanner, or has a scan to diagnose. */
const QUICK_POLL_MS = 50;

function routesOf(setup: BatchSetup, note: string | undefined, dashboard: Dashboard, intake: Intake): Routes {
  const checked = <T>(schema: z.ZodType<T>, body: unknown): T => validate(schema, body, "Try again.");
  const page = stationPage(setup.board, note);
  return {
    views: new Map<string, (query: URLSearchParams) => unknown>([
      ["/", () => page],
      ["/state", (query) => dashboard.state(intake, query.get("live") ?? "", Number(query.get("from")))],
      ["/lot", () => dashboard.lotMarkup(setup.board)],
      ["/attempt", (query) => dashboard.reply(Number(query.get("id")))],
    ]),
    actions: new Map<string, (body: unknown) => unknown>([
      [
        "/start",
        (body) => {
          const { serial, seen, anew } = checked(startSchema, body);
          dashboard.acknowledge(seen);
          return intake.start(serial, anew);
        },
      ],
      ["/seen", (body) => dashboard.acknowledge(checked(seenSchema, body).seen)],
      ["/stop", () => intake.stop()],
      ["/answer", (body) => intake.answer(checked(z.object({ id: z.int() }), body).id)],
      [
        "/review",
        (body) => {
          const { attempt, ...review } = checked(reviewSchema.extend({ attempt: z.int() }), body);
          return saveReview(dashboard.ledger, setup, attempt, review);
        },
      ],
    ]),
  };
}

/** Takes up the lot in `options.out`. A barcode that the last run was left with belongs to no scan of this one. */
export async function openDashboard(lot: Lot, faults: PassingFaults, options: StationOptions): Promise<Dashboard> {
  const { out, note, operator, lot: name = basename(resolve(out)), stationName: station = hostname() } = options;
  const ledger = await Ledger.open(out);
  ledger.record({ event: "started", lot: name, station, operator, note });
  ledger.stopOpen("The station ended before this board's scan did.");
  return new Dashboard(lot, ledger, faults);
}

/** As `runStation`. `jobFor` turns the planned job into that of one board. */
async function runStationWithJobs(
  given: StationOptions,
  jobFor: (job: Job, serial: string) => Job,
): Promise<BatchSummary> {
  checkOptions(optionsSchema, given, "See `nearscope station --help`.");
  const options = { ...given, report: true, signal: given.signal ?? new AbortController().signal };
  const { folder, scanner, out, note, signal } = options;
  checkBatchOptions([folder ?? out], options);
  if (folder !== undefined) requireFolder(folder);
  if (scanner && options.flipped) throw new InputError("a scanner's scans are never flipped", "Give it in `scanner`.");
  const setup = await loadSetup(options);
  const job = scanner && (await planJob({ ...scanner, board: setup.board }));
  for (const warning of job?.warnings ?? []) options.onWarning?.(warning);

  const faults = new PassingFaults(options.onWarning);
  const lot = new Lot(setup, { ...options, scansStay: true, simulated: isSimulated(scanner?.analyser) }, faults);
  try {
    await lot.prepare();
    const dashboard = await openDashboard(lot, faults, options);
    const intake = job
      ? new ScannerIntake(dashboard, (serial) => jobFor(job, serial))
      : new FolderIntake(dashboard, folder as string, options);
    const server = await serve(routesOf(setup, note, dashboard, intake), options.httpPort ?? 0);
    // The probe must halt at once, and not after the work in hand.
    const halt = (): unknown => job && intake.stop();
    signal.addEventListener("abort", halt);
    try {
      options.onReady?.(server.url);
      while (!signal.aborted) {
        await intake.step();
        const isBusy = intake.work?.phase === "diagnosing";
        if (!isBusy) await dashboard.summarise();
        await setTimeout(Math.min(paceOf(options).pollMs, job || isBusy ? QUICK_POLL_MS : Number.POSITIVE_INFINITY));
      }
    } finally {
      signal.removeEventListener("abort", halt);
      await intake.close();
      await server.close();
    }
    await dashboard.summarise(true);
    return { ...dashboard.ledger.summary, page: lot.summary.page };
  } finally {
    lot.close();
  }
}

/** Serves an operator's page over a watched folder or a scanner, until `options.signal` aborts. */
export function runStation(options: StationOptions): Promise<BatchSummary> {
  return runStationWithJobs(options, (job) => job);
}

/** Slow enough to watch the scan fill in, in seconds a reading. */
const DWELL = 0.001;

/** A station whose scanner replays the scans that ship with the package. The serial number picks which. */
export async function runDemoStation(
  options: Pick<StationOptions, "out" | "httpPort" | "signal" | "onReady" | "onProgress" | "onWarning">,
): Promise<BatchSummary> {
  const scans = await listScans([DEMO.scans]);
  const { maps } = await readScan(scans[0]);
  const { coordinates, points } = maps[0];
  const frequencies = maps.map(({ frequency }) => frequency);
  const scanner = {
    motion: "simulated",
    analyser: "simulated",
    points: { coordinates, points },
    frequencies,
    dwell: DWELL,
  };
  const note = `${DEMO.note} Try the serial numbers 1, 2 and 3.`;
  return runStationWithJobs({ ...options, board: DEMO.board, scanner, note }, (job, serial) => {
    const analyser = `simulated:${scans[sum(Buffer.from(serial)) % scans.length]}`;
    return { ...job, settings: { ...job.settings, analyser } };
  });
}
