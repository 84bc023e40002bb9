import { type Scpi, setting } from "./scpi.js";
import type { Sweeper } from "./swept.js";

/** As a share of the frequency. It holds the tone of a source that shares no reference with the analyser. */
const SPAN = 1e-4;
const INPUT_OHMS = 50;
/** At a weak spot, nothing may stand out of the noise by the marker's peak excursion. */
const NO_PEAK = /^-200\b|no peak/i;

/** The peak voltage of the strongest tone near each frequency, without phase. */
export function spectrumAnalyser(scpi: Scpi): Sweeper {
  const { ifBandwidthHz } = scpi.settings;
  return {
    hasPhase: false,
    sweepsBands: false,
    async prepare(signal) {
      // Each maker has its own way to stop a trace from holding or averaging earlier sweeps.
      await scpi.attempt(["AVER OFF", "TRAC1:TYPE WRIT", "TRAC1:MODE WRIT", "DISP:TRAC1:MODE WRIT"], signal);
      const bandwidth = setting("BAND", ifBandwidthHz);
      await scpi.complete(["INIT:CONT OFF", "UNIT:POW DBM", "CALC:MARK1:STAT ON", bandwidth], signal);
    },
    async select({ start }, signal) {
      await scpi.complete([`FREQ:CENT ${start}`, `FREQ:SPAN ${Math.ceil(SPAN * start)}`], signal);
      const centre = await scpi.number("FREQ:CENT?", signal);
      return { start: centre, stop: centre, points: 1 };
    },
    async take({ start }, signal) {
      await scpi.complete(["INIT:IMM"], signal);
      // A failed search leaves the marker wherever it was. The tone, if there is one, is nearest the centre.
      if (!(await scpi.complete(["CALC:MARK1:MAX"], signal, NO_PEAK))) {
        await scpi.complete([`CALC:MARK1:X ${start}`], signal);
      }
      const dBm = await scpi.number("CALC:MARK1:Y?", signal);
      return [Math.sqrt(2 * INPUT_OHMS * 1e-3 * 10 ** (dBm / 10)), 0];
    },
  };
}
