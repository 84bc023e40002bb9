/** A kernel of `assembly/`. Flags are passed as 0 and 1. */
export type Kernel = (...values: number[]) => number;

/** What the threads share besides the arena: the one job that is running. */
export interface Job {
  /** Indexed by `Slot`. */
  readonly state: Int32Array;
  readonly values: Float64Array;
}

export const Slot = { unclaimed: 0, unfinished: 1, tasks: 2, kernel: 3, valueCount: 4, failed: 5, threads: 6 } as const;

export interface WorkerSetup {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly job: Job;
  readonly scratch: number;
  /** The calling thread is 0. */
  readonly rank: number;
}

/** Polls before a thread sleeps: under a millisecond. A thread that sleeps between steps tends to wake on the caller's core. */
const SPINS = 200_000;

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Record<string, Kernel> {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Record<string, Kernel>;
}

/** Returns when a slot may no longer hold `value`. */
export function awaitChange({ state }: Job, slot: number, value: number): void {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(state, slot) !== value) return;
  Atomics.wait(state, slot, value);
}

/** Runs tasks until none is left. The job is read only after a claim, which keeps it from being replaced. */
export function runTasks({ state, values }: Job, kernels: readonly Kernel[], scratch: number): void {
  for (let left = Atomics.load(state, Slot.unclaimed); left > 0; left = Atomics.load(state, Slot.unclaimed)) {
    if (Atomics.compareExchange(state, Slot.unclaimed, left, left - 1) !== left) continue;
    try {
      kernels[state[Slot.kernel]](state[Slot.tasks] - left, scratch, ...values.subarray(0, state[Slot.valueCount]));
    } catch {
      Atomics.store(state, Slot.failed, 1);
    }
    if (Atomics.sub(state, Slot.unfinished, 1) === 1) Atomics.notify(state, Slot.unfinished);
  }
}
