import { InputError } from "../../runtime/errors.js";
import { compareRows, sortedOrder } from "../../scan/order.js";
import { COMPONENTS, type Component, type FieldMap, type Scan } from "../../scan/scan.js";
import { missingFrequency, type Samples, type Source } from "../samples/samples.js";
import { locate, type Positions, pointsAt, positionsOf } from "./positions.js";

/** Frequencies lie between these, in Hz. */
const [LOWEST, HIGHEST] = [1, 1e16];
const MOST_FREQUENCIES = 100_001;

/** To a millihertz, so that 3.4 GHz and 3400 MHz are one frequency. */
function roundFrequency(hz: number): number {
  return hz < 1e12 ? Math.round(hz * 1e3) / 1e3 : Math.round(hz);
}

function frequenciesOf(blocks: readonly Samples[], count: number, fallback: number | undefined): Float64Array {
  const result = new Float64Array(count);
  let row = 0;
  for (const block of blocks) {
    const frequency = block.frequency ?? fallback;
    if (frequency === undefined) throw missingFrequency(block.file);
    for (let i = 0; 3 * i < block.points.length; i++, row++) {
      const hz = typeof frequency === "number" ? frequency : frequency[i];
      if (!(hz >= LOWEST && hz <= HIGHEST)) {
        throw new InputError(`the frequency ${hz} Hz is out of range`, "Check it and its unit.", locate(blocks, row));
      }
      result[row] = roundFrequency(hz);
    }
  }
  return result;
}

/** One component of all blocks, end to end. */
function joined(blocks: readonly Samples[], name: Component, count: number): Float64Array | undefined {
  if (blocks.length === 1 || !blocks.some((block) => block.components[name])) return blocks[0].components[name];
  const values = new Float64Array(2 * count).fill(Number.NaN);
  let row = 0;
  for (const block of blocks) {
    values.set(block.components[name] ?? [], 2 * row);
    row += block.points.length / 3;
  }
  return values;
}

interface AllRows {
  readonly blocks: readonly Samples[];
  readonly positions: Positions;
  readonly fields: readonly (readonly [Component, Float64Array])[];
  /** Absent where no point may stand twice. */
  readonly onRepeat?: () => void;
}

/** Whether two rows agree, to 1 % of the vector that a component belongs to. */
function isRepeat({ fields }: AllRows, name: Component, first: number, second: number): boolean {
  let [size, difference] = [0, 0];
  for (const [other, field] of fields) {
    if (other[0] !== name[0]) continue;
    for (const part of [0, 1]) {
      size += field[2 * first + part] ** 2 || 0;
      difference += (field[2 * first + part] - field[2 * second + part]) ** 2 || 0;
    }
  }
  return difference <= 1e-4 * size;
}

function duplicate({ blocks }: AllRows, name: Component, first: number, second: number): InputError {
  const [earlier, later] = [locate(blocks, first), locate(blocks, second)];
  if (earlier.file === later.file) {
    const problem = `this is a duplicate point: ${earlier.place} already has ${name} at this position and frequency`;
    return new InputError(problem, "Remove one of the two, or average them.", later);
  }
  const problem = `this is a duplicate point: ${earlier.file}, ${earlier.place} already has ${name} there`;
  return new InputError(problem, "If the files are separate scans, name one of them.", later);
}

/** Merges the sorted rows of one frequency, each of which has a reading, into points. */
function mapOf(all: AllRows, rows: Int32Array, frequency: number): FieldMap {
  const pointOf = new Int32Array(rows.length);
  const firsts = new Int32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (i === 0 || compareRows(all.positions.keys, rows[i - 1], rows[i]) !== 0) firsts[count++] = rows[i];
    pointOf[i] = count - 1;
  }
  const components: FieldMap["components"] = {};
  for (const [name, field] of all.fields) {
    const values = new Float64Array(2 * count).fill(Number.NaN);
    let last = -1;
    for (let i = 0; i < rows.length; i++) {
      const re = field[2 * rows[i]];
      const im = field[2 * rows[i] + 1];
      if (Number.isNaN(re)) continue;
      if (!Number.isFinite(re + im)) {
        throw new InputError(
          `the value of ${name} is out of range`,
          "Check it and its unit.",
          locate(all.blocks, rows[i]),
        );
      }
      if (last >= 0 && pointOf[last] === pointOf[i]) {
        if (!all.onRepeat || !isRepeat(all, name, rows[last], rows[i])) throw duplicate(all, name, rows[last], rows[i]);
        all.onRepeat();
        continue;
      }
      values[2 * pointOf[i]] = re;
      values[2 * pointOf[i] + 1] = im;
      last = i;
    }
    if (last >= 0) components[name] = values;
  }
  const { coordinates } = all.positions;
  return { frequency, coordinates, points: pointsAt(all.positions, firsts.subarray(0, count)), components };
}

/** The rows, of those in `order`, that hold any reading. */
function measuredRows(order: Int32Array, fields: AllRows["fields"]): Int32Array {
  const measured = new Uint8Array(order.length);
  for (const [, field] of fields) {
    for (let row = 0; row < order.length; row++) if (!Number.isNaN(field[2 * row])) measured[row] = 1;
  }
  return measured.includes(0) ? order.filter((row) => measured[row]) : order;
}

/**
 * Gathers rows, in any order and from any number of files, into one map for each frequency. Points are sorted with x
 * or φ running fastest, so the order of the rows leaves no trace.
 */
export function assemble(blocks: readonly Samples[], { file, options, warn }: Source): Pick<Scan, "maps" | "hasPhase"> {
  const empty = new InputError(
    "there are no readings",
    "Check that the export is complete and lies inside the model.",
    { file },
  );
  if (blocks.length === 0) throw empty;
  const { hasPhase } = blocks[0];
  const odd = blocks.find((block) => block.hasPhase !== hasPhase);
  if (odd) throw new InputError("only some of the files have phase", "Read them separately.", { file: odd.file });
  const positions = positionsOf(blocks, options);
  const frequencies = frequenciesOf(blocks, positions.count, options.frequency);
  const fields = COMPONENTS.flatMap((name) => {
    const values = joined(blocks, name, positions.count);
    return values ? [[name, values] as const] : [];
  });
  const rows = measuredRows(sortedOrder([frequencies, ...positions.keys]), fields);
  if (rows.length === 0) throw empty;
  const dropped = positions.count - rows.length;
  if (dropped > 0)
    warn(`dropped ${dropped} of ${positions.count} points that hold no value, as inside metal or outside a model`);
  const onRepeat = blocks.every((block) => block.mayRepeat)
    ? (): void => warn("points that the solver lists twice, with the same field, were kept once")
    : undefined;
  const maps: FieldMap[] = [];
  for (let start = 0, end = 1; end <= rows.length; end++) {
    if (end < rows.length && frequencies[rows[end]] === frequencies[rows[start]]) continue;
    if (maps.length === MOST_FREQUENCIES) {
      throw new InputError(`there are more frequencies than the limit of ${MOST_FREQUENCIES}`, "Export fewer.", {
        file,
      });
    }
    maps.push(mapOf({ blocks, positions, fields, onRepeat }, rows.subarray(start, end), frequencies[rows[start]]));
    start = end;
  }
  return { maps, hasPhase };
}
