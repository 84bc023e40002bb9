import type { Pattern } from "../../farfield/pattern.js";
import { blameFile, InputError } from "../../system/errors.js";
import { csvText } from "../csv-writer.js";
import { writeWhole } from "../files.js";
import { toDegrees } from "../units.js";
import { cutText } from "./cut.js";
import { ffdText } from "./ffd.js";
import { ffeText } from "./ffe.js";
import { ffsText } from "./ffs.js";

function* csvRows(patterns: readonly Pattern[]): Generator<number[]> {
  for (const { frequency, theta, phi, eTheta, ePhi } of patterns) {
    for (let i = 0; i < theta.length; i++) {
      yield [
        frequency,
        toDegrees(theta[i]),
        toDegrees(phi[i]),
        eTheta[2 * i],
        eTheta[2 * i + 1],
        ePhi[2 * i],
        ePhi[2 * i + 1],
      ];
    }
  }
}

const WRITERS = {
  csv: (patterns: readonly Pattern[]): string =>
    csvText(
      ["frequency_hz", "theta_deg", "phi_deg", "etheta_re", "etheta_im", "ephi_re", "ephi_im"],
      csvRows(patterns),
    ),
  ffd: ffdText,
  ffs: ffsText,
  ffe: ffeText,
  cut: cutText,
};
export type PatternFormat = keyof typeof WRITERS;

/** The format that a name's extension picks, before any `.gz`, if it picks one. */
export function patternFormatIn(path: string): PatternFormat | undefined {
  return /\.(csv|ffd|ffs|ffe|cut)(\.gz)?$/i.exec(path)?.[1].toLowerCase() as PatternFormat | undefined;
}

/** As `patternFormatIn`, but refuses any other name. Call it before long work. */
export function patternFormatOf(path: string): PatternFormat {
  const format = patternFormatIn(path);
  if (format) return format;
  throw new InputError("the extension names no pattern format", "End the name in .csv, .ffd, .ffs, .ffe or .cut.", {
    file: path,
  });
}

/** Writes one pattern for each frequency, in the format that the extension picks. */
export function writePatterns(path: string, patterns: readonly Pattern[]): void {
  try {
    writeWhole(path, WRITERS[patternFormatOf(path)](patterns));
  } catch (error) {
    throw blameFile(error, path);
  }
}
