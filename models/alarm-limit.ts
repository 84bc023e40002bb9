/** With fewer false alarms than this allowed in all, the count is too rough, and the tail is extrapolated instead. */
const TAIL = 10;

/**
 * The value that `allowed` of the sound examples would pass, on average, in a new sample as large. `allowed` may be a
 * fraction: beyond the highest few values their tail is taken to fall off exponentially.
 */
export function alarmLimit(sound: ArrayLike<number>, allowed: number): number {
  const descending = Float64Array.from(sound).sort().reverse();
  const tail = Math.min(TAIL, descending.length - 1);
  if (allowed >= tail) return descending[Math.min(descending.length - 1, Math.max(0, Math.floor(allowed) - 1))];
  const meanExcess = descending.subarray(0, tail).reduce((sum, value) => sum + value - descending[tail], 0) / tail;
  return descending[tail] + meanExcess * Math.log((tail + 1) / allowed);
}
