import { InputError } from "../runtime/errors.js";
import type { DriverSettings, Positioner, Receiver } from "./common/instrument.js";
import type { Link } from "./link/link.js";
import { openLink, openProgram } from "./link/open.js";
import { openGrbl } from "./motion/grbl.js";
import { openMarlin } from "./motion/marlin.js";
import { programPositioner, programReceiver } from "./program.js";
import { libreVna } from "./receivers/librevna.js";
import { networkAnalyser } from "./receivers/network-analyser.js";
import { Scpi } from "./receivers/scpi.js";
import { spectrumAnalyser } from "./receivers/spectrum-analyser.js";
import { type Sweeper, sweptReceiver } from "./receivers/swept.js";

type Driver<Instrument> = (
  link: Link,
  settings: DriverSettings,
  signal?: AbortSignal,
) => Instrument | Promise<Instrument>;

function swept(sweeperOn: (scpi: Scpi) => Sweeper): Driver<Receiver> {
  return (link, settings) => sweptReceiver(link, sweeperOn(new Scpi(link, settings)));
}

const POSITIONERS = new Map<string, Driver<Positioner>>([
  ["grbl", openGrbl],
  ["marlin", openMarlin],
  ["exec", programPositioner],
]);

const RECEIVERS = new Map<string, Driver<Receiver>>([
  ...(["pna", "znb", "ena", "copper-mountain"] as const).map(
    (family) => [family, swept((scpi) => networkAnalyser(scpi, family))] as const,
  ),
  ["librevna", swept(libreVna)],
  ["spectrum", swept(spectrumAnalyser)],
  ["exec", programReceiver],
]);

export type Opener<Instrument> = (settings: DriverSettings, signal?: AbortSignal) => Promise<Instrument>;

function openerOf<Instrument>(drivers: ReadonlyMap<string, Driver<Instrument>>, name: string): Opener<Instrument> {
  const [, kind = "", address] = /^([^:]+):(.+)$/s.exec(name) ?? [];
  const driver = drivers.get(kind.toLowerCase());
  if (!driver) {
    const remedy = `Give simulated, or KIND:ADDRESS with one of the kinds ${[...drivers.keys()].join(", ")}.`;
    throw new InputError("this names no instrument", remedy, { place: name });
  }
  return async (settings, signal) => {
    const link = kind.toLowerCase() === "exec" ? openProgram(name, address) : await openLink(name, address, settings);
    try {
      return await driver(link, settings, signal);
    } catch (error) {
      await link.close();
      throw error;
    }
  };
}

/** Checks a name such as `grbl:/dev/ttyUSB0` at once. The function that it returns connects. */
export function positionerNamed(name: string): Opener<Positioner> {
  return openerOf(POSITIONERS, name);
}

/** As `positionerNamed`, for a name such as `pna:tcp://vna:5025`. */
export function receiverNamed(name: string): Opener<Receiver> {
  return openerOf(RECEIVERS, name);
}
