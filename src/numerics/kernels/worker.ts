import { workerData } from "node:worker_threads";
import { awaitChange, instantiate, runTasks, Slot, type WorkerSetup } from "./job.js";

const { module, memory, job, scratch, rank } = workerData as WorkerSetup;
const kernels = Object.values(instantiate(module, memory));

for (;;) {
  const threads = Atomics.load(job.state, Slot.threads);
  if (rank < threads) {
    runTasks(job, kernels, scratch);
    awaitChange(job, Slot.unclaimed, 0);
  } else {
    Atomics.wait(job.state, Slot.threads, threads);
  }
}
