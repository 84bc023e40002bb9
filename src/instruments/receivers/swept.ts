import { findFrequency, formatFrequency } from "../../scan/select.js";
import type { Receiver } from "../common/instrument.js";
import type { Link } from "../link/link.js";

/** Evenly spaced frequencies, in Hz. */
export interface Sweep {
  readonly start: number;
  readonly stop: number;
  readonly points: number;
}

/** What differs from one swept instrument to another. */
export interface Sweeper {
  readonly hasPhase: boolean;
  /** Whether one sweep can give several frequencies. */
  readonly sweepsBands: boolean;
  prepare(signal?: AbortSignal): Promise<void>;
  /** Gives the sweep that the instrument then reports. */
  select(sweep: Sweep, signal?: AbortSignal): Promise<Sweep>;
  /** Runs the selected sweep anew to its end, and gives a real and an imaginary part for each of its points. */
  take(sweep: Sweep, signal?: AbortSignal): Promise<number[]>;
}

export function frequencyAt({ start, stop, points }: Sweep, index: number): number {
  return index === 0 ? start : start + ((stop - start) * index) / (points - 1);
}

/** Several analysers refuse a single point or a span of zero, so a lone frequency is two points 1 Hz apart. */
function sweepOf(band: readonly number[]): Sweep {
  const [start] = band;
  return band.length > 1
    ? { start, stop: band[band.length - 1], points: band.length }
    : { start, stop: start + 1, points: 2 };
}

/** A receiver that takes evenly spaced frequencies in one sweep, and any others in a sweep each. */
export function sweptReceiver(link: Link, sweeper: Sweeper): Receiver {
  let bands: { readonly asked: Sweep; readonly set: Sweep; readonly used: number }[] = [];
  return {
    async tune(wanted, signal) {
      await sweeper.prepare(signal);
      const even = wanted.every((hz, i) => Math.abs(hz - frequencyAt(sweepOf(wanted), i)) < 1);
      const frequencies: number[] = [];
      bands = [];
      for (const band of even && sweeper.sweepsBands ? [wanted] : wanted.map((hz) => [hz])) {
        const asked = sweepOf(band);
        const set = await sweeper.select(asked, signal);
        bands.push({ asked, set, used: band.length });
        for (const [i, hz] of band.entries()) {
          const frequency = frequencyAt(set, i);
          if (!findFrequency([{ frequency }], hz)) {
            const problem = `the analyser took ${formatFrequency(frequency)} in place of ${formatFrequency(hz)}`;
            throw link.fault(problem, "Give frequencies within its range.");
          }
          frequencies.push(frequency);
        }
      }
      return { frequencies, hasPhase: sweeper.hasPhase };
    },
    async read(_component, _position, signal) {
      const values: number[] = [];
      for (const { asked, set, used } of bands) {
        if (bands.length > 1) await sweeper.select(asked, signal);
        values.push(...(await sweeper.take(set, signal)).slice(0, 2 * used));
      }
      return Float64Array.from(values);
    },
    close: link.close,
  };
}
