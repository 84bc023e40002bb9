import { sum } from "d3-array";
import type { Pattern } from "../../em/farfield/pattern.js";
import { totalPower } from "../../em/farfield/power-grid.js";
import { ETA } from "../../numerics/constants.js";
import { toDegrees, toPlaces } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { csvText } from "../csv-writer.js";
import { inFile } from "../errors.js";
import { writeWhole } from "../files.js";
import { cutText } from "./cut.js";
import { ffdText } from "./ffd.js";
import { ffeText } from "./ffe.js";
import { ffsText } from "./ffs.js";
import { sphText } from "./sph.js";

/** The text of a file is made in one piece, and this many rows always fit. */
export const MOST_DIRECTIONS = 2_500_000;

/** Further CSV columns by name, each with a number for every direction of a pattern. */
export type ExtraColumns = (pattern: Pattern) => Record<string, ArrayLike<number>>;

/** In dBi: the level of a null. */
const NULL_LEVEL = -200;

/** The directivity and the gain in each direction, as far as the pattern's powers are known. */
function levelColumns(pattern: Pattern): ReturnType<ExtraColumns> {
  const { radiated, accepted, gainErrorDb } = pattern.power ?? {};
  const dbi = (watts: number): Float64Array =>
    totalPower(pattern).map((power) =>
      toPlaces(Math.max(NULL_LEVEL, 10 * Math.log10((4 * Math.PI * power) / (2 * ETA * watts))), 3),
    );
  const constant = (value: number): Float64Array => pattern.theta.map(() => toPlaces(value, 4));
  return {
    ...(radiated && { directivity_dbi: dbi(radiated) }),
    ...(accepted && { gain_dbi: dbi(accepted) }),
    ...(gainErrorDb !== undefined && { gain_error_db: constant(gainErrorDb) }),
    ...(radiated && accepted && { efficiency: constant(radiated / accepted) }),
  };
}

/** A further column is written only if every frequency has it. */
function patternCsv(patterns: readonly Pattern[], extra: ExtraColumns = () => ({})): string {
  const extras = patterns.map((pattern) => ({ ...extra(pattern), ...levelColumns(pattern) }));
  const names = Object.keys(extras[0] ?? {}).filter((name) => extras.every((columns) => name in columns));
  function* rows(): Generator<number[]> {
    for (const [index, { frequency, theta, phi, eTheta, ePhi }] of patterns.entries()) {
      const columns = names.map((name) => extras[index][name]);
      for (let i = 0; i < theta.length; i++) {
        const row = [frequency, toDegrees(theta[i]), toDegrees(phi[i])];
        row.push(eTheta[2 * i], eTheta[2 * i + 1], ePhi[2 * i], ePhi[2 * i + 1]);
        for (let j = 0; j < columns.length; j++) row.push(columns[j][i]);
        yield row;
      }
    }
  }
  const header = ["frequency_hz", "theta_deg", "phi_deg", "etheta_re", "etheta_im", "ephi_re", "ephi_im"];
  return csvText([...header, ...names], rows());
}

const WRITERS = { csv: patternCsv, ffd: ffdText, ffs: ffsText, ffe: ffeText, cut: cutText, sph: sphText };
export type PatternFormat = keyof typeof WRITERS;

/** The format that a name's extension picks, before any `.gz`, if it picks one. */
export function patternFormatIn(path: string): PatternFormat | undefined {
  return /\.(csv|ffd|ffs|ffe|cut|sph)(\.gz)?$/i.exec(path)?.[1].toLowerCase() as PatternFormat | undefined;
}

/** As `patternFormatIn`, but refuses any other name. Call it before long work. */
export function patternFormatOf(path: string): PatternFormat {
  const format = patternFormatIn(path);
  if (format) return format;
  const remedy = "End the name in .csv, .ffd, .ffs, .ffe, .cut or .sph.";
  throw new InputError("the extension names no pattern format", remedy, { file: path });
}

/** Writes one pattern for each frequency, in the format that the extension picks. Only CSV takes `extra`. */
export function writePatterns(path: string, patterns: readonly Pattern[], extra?: ExtraColumns): void {
  if (sum(patterns, ({ theta }) => theta.length) > MOST_DIRECTIONS) {
    const problem = `there are more rows than the limit of ${MOST_DIRECTIONS} (directions × frequencies)`;
    throw new InputError(problem, "Use a coarser step, or one frequency at a time.", { file: path });
  }
  inFile(path, () => writeWhole(path, WRITERS[patternFormatOf(path)](patterns, extra)));
}
