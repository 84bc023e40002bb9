import { type Scpi, setting } from "./scpi.js";
import type { Sweeper } from "./swept.js";

/** The commands in which the makers differ. */
interface Family {
  /** May be refused, as when the trace is left from an earlier scan. */
  readonly tentative: readonly string[];
  readonly setUp: readonly string[];
  readonly sweep: string;
  readonly data: string;
}

function ena(parameter: string, format: readonly string[]): Family {
  return {
    tentative: ["INIT1:CONT ON"],
    setUp: [`CALC1:PAR1:DEF ${parameter}`, "CALC1:PAR1:SEL", "TRIG:SOUR BUS", ...format],
    sweep: "TRIG:SING",
    data: "CALC1:DATA:SDAT?",
  };
}

const FAMILIES = {
  pna: (parameter: string): Family => ({
    tentative: [`CALC1:PAR:EXT 'nearscope_${parameter}',${parameter}`, "SENS1:SWE:MODE HOLD"],
    setUp: [`CALC1:PAR:SEL 'nearscope_${parameter}'`, "TRIG:SOUR IMM", "FORM REAL,64", "FORM:BORD SWAP"],
    sweep: "SENS1:SWE:MODE SING",
    data: "CALC1:DATA? SDATA",
  }),
  znb: (parameter: string): Family => ({
    tentative: [`CALC1:PAR:SDEF 'nearscope_${parameter}','${parameter}'`],
    setUp: [`CALC1:PAR:SEL 'nearscope_${parameter}'`, "INIT1:CONT OFF", "FORM REAL,64", "FORM:BORD SWAP"],
    sweep: "INIT1:IMM",
    data: "CALC1:DATA? SDATA",
  }),
  ena: (parameter: string): Family => ena(parameter, ["FORM:DATA REAL", "FORM:BORD SWAP"]),
  "copper-mountain": (parameter: string): Family => ena(parameter, ["FORM:DATA ASC"]),
} as const;

/** Channel 1 of a bench network analyser. Its calibration, and whatever is not named here, stay as they are. */
export function networkAnalyser(scpi: Scpi, name: keyof typeof FAMILIES): Sweeper {
  const { parameter, ifBandwidthHz, powerDbm, onWarning } = scpi.settings;
  const family = FAMILIES[name](parameter);
  return {
    hasPhase: true,
    sweepsBands: true,
    async prepare(signal) {
      await scpi.attempt(family.tentative, signal);
      // An average over sweeps would mix each position with those before it.
      const [refusal] = await scpi.attempt(["SENS1:AVER OFF", "SENS1:SWE:TYPE LIN"], signal);
      if (refusal) onWarning?.(`The analyser answered ${refusal}. See that its sweep is linear and its averaging off.`);
      await scpi.complete(
        [...family.setUp, setting("SENS1:BWID", ifBandwidthHz), setting("SOUR1:POW", powerDbm)],
        signal,
      );
    },
    async select({ start, stop, points }, signal) {
      await scpi.complete([`SENS1:FREQ:STAR ${start}`, `SENS1:FREQ:STOP ${stop}`, `SENS1:SWE:POIN ${points}`], signal);
      return {
        start: await scpi.number("SENS1:FREQ:STAR?", signal),
        stop: await scpi.number("SENS1:FREQ:STOP?", signal),
        points: await scpi.number("SENS1:SWE:POIN?", signal),
      };
    },
    async take({ points }, signal) {
      // A trigger that was ignored leaves the last position's data in place, and shows only as an error.
      await scpi.complete([family.sweep], signal);
      return scpi.numbers(family.data, 2 * points, signal);
    },
  };
}
