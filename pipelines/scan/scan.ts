import { resolve } from "node:path";
import * as z from "zod";
import type { DriverSettings, Positioner, Receiver } from "../../src/instruments/common/instrument.js";
import { positionerNamed, receiverNamed } from "../../src/instruments/drivers.js";
import { InputError } from "../../src/runtime/errors.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { axisPositions, pointSetAt } from "../../src/sampling/axes.js";
import type { Sampler } from "../../src/sampling/sampler.js";
import type { Scan } from "../../src/scan/scan.js";
import { findFrequency, requirePhase } from "../../src/scan/select.js";
import { Lock } from "../batch/lock.js";
import { isSimulated, type Job, planJob } from "./job.js";
import { Journal, otherName } from "./journal.js";
import type { ScanHooks, ScannerOptions } from "./options.js";
import type { Instruments } from "./probe.js";
import { type Drift, Run } from "./run.js";
import { simulatedPositioner, simulatedReceiver } from "./simulated.js";

export interface Measurement {
  /** As it was written, with its points in the order measured. */
  readonly scan: Scan;
  /** The readings that this run took. The others are from an interrupted run. */
  readonly taken: number;
  readonly drift: readonly Drift[];
  /** Of an adaptive scan with a box. */
  readonly estimatedErrorDb?: number;
}

function driverSettings({ coordinates, settings }: Job, { onWarning }: ScanHooks): DriverSettings {
  return { ...settings, coordinates, onWarning };
}

export async function connectMotion(job: Job, hooks: ScanHooks): Promise<Positioner> {
  const { motion } = job.settings;
  if (typeof motion !== "string") return motion;
  if (motion === "simulated") return simulatedPositioner(job.onMachine(job.travel.withdrawn(job.points[0])));
  return positionerNamed(motion)(driverSettings(job, hooks), hooks.signal);
}

async function connectAnalyser(job: Job, hooks: ScanHooks): Promise<Receiver> {
  const { analyser } = job.settings;
  if (typeof analyser !== "string") return analyser;
  if (!isSimulated(analyser)) return receiverNamed(analyser)(driverSettings(job, hooks), hooks.signal);
  return simulatedReceiver(analyser, job, (warning) => hooks.onWarning?.(warning));
}

async function samplerFor(job: Job): Promise<Sampler | undefined> {
  const { settings, coordinates, points, frequencies, components } = job;
  const { board, box, budget, targetErrorDb, strategy, batch } = settings;
  if ((budget ?? targetErrorDb ?? strategy ?? batch) === undefined) return undefined;
  const { createSampler } = await import("../sample/create-sampler.js");
  const pool = { ...pointSetAt(coordinates, points), frequencies, components };
  return createSampler(pool, { ...(box ? { box } : { board }), budget, targetErrorDb, strategy, batch });
}

/** What a station adds to the hooks of a scan. */
export interface JobHooks extends ScanHooks {
  /** Whether the file, as it stands after a batch, lets the scan end short of its budget. */
  readonly isEnough?: () => Promise<boolean>;
}

async function measureWith(
  job: Job,
  sampler: Sampler | undefined,
  instruments: Instruments,
  out: string,
  hooks: JobHooks,
): Promise<Measurement> {
  const { frequencies, hasPhase } = instruments.tuning;
  if (
    frequencies.length !== job.frequencies.length ||
    frequencies.some((frequency, i) => !findFrequency([{ frequency }], job.frequencies[i]))
  ) {
    throw new InputError("the receiver took other frequencies than those asked for", "Give some within its range.");
  }
  const journal = new Journal(out, { ...job, frequencies, hasPhase });
  if (sampler) requirePhase(journal.scan([]));
  if (journal.readings.length > 0) hooks.onResume?.(journal.readings);
  const run = new Run(job, instruments, journal, hooks);
  if (!sampler) await run.measure(job.points);
  // A resumed sampler asks for the same points again, and the journal answers for those that it has.
  for (let batch = sampler?.ask(); batch; batch = sampler?.ask()) {
    const points = axisPositions(batch);
    await run.measure(points);
    sampler?.tell(journal.scan(points).maps);
    if ((sampler?.count ?? 0) < (job.settings.budget ?? 0) && (await hooks.isEnough?.())) break;
  }
  await run.finish();
  journal.finish();
  for (const warning of sampler?.warnings() ?? []) hooks.onWarning?.(warning);
  return { scan: journal.scan(), taken: run.taken, drift: run.drift, estimatedErrorDb: sampler?.estimatedErrorDb() };
}

/** Measures what `out` lacks of a job. Instruments that it opens, it closes. `machine` is one that is open already. */
export async function runJob(job: Job, out: string, hooks: JobHooks, machine?: Positioner): Promise<Measurement> {
  const sampler = await samplerFor(job);
  const lock = new Lock(resolve(`${out}.lock`), out);
  const opened: (Positioner | Receiver)[] = [];
  try {
    const receiver = await connectAnalyser(job, hooks);
    if (receiver !== job.settings.analyser) opened.push(receiver);
    const tuning = await receiver.tune(job.frequencies, hooks.signal);
    const positioner = machine ?? (await connectMotion(job, hooks));
    if (!machine && positioner !== job.settings.motion) opened.push(positioner);
    return await measureWith(job, sampler, { positioner, receiver, tuning }, out, hooks);
  } finally {
    await Promise.allSettled(opened.map((instrument) => instrument.close()));
    lock.release();
  }
}

export interface ScanOptions extends ScannerOptions, ScanHooks {
  /** The scan CSV to write, or to resume. */
  readonly out: string;
}

const callback = z.function().optional();
const hooksSchema = z.object({
  out: z.string().regex(/\.csv(\.gz)?$/i, "a scan's name ends in .csv or .csv.gz"),
  signal: z.instanceof(AbortSignal).optional(),
  ...{ ask: callback, onResume: callback, onProgress: callback, onWarning: callback },
});

/**
 * Drives a scanner over a board's plan or a list of points, or adaptively, and appends each reading to `options.out`.
 * After an abort or a fault, the same call resumes. A scan that is already complete is refused, so that no board gets
 * another's readings.
 */
export async function measureScan(options: ScanOptions): Promise<Measurement> {
  checkOptions(hooksSchema, options);
  const { out, ask, signal, onResume, onProgress, onWarning, ...scanner } = options;
  const job = await planJob(scanner);
  for (const warning of job.warnings) onWarning?.(warning);
  const measurement = await runJob(job, out, { ask, signal, onResume, onProgress, onWarning });
  if (measurement.taken === 0) throw new InputError("this scan is complete already", otherName(), { file: out });
  return measurement;
}
