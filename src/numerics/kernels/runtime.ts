import { Worker } from "node:worker_threads";
import { packagePath } from "../../runtime/package.js";
import { allocate, arenaMemory } from "./arena.js";
import { compileKernels } from "./compile.js";
import { awaitChange, instantiate, type Job, type Kernel, runTasks, Slot, type WorkerSetup } from "./job.js";
import { threadCount } from "./threads.js";

/** The exports of `assembly/index.ts` that do one task of a job. */
export type TaskKernel =
  | "addSpectrum"
  | "dipoleReadings"
  | "dipoleRows"
  | "directSums"
  | "fourierLines"
  | "hermitianStep"
  | "nearestPoints"
  | "productTile"
  | "rampRows"
  | "rotateStrip"
  | "singleProduct"
  | "singleRowProducts"
  | "singleTransposedProduct"
  | "standingRows"
  | "standingSums"
  | "translate"
  | "translatorRow"
  | "treePass"
  | "triangularSolve"
  | "vectorProduct";

/** Each thread's private space, in numbers. The packed panels of a product are the largest use. */
const SCRATCH_LENGTH = 2 ** 19;
/** In floating-point operations: less than this is done before another thread wakes. */
const WORTH_SHARING = 4e5;
/** A worker takes about as long to start as this many operations, so short runs never start one. */
const WORTH_STARTING = 3e8;

interface Runtime {
  readonly module: WebAssembly.Module;
  readonly kernels: Record<string, Kernel>;
  readonly scratch: number;
  readonly job: Job;
  workers: number;
  operations: number;
}

let loaded: Runtime | undefined;

function runtime(): Runtime {
  if (loaded) return loaded;
  const module = compileKernels();
  loaded = {
    module,
    kernels: instantiate(module, arenaMemory()),
    scratch: allocate(SCRATCH_LENGTH).byteOffset,
    job: { state: new Int32Array(new SharedArrayBuffer(64)), values: new Float64Array(new SharedArrayBuffer(256)) },
    workers: 0,
    operations: 0,
  };
  return loaded;
}

/** Nobody waits for a worker: it takes tasks once it is up, and if it never is the caller does them all. */
function startWorker({ module, job }: Runtime, rank: number): void {
  const scratch = allocate(SCRATCH_LENGTH).byteOffset;
  const workerData: WorkerSetup = { module, memory: arenaMemory(), job, scratch, rank };
  try {
    new Worker(packagePath("dist", "kernels", "worker.cjs"), { workerData, execArgv: [], env: {} })
      .on("error", () => {})
      .unref();
  } catch {
    // The system refused a thread.
  }
}

function share(active: Runtime, name: TaskKernel, tasks: number, values: readonly number[]): void {
  const { job, kernels, scratch } = active;
  const { state } = job;
  const threads = threadCount();
  if (Atomics.exchange(state, Slot.threads, threads) !== threads) Atomics.notify(state, Slot.threads);
  while (active.workers < threads - 1) startWorker(active, ++active.workers);
  job.values.set(values);
  state[Slot.valueCount] = values.length;
  state[Slot.kernel] = Object.keys(kernels).indexOf(name);
  state[Slot.tasks] = tasks;
  state[Slot.unfinished] = tasks;
  Atomics.store(state, Slot.unclaimed, tasks);
  Atomics.notify(state, Slot.unclaimed);
  runTasks(job, Object.values(kernels), scratch);
  for (let left = Atomics.load(state, Slot.unfinished); left > 0; left = Atomics.load(state, Slot.unfinished)) {
    awaitChange(job, Slot.unfinished, left);
  }
  if (Atomics.exchange(state, Slot.failed, 0)) throw new Error(`the kernel ${name} failed`);
}

/**
 * Calls `name(task, scratch, ...values)` for each task, on several threads when the job's `operations` repay it, and
 * returns when all are done. Tasks write to separate places, so the result does not depend on who ran which.
 */
export function runKernel(name: TaskKernel, tasks: number, operations: number, values: readonly number[]): void {
  const active = runtime();
  active.operations += operations;
  if (tasks > 1 && threadCount() > 1 && operations >= WORTH_SHARING && active.operations >= WORTH_STARTING) {
    share(active, name, tasks, values);
    return;
  }
  const kernel = active.kernels[name];
  for (let task = 0; task < tasks; task++) kernel(task, active.scratch, ...values);
}

/** Calls `name(scratch, ...values)` on this thread. */
export function callKernel(name: "solveFronts" | "choleskyPanel", values: readonly number[]): number {
  const { kernels, scratch } = runtime();
  return kernels[name](scratch, ...values);
}

/** A task's share of `count` items, as a multiple of `unit`, that gives each thread about `each` tasks. */
export function shareOf(count: number, unit: number, each = 2): number {
  const tasks = threadCount() === 1 ? 1 : each * threadCount();
  return unit * Math.max(1, Math.ceil(count / tasks / unit));
}
