import { SPEED_OF_LIGHT, wavenumberAt } from "../../numerics/constants.js";
import { LENGTH_UNITS, rounded } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option, optionName } from "../../runtime/option-names.js";
import { ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import { formatFrequency } from "../../scan/select.js";
import { normalised, type Probe } from "./probe.js";

/** The inner width and height in inches, by WR number, of the guides that are not that many hundredths by half as many. */
const IRREGULAR: Readonly<Record<number, readonly [number, number]>> = {
  284: [2.84, 1.34],
  187: [1.872, 0.872],
  137: [1.372, 0.622],
  112: [1.122, 0.497],
  90: [0.9, 0.4],
  62: [0.622, 0.311],
  42: [0.42, 0.17],
  22: [0.224, 0.112],
  19: [0.188, 0.094],
  15: [0.148, 0.074],
  12: [0.122, 0.061],
  6: [0.065, 0.0325],
  5: [0.051, 0.0255],
  4: [0.043, 0.0215],
  3: [0.034, 0.017],
};
const REGULAR = [2300, 2100, 1800, 1500, 1150, 975, 770, 650, 510, 430, 340, 229, 159, 102, 75, 51, 34, 28, 10, 8];

/** Gauss's rules over -1 to 1, as place and weight: for the cosine across the width, and for the even height. */
const ACROSS = [
  [-0.6446, 0.228],
  [0, 0.544],
  [0.6446, 0.228],
];
const ALONG = [-1 / Math.sqrt(3), 1 / Math.sqrt(3)];

/** The inner width and height in metres, from a name such as "WR90" or a size in mm such as "22.86x10.16". */
export function waveguideSize(name: string): readonly [width: number, height: number] {
  const number = Number(/^wr[- ]?(\d+)$/i.exec(name)?.[1]);
  const inches = IRREGULAR[number] ?? (REGULAR.includes(number) ? [number / 100, number / 200] : undefined);
  if (inches) return [inches[0] * LENGTH_UNITS.in, inches[1] * LENGTH_UNITS.in];
  const sides = name.split(/[x×]/i).map((side) => Number(side) / 1000);
  if (sides.length === 2 && sides.every((side) => side > 0 && side < 10))
    return [Math.max(...sides), Math.min(...sides)];
  throw new InputError(
    `"${name}" is not a known waveguide`,
    "Give a name such as WR90, or the inner sides in mm, such as 22.86x10.16.",
    { place: optionName("probeWaveguide") },
  );
}

/** An open-ended guide as the E and H of its TE10 mode over the opening, with no reflection and no outer currents. */
export function waveguideProbe(name: string, frequency: number): Probe {
  const [width, height] = waveguideSize(name);
  const cutoff = SPEED_OF_LIGHT / (2 * width);
  if (frequency <= cutoff || frequency > 2.1 * cutoff) {
    const [low, high] = [cutoff, 2 * cutoff].map((hz) => formatFrequency(rounded(hz, 3)));
    throw new InputError(
      `${name} carries one mode from ${low} to ${high}, and the scan is at ${formatFrequency(frequency)}`,
      `Check the probe's size, or give ${option("frequency")} one in its band.`,
      { place: optionName("probeWaveguide") },
    );
  }
  const admittance = Math.sqrt(1 - (cutoff / frequency) ** 2);
  const dipoles = ACROSS.flatMap(([y, share]) =>
    ALONG.flatMap((x): Probe => {
      const offset = [(x * height) / 2, (y * width) / 2, 0] as const;
      return [
        { offset, direction: [1, 0, 0], kind: ELECTRIC, weight: [share * admittance, 0] },
        { offset, direction: [0, -1, 0], kind: MAGNETIC, weight: [share, 0] },
      ];
    }),
  );
  return normalised(dipoles, wavenumberAt(frequency));
}
