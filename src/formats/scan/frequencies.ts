import { median } from "d3-array";
import { rounded } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { counted } from "../../runtime/words.js";
import { sortedOrder } from "../../scan/order.js";
import { FREQUENCY_TOLERANCE, formatFrequency } from "../../scan/select.js";
import { missingFrequency, type Source } from "../samples/samples.js";
import { locate, type Positions } from "./positions.js";

/** Frequencies lie between these, in Hz. */
const [LOWEST, HIGHEST] = [1, 1e16];
const MOST_FREQUENCIES = 100_001;

/** The rows at one frequency, in the order of the file. */
export interface FrequencyRows {
  /** In Hz. */
  readonly frequency: number;
  readonly rows: Int32Array;
}

/** To a millihertz, so that 3.4 GHz and 3400 MHz are one frequency. */
function roundFrequency(hz: number): number {
  return hz < 1e12 ? Math.round(hz * 1e3) / 1e3 : Math.round(hz);
}

function frequenciesOf(positions: Positions, fallback: number | undefined): Float64Array {
  const result = new Float64Array(positions.count);
  let row = 0;
  for (const block of positions.blocks) {
    const frequency = block.frequency ?? fallback;
    if (frequency === undefined) throw missingFrequency(block.file);
    for (let i = 0; 3 * i < block.points.length; i++, row++) {
      const hz = typeof frequency === "number" ? frequency : frequency[i];
      if (!(hz >= LOWEST && hz <= HIGHEST)) {
        const problem = `the frequency ${hz} Hz is out of range`;
        throw new InputError(problem, "Check it and its unit.", locate(positions, row));
      }
      result[row] = roundFrequency(hz);
    }
  }
  return result;
}

/** Cuts rows, in ascending order of frequency, wherever the frequency rises by more than a share `gap`. */
function runsOf(rows: Int32Array, frequencies: Float64Array, gap: number): Int32Array[] {
  const runs: Int32Array[] = [];
  for (let start = 0, end = 1; end <= rows.length; end++) {
    if (end < rows.length && frequencies[rows[end]] <= (1 + gap) * frequencies[rows[end - 1]]) continue;
    runs.push(rows.subarray(start, end));
    start = end;
  }
  return runs;
}

/**
 * Whether close frequencies are one that wanders, as an analyser's marker does, and not a sweep. A sweep has each of its
 * frequencies at most positions. A marker gives a position one frequency, or a few if it is read again.
 */
function isWandering(rows: Int32Array, frequencies: Float64Array, { groupOf }: Positions): boolean {
  const lastAt = new Map<number, number>();
  let [pairs, distinct] = [0, 0];
  for (const [i, row] of rows.entries()) {
    if (frequencies[row] !== frequencies[rows[i - 1]]) distinct++;
    if (lastAt.get(groupOf[row]) !== distinct) pairs++;
    lastAt.set(groupOf[row], distinct);
  }
  const spread = frequencies[rows[rows.length - 1]] / frequencies[rows[0]] - 1;
  return pairs <= 0.6 * distinct * lastAt.size && (pairs <= 2.5 * lastAt.size || spread <= 2 * FREQUENCY_TOLERANCE);
}

/** Rows whose frequency wanders, at the frequency asked for, or else at the roundest one near their middle. */
function steadied(rows: Int32Array, frequencies: Float64Array, { options, warn }: Source): FrequencyRows {
  const [low, high] = [frequencies[rows[0]], frequencies[rows[rows.length - 1]]];
  const middle = median(rows, (row) => frequencies[row]) ?? low;
  const round = Array.from({ length: 15 }, (_, i) => rounded(middle, i + 1)).filter(
    (hz) => Math.abs(hz / middle - 1) < FREQUENCY_TOLERANCE / 2,
  );
  const frequency = [options.frequency ?? 0, ...round].find((hz) => hz >= low && hz <= high) ?? middle;
  const range = `from ${formatFrequency(low)} to ${formatFrequency(high)}`;
  warn(
    `the frequency of ${counted(rows.length, "row")} wanders ${range}, and was taken as ${formatFrequency(frequency)}`,
  );
  return { frequency, rows: rows.toSorted() };
}

/** All rows by frequency, ascending. */
export function rowsByFrequency(positions: Positions, source: Source): FrequencyRows[] {
  const frequencies = frequenciesOf(positions, source.options.frequency);
  const split = (rows: Int32Array, gap: number): FrequencyRows[] =>
    runsOf(rows, frequencies, gap).flatMap((run) => {
      const frequency = frequencies[run[0]];
      if (frequency === frequencies[run[run.length - 1]]) return { frequency, rows: run };
      return isWandering(run, frequencies, positions) ? steadied(run, frequencies, source) : split(run, 0);
    });
  const byFrequency = split(sortedOrder([frequencies]), FREQUENCY_TOLERANCE);
  if (byFrequency.length <= MOST_FREQUENCIES) return byFrequency;
  throw new InputError(`there are more frequencies than the limit of ${MOST_FREQUENCIES}`, "Export fewer.");
}
