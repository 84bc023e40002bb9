import { threadCount } from "../kernels/threads.js";

/** What does the linear algebra, for `--verbose`. */
export function describeBackend(): string {
  return `WebAssembly SIMD, ${threadCount()} ${threadCount() === 1 ? "thread" : "threads"}`;
}
