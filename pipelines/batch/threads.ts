import { setImmediate } from "node:timers/promises";
import type { Piscina } from "piscina";
import { packagePath } from "../../src/system/package.js";
import type { BatchSettings } from "./options.js";
import { refusedUnit, type Unit } from "./outcome.js";
import type { PageOptions, UnitRunner, UnitWork } from "./unit-runner.js";

export interface WorkerData {
  readonly settings: BatchSettings;
  readonly pageOptions: PageOptions | undefined;
}

export interface Shift {
  /** Runs a unit on this thread. */
  readonly runner: UnitRunner;
  readonly workerData: WorkerData;
  /** This thread is one of them. */
  readonly threads: number;
  readonly signal: AbortSignal | undefined;
  /** Takes each unit's work as it finishes. If it throws, the work stops. */
  readonly accept: (work: UnitWork) => void;
}

/** A worker takes about as long to start, and to load the design, as this many units take to diagnose. */
const UNITS_TO_REPAY_A_WORKER = 32;

/** A worker holds a second unit, so that it has work while this thread is busy with its own. */
const UNITS_IN_HAND = 2;

export function workersFor(units: number, threads: number): number {
  return Math.min(threads - 1, Math.floor(units / UNITS_TO_REPAY_A_WORKER));
}

async function startWorkers(count: number, workerData: WorkerData): Promise<Piscina<Unit, UnitWork>> {
  const { Piscina } = await import("piscina");
  return new Piscina({
    filename: packagePath("dist", "pipelines", "batch", "worker.js"),
    minThreads: count,
    maxThreads: count,
    concurrentTasksPerWorker: UNITS_IN_HAND,
    workerData,
  });
}

/** Runs every unit, on worker threads too when there are enough units to repay their start. */
export async function runUnits(units: readonly Unit[], shift: Shift): Promise<void> {
  let next = 0;
  let designReady = false;
  const drain = async (run: UnitRunner, more = (): boolean => true): Promise<void> => {
    while (next < units.length && more() && !shift.signal?.aborted) {
      const work = await run(units[next++]);
      designReady ||= work.outcome.verdict === "pass" || work.outcome.verdict === "fail";
      shift.accept(work);
      // Lets in signals, and the workers' messages.
      await setImmediate();
    }
  };

  // The first board leaves the design's factorisation in the disk cache, where the workers then find it.
  await drain(shift.runner, () => !designReady);
  const workers = workersFor(units.length - next, shift.threads);
  if (workers === 0 || shift.signal?.aborted) return drain(shift.runner);

  const pool = await startWorkers(workers, shift.workerData);
  const remote: UnitRunner = (unit) => pool.run(unit).catch((error) => ({ outcome: refusedUnit(unit, error) }));
  const lanes = [...Array<UnitRunner>(workers * UNITS_IN_HAND).fill(remote), shift.runner].map((run) =>
    drain(run).catch((error) => {
      next = units.length;
      throw error;
    }),
  );
  await Promise.allSettled(lanes);
  await pool.destroy();
  await Promise.all(lanes);
}
