import { availableParallelism } from "node:os";
import { isMainThread } from "node:worker_threads";
import { InputError } from "../../runtime/errors.js";

const MOST_THREADS = 64;
/** Past this the copying into the arena, which one thread does, leaves little to gain. */
const MOST_BY_DEFAULT = 8;

let chosen: number | undefined;

function checked(count: number, shown: string, place: string): number {
  if (Number.isInteger(count) && count >= 1 && count <= MOST_THREADS) return count;
  throw new InputError(`"${shown}" is not a number of threads`, `Give a whole number from 1 to ${MOST_THREADS}.`, {
    place,
  });
}

function defaultCount(): number {
  const text = process.env.NEARSCOPE_THREADS;
  if (!isMainThread) return 1;
  return text ? checked(Number(text), text, "NEARSCOPE_THREADS") : Math.min(availableParallelism(), MOST_BY_DEFAULT);
}

/** The threads that numerical work uses, the calling one included. */
export function threadCount(): number {
  chosen ??= defaultCount();
  return chosen;
}

/**
 * Sets the number of threads for numerical work started from this thread. The default is `NEARSCOPE_THREADS`, or else
 * one a core up to eight; inside a worker thread it is one.
 */
export function setThreads(count: number): void {
  chosen = checked(count, String(count), "threads");
}
