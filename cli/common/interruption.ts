/** Aborts on Ctrl-C, a request to terminate, or the loss of the terminal. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => stop.abort());
  return stop.signal;
}
