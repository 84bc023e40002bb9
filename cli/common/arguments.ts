import { InvalidArgumentError } from "commander";
import { type Defect, SIMULATED_KINDS } from "../../src/board/labels.js";
import { rounded } from "../../src/numerics/units.js";
import type { Box } from "../../src/scan/scan.js";

export function parseNumber(text: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  if (!Number.isFinite(value)) throw new InvalidArgumentError("Give a number, with a point for decimals.");
  return value;
}

export function parsePositive(text: string): number {
  const value = parseNumber(text);
  if (value <= 0) throw new InvalidArgumentError("Give a number above zero.");
  return value;
}

export function parseWhole(text: string): number {
  const value = parseNumber(text);
  if (!Number.isSafeInteger(value) || value < 0) throw new InvalidArgumentError("Give a whole number.");
  return value;
}

/** "3.4GHz", "900 MHz" or "2.4e9", to Hz. */
export function parseFrequency(text: string): number {
  const match = /^\s*(\d*\.?\d+(?:e[+-]?\d+)?)\s*(?:([kmg]?)hz)?\s*$/i.exec(text);
  if (!match || Number(match[1]) === 0) throw new InvalidArgumentError("Give a frequency such as 3.4GHz.");
  const value = Number(match[1]) * 1000 ** (match[2] ? "kmg".indexOf(match[2].toLowerCase()) + 1 : 0);
  return rounded(value, 15);
}

/** Exactly `count` numbers with commas between. `advice` is the message for any other count. */
export function parseNumbers<Numbers extends number[]>(
  text: string,
  count: Numbers["length"],
  advice: string,
): Numbers {
  const parts = text.split(",");
  if (parts.length !== count) throw new InvalidArgumentError(advice);
  return parts.map(parseNumber) as Numbers;
}

/** "x0,y0,z0,x1,y1,z1" in mm, to metres. The corners may come in either order. */
export function parseBox(text: string): Box {
  const corners = parseNumbers(text, 6, "Give six numbers in mm: x0,y0,z0,x1,y1,z1.");
  const [x0, y0, z0, x1, y1, z1] = corners.map((mm) => mm / 1000);
  return {
    min: [Math.min(x0, x1), Math.min(y0, y1), Math.min(z0, z1)],
    max: [Math.max(x0, x1), Math.max(y0, y1), Math.max(z0, z1)],
  };
}

/** "V7:ring-crack", or "V7" for an unplated via. */
export function parseDefect(text: string): Defect {
  const [via, named = "unplated"] = text.split(/:(?=[^:]*$)/);
  const kind = SIMULATED_KINDS.find((known) => known === named);
  if (!kind)
    throw new InvalidArgumentError(`Give a via and one of ${SIMULATED_KINDS.join(", ")}, as in V7:ring-crack.`);
  return { via, kind };
}

/** The names of a table of units. */
export function unitNames<Name extends string>(units: Readonly<Record<Name, number>>): Name[] {
  return Object.keys(units) as Name[];
}

/** Gathers a flag that may be repeated. */
export function repeated<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** "x0,y0,x1,y1", left in mm. */
export function parseTwoPoints(text: string): [number, number, number, number] {
  return parseNumbers(text, 4, "Give four numbers in mm: x0,y0,x1,y1.");
}

/** "x0,y0,x1,y1" in mm, to metres. The corners may come in either order. */
export function parseArea(text: string): [number, number, number, number] {
  const [x0, y0, x1, y1] = parseTwoPoints(text).map((mm) => mm / 1000);
  if (x0 === x1 || y0 === y1) throw new InvalidArgumentError("Give two opposite corners of a rectangle.");
  return [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
}
