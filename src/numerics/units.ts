export const DEGREE = Math.PI / 180;

/** Metres in one of each. */
export const LENGTH_UNITS = { m: 1, cm: 0.01, mm: 0.001, um: 1e-6, mil: 25.4e-6, in: 0.0254 } as const;
export type LengthUnit = keyof typeof LENGTH_UNITS;

/** Hertz in one of each. */
export const FREQUENCY_UNITS = { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9, THz: 1e12 } as const;

/** Radians in one of each. */
export const ANGLE_UNITS = { deg: DEGREE, rad: 1 } as const;

const SPELLINGS: readonly [RegExp, string][] = [
  [/^met(er|re)s?$/, "m"],
  [/^centimet(er|re)s?$/, "cm"],
  [/^millimet(er|re)s?$/, "mm"],
  [/^([µμ]m|microns?|micromet(er|re)s?)$/, "um"],
  [/^(mils|thou)$/, "mil"],
  [/^inch(es)?$/, "in"],
  [/^([°º]|degs|degrees?)$/, "deg"],
  [/^(rads|radians?)$/, "rad"],
];

function lookUp(units: Record<string, number>): (name: string) => number | undefined {
  const sizes = new Map(Object.entries(units).map(([name, size]) => [name.toLowerCase(), size]));
  return (name) => {
    const lower = name.trim().toLowerCase();
    return sizes.get(SPELLINGS.find(([spelling]) => spelling.test(lower))?.[1] ?? lower);
  };
}

/** Each gives the size in SI of a unit as a file may spell it, or `undefined` for any other word. */
export const metresPer = lookUp(LENGTH_UNITS);
export const hertzPer = lookUp(FREQUENCY_UNITS);
export const radiansPer = lookUp(ANGLE_UNITS);

/** Metres as millimetres, rounded to a picometre so that 1.5 does not print as 1.4999999999999998. */
export function toMillimetres(metres: number): number {
  return Math.round(metres * 1e12) / 1e9 + 0;
}

/** Radians as degrees, rounded likewise. */
export function toDegrees(radians: number): number {
  return toPlaces(radians / DEGREE, 9);
}

/** `value` to so many significant digits. */
export function rounded(value: number, digits = 6): number {
  return Number(value.toPrecision(digits)) + 0;
}

/** `value` to so many decimal places. */
export function toPlaces(value: number, places: number): number {
  return Math.round(value * 10 ** places) / 10 ** places + 0;
}

/** A length for a message, in millimetres and without the unit: "1.5". A point or a box is listed: "0,12.5,3". */
export function millimetres(metres: number | readonly number[], digits = 4): string {
  return [metres]
    .flat()
    .map((length) => rounded(toMillimetres(length), digits))
    .join(",");
}

/** A ratio of amplitudes in dB, to so many decimal places. It stops at −200, since a file cannot hold −∞. */
export function decibels(ratio: number, places: number): number {
  return toPlaces(20 * Math.log10(Math.max(ratio, 1e-10)), places);
}
