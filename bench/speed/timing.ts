/** The least wall time of some calls, in seconds, and the last one's result. */
export function timed<T>(repeats: number, work: () => T): { seconds: number; result: T } {
  const runs = Array.from({ length: repeats }, () => {
    const start = performance.now();
    const result = work();
    return { seconds: (performance.now() - start) / 1000, result };
  });
  return { seconds: Math.min(...runs.map(({ seconds }) => seconds)), result: runs[repeats - 1].result };
}
