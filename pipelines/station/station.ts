import { join, resolve } from "node:path";
import * as z from "zod";
import { InputError } from "../../src/runtime/errors.js";
import { validate } from "../../src/runtime/validate.js";
import { Lot } from "../batch/lot.js";
import { checkBatchOptions } from "../batch/options.js";
import { PassingFaults } from "../batch/passing-faults.js";
import { loadSetup } from "../batch/setup.js";
import { requireFolder, type WatchOptions } from "../batch/watch.js";
import { stationPage } from "../reports/station/page.js";
import type { BatchSummary } from "../results/outcome.js";
import { type Job, planJob } from "../scan/job.js";
import type { ScannerOptions } from "../scan/options.js";
import { Dashboard, type Intake } from "./dashboard.js";
import { FolderIntake } from "./folder-intake.js";
import { Ledger } from "./ledger.js";
import { defectsSchema } from "./log.js";
import { ScannerIntake } from "./scanner-intake.js";
import { type Routes, serve } from "./server.js";

export interface StationOptions extends Omit<WatchOptions, "report"> {
  /** The folder to watch. Give this or `scanner`. */
  readonly folder?: string;
  /** The scanner to drive. Its scans are in the board's frame, so a board that lies upside down is declared here. */
  readonly scanner?: Omit<ScannerOptions, "board">;
  /** On 127.0.0.1. By default any that is free. */
  readonly httpPort?: number;
  /** Gets the page's address once it can be opened. Whoever has all of it can move the probe. */
  readonly onReady?: (url: string) => void;
}

const optionsSchema = z
  .looseObject({
    folder: z.string().optional(),
    httpPort: z.int().min(0).max(65_535).optional(),
    onReady: z.function().optional(),
  })
  .refine(
    ({ folder, scanner }) => (folder === undefined) !== (scanner === undefined),
    "a station needs either a folder to watch, or --motion and --analyser",
  );

const serialSchema = z.object({
  serial: z.string().trim().min(1, "the serial number is empty").max(180, "the serial number is too long"),
});
const reviewSchema = z.object({ unit: z.string(), sha256: z.string(), defects: defectsSchema });

function routesOf(page: string, dashboard: Dashboard, intake: Intake): Routes {
  const checked = <T>(schema: z.ZodType<T>, body: unknown): T => validate(schema, body, "Try again.");
  const { ledger } = dashboard;
  return {
    views: new Map<string, (query: URLSearchParams) => unknown>([
      ["/", () => page],
      ["/state", (query) => dashboard.state(query.get("live") ?? "", Number(query.get("from")))],
      ["/lot", () => ledger.lotMarkup()],
      ["/unit", (query) => ledger.reply(query.get("name") ?? "")],
    ]),
    actions: new Map<string, (body: unknown) => unknown>([
      ["/start", (body) => intake.start(checked(serialSchema, body).serial)],
      ["/stop", () => intake.stop()],
      ["/answer", (body) => intake.answer(checked(z.object({ id: z.int() }), body).id)],
      [
        "/review",
        (body) => {
          const { unit, sha256, defects } = checked(reviewSchema, body);
          return ledger.review(unit, sha256, defects);
        },
      ],
    ]),
  };
}

/** As `runStation`. `jobFor` turns the planned job into that of one board. */
export async function runStationWithJobs(
  given: StationOptions,
  jobFor: (job: Job, serial: string) => Job,
): Promise<BatchSummary> {
  validate(optionsSchema, given, "See `nearscope station --help`.");
  const options = { ...given, report: true, signal: given.signal ?? new AbortController().signal };
  const { folder, scanner, out, note, signal } = options;
  checkBatchOptions([folder ?? out], options);
  if (folder !== undefined) requireFolder(folder);
  if (scanner && options.flipped) throw new InputError("a scanner's scans are never flipped", "Give it in `scanner`.");
  const setup = await loadSetup(options);
  const job = scanner && (await planJob({ ...scanner, board: setup.board }));
  for (const warning of job?.warnings ?? []) options.onWarning?.(warning);

  const faults = new PassingFaults(options.onWarning);
  const lot = new Lot(setup, options, faults);
  try {
    await lot.prepare();
    const own = join(resolve(out), "station");
    const dashboard = new Dashboard(lot, new Ledger(setup, lot, own, note), faults);
    const intake = job
      ? new ScannerIntake(dashboard, (serial) => jobFor(job, serial), own, signal)
      : new FolderIntake(dashboard, folder as string, options);
    const server = await serve(routesOf(stationPage(setup.board, note), dashboard, intake), options.httpPort ?? 0);
    try {
      const running = intake.run();
      options.onReady?.(server.url);
      await running;
    } finally {
      await server.close();
    }
    return lot.summary;
  } finally {
    lot.close();
  }
}

/** Serves an operator's page over a watched folder or a scanner, until `options.signal` aborts. */
export function runStation(options: StationOptions): Promise<BatchSummary> {
  return runStationWithJobs(options, (job) => job);
}
