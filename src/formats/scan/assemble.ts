import { least, median, sum } from "d3-array";
import { rounded } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { counted } from "../../runtime/words.js";
import { sortedOrder } from "../../scan/order.js";
import { COMPONENTS, type Component, type FieldMap, type Scan } from "../../scan/scan.js";
import { atFrequency, FREQUENCY_TOLERANCE, formatFrequency, measuredPart } from "../../scan/select.js";
import { missingFrequency, type Samples, type Source } from "../samples/samples.js";
import { blockOf, locate, type Positions, pointsAt, positionsOf } from "./positions.js";
import { type Repeat, Repeats } from "./repeats.js";

/** Frequencies lie between these, in Hz. */
const [LOWEST, HIGHEST] = [1, 1e16];
const MOST_FREQUENCIES = 100_001;

/** The rows at one frequency, in the order of the file. */
interface FrequencyRows {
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
function rowsByFrequency(positions: Positions, source: Source): FrequencyRows[] {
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

/** A checkerboard leaves out half of its readings by design. Fewer gaps than this share are accidents. */
const GAPS_BY_DESIGN = 0.25;

type Fields = readonly (readonly [Component, Float64Array])[];

/** Each component of all blocks, end to end. */
function fieldsOf({ blocks, starts, count }: Positions): Fields {
  return COMPONENTS.filter((name) => blocks.some((block) => block.components[name])).map((name) => {
    const only = blocks.length === 1 && blocks[0].components[name];
    if (only) return [name, only];
    const values = new Float64Array(2 * count).fill(Number.NaN);
    for (const [i, block] of blocks.entries()) values.set(block.components[name] ?? [], 2 * starts[i]);
    return [name, values];
  });
}

/** Turns the rows of each frequency into a map, and keeps count of the readings and gaps in them all. */
class MapMaker {
  private readings = 0;
  private gaps = 0;
  private firstGap = Number.POSITIVE_INFINITY;
  /** For each position, its point in the map being made, or -1. */
  private readonly pointOf: Int32Array;
  private readonly repeats: Repeats;

  constructor(
    private readonly positions: Positions,
    private readonly fields: Fields,
    private readonly source: Source,
  ) {
    this.repeats = new Repeats(positions, source);
    this.pointOf = new Int32Array(positions.firsts.length).fill(-1);
  }

  mapOf({ frequency, rows }: FrequencyRows): FieldMap {
    const { pointOf, positions } = this;
    const { groupOf, coordinates } = positions;
    const found = new Int32Array(rows.length);
    let count = 0;
    for (let i = 0; i < rows.length; i++) {
      if (pointOf[groupOf[rows[i]]] >= 0) continue;
      pointOf[groupOf[rows[i]]] = count;
      found[count++] = rows[i];
    }
    const firsts = found.subarray(0, count);
    const map: FieldMap = { frequency, coordinates, points: pointsAt(positions, firsts), components: {} };
    const gathered = this.fields.map(([name, field]) => this.gather(map, name, field, rows));
    for (const [i, [name, field]] of this.fields.entries()) {
      if (gathered[i].length > 0) this.repeats.fold(map, name, field, gathered[i]);
    }
    for (let i = 0; i < count; i++) pointOf[groupOf[firsts[i]]] = -1;
    return map;
  }

  /** Gives the map the first reading of a component at each point, and returns the later ones. */
  private gather(map: FieldMap, name: Component, field: Float64Array, rows: Int32Array): Repeat[] {
    const { pointOf, positions } = this;
    const rowOf = new Int32Array(map.points.length / 3).fill(-1);
    const values = new Float64Array(2 * rowOf.length).fill(Number.NaN);
    const repeats: Repeat[] = [];
    let readings = 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (Number.isNaN(field[2 * row])) continue;
      if (!Number.isFinite(field[2 * row] + field[2 * row + 1])) {
        throw new InputError(`the value of ${name} is out of range`, "Check it and its unit.", locate(positions, row));
      }
      const point = pointOf[positions.groupOf[row]];
      if (rowOf[point] >= 0) {
        repeats.push({ point, row, first: rowOf[point] });
        continue;
      }
      rowOf[point] = row;
      values[2 * point] = field[2 * row];
      values[2 * point + 1] = field[2 * row + 1];
      readings++;
    }
    if (readings === 0) return repeats;
    map.components[name] = values;
    this.readings += readings;
    if (readings < rowOf.length) {
      const isGap = (row: number): boolean => rowOf[pointOf[positions.groupOf[row]]] < 0;
      this.gaps += rowOf.length - readings;
      this.firstGap = Math.min(this.firstGap, rows.find(isGap) ?? 0);
    }
    return repeats;
  }

  report(maps: readonly FieldMap[]): void {
    this.repeats.report(this.readings);
    if (this.gaps === 0) return;
    if (this.gaps >= GAPS_BY_DESIGN * (this.gaps + this.readings) && maps.every(isReadEverywhere)) return;
    const { place } = locate(this.positions, this.firstGap);
    const share = `${counted(this.gaps, "gap")} beside ${counted(this.readings, "reading")}`;
    this.source.warn(`empty or NaN values leave ${share}, the first at ${place}`);
  }
}

function isReadEverywhere(map: FieldMap): boolean {
  return measuredPart(map).points.length === map.points.length;
}

/** The rows by frequency, less a solver's rows without a value, which lie inside metal, and frequencies without any. */
function rowsWithValues(positions: Positions, fields: Fields, source: Source): FrequencyRows[] {
  const hasValue = (row: number): boolean => fields.some(([, field]) => !Number.isNaN(field[2 * row]));
  const isKept = (row: number): boolean => hasValue(row) || !blockOf(positions, row).solved;
  const solved = positions.blocks.some((block) => block.solved);
  const kept = rowsByFrequency(positions, source)
    .filter(({ rows }) => rows.some(hasValue))
    .map((group) => (solved ? { ...group, rows: group.rows.filter(isKept) } : group));
  const dropped = positions.count - sum(kept, ({ rows }) => rows.length);
  const where = solved ? "as inside metal or outside a model" : "at frequencies that have none";
  if (dropped > 0) source.warn(`dropped ${dropped} of ${positions.count} points that hold no value, ${where}`);
  return kept;
}

/** A file cut off between rows, or a frequency that wanders too far, shows only in a map that lacks positions. */
function warnOfShortMap(
  maps: readonly FieldMap[],
  groups: readonly FrequencyRows[],
  positions: Positions,
  source: Source,
): void {
  const seen = new Uint8Array(positions.firsts.length);
  for (const { rows } of groups) for (let i = 0; i < rows.length; i++) seen[positions.groupOf[rows[i]]] = 1;
  const all = seen.includes(0) ? sum(seen) : seen.length;
  const { frequency, points } = least(maps, (map) => map.points.length) ?? maps[0];
  if (points.length === 3 * all) return;
  const cause =
    maps.every((map) => map.points.length < 3 * all) && groups.length > points.length / 3
      ? `if they are all one frequency, skip its column with ${option("columns", ["-=ITS NAME"])} and give ${option("frequency")}`
      : "the file may be truncated";
  const lack = `has ${counted(points.length / 3, "point")}, and ${all - points.length / 3} more have only other frequencies`;
  source.warn(`${formatFrequency(frequency)} ${lack}; ${cause}`);
}

/**
 * Gathers the rows of any number of files into one map for each frequency, or for the one that the options ask for.
 * Points keep the order of their first rows.
 */
export function assemble(blocks: readonly Samples[], source: Source): Pick<Scan, "maps" | "hasPhase"> {
  const { file, options } = source;
  const empty = (): InputError =>
    new InputError("there are no readings", "Check that the export is complete and lies inside the model.", { file });
  if (blocks.length === 0) throw empty();
  const { hasPhase } = blocks[0];
  const odd = blocks.find((block) => block.hasPhase !== hasPhase);
  if (odd) throw new InputError("only some of the files have phase", "Read them separately.", { file: odd.file });
  const positions = positionsOf(blocks, options);
  const fields = fieldsOf(positions);
  const groups = rowsWithValues(positions, fields, source);
  if (groups.length === 0) throw empty();
  const maker = new MapMaker(positions, fields, source);
  const wanted = options.frequency ? [atFrequency(groups, options.frequency)] : groups;
  const maps = wanted.map((group) => maker.mapOf(group));
  maker.report(maps);
  warnOfShortMap(maps, groups, positions, source);
  return { maps, hasPhase };
}
