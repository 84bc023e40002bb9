import { sameNumbers } from "../../numerics/linalg/entrywise.js";
import { type ComplexVector, realMatrix } from "../../numerics/linalg/matrix.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { readingsOf } from "../../scan/readings.js";
import { COMPONENTS, type Component, componentNames, type FieldMap, mapComponents } from "../../scan/scan.js";
import { columnsOf, type Fields } from "./fields.js";

/** Frequencies that were read at the same m probes, and lie so close together that one source model serves them. */
export interface Band {
  readonly maps: readonly FieldMap[];
  readonly frequencies: readonly number[];
  /** In the scanner's frame. */
  readonly probes: Dipoles;
  /** m: each reading's index in `COMPONENTS`, and its point, whose number is its turn in the order of measurement. */
  readonly components: Uint8Array;
  readonly points: Int32Array;
  /** One for each frequency. NaN where another frequency was read and this one was not. */
  readonly values: Fields;
}

/** The highest frequency of a band over its lowest. Up to here a shared model costs no detection that we could measure. */
const WIDEST = 1.4;

function fillGaps(values: ComplexVector, other: ComplexVector): ComplexVector {
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) values[i] = other[i];
  return values;
}

/** The real or the imaginary parts at some points. */
function copyPart(to: Float64Array, field: ComplexVector, points: Int32Array, part: number): void {
  for (let i = 0; i < points.length; i++) to[i] = field[2 * points[i] + part];
}

function bandOf(maps: readonly FieldMap[]): Band {
  const fieldsOf = (name: Component): ComplexVector[] =>
    maps.map(({ components }) => components[name] as ComplexVector);
  const anywhere = mapComponents(maps[0], (first, name) => fieldsOf(name).slice(1).reduce(fillGaps, first.slice()));
  const { probes, pointIndex: points, ends } = readingsOf(anywhere);
  const [components, values] = [new Uint8Array(points.length), realMatrix(points.length, 2 * maps.length)];
  componentNames(anywhere).forEach((name, c) => {
    const [start, fields] = [ends[c - 1] ?? 0, fieldsOf(name)];
    components.fill(COMPONENTS.indexOf(name), start, ends[c]);
    for (const [j, column] of columnsOf(values).entries())
      copyPart(column.subarray(start), fields[j >> 1], points.subarray(start, ends[c]), j & 1);
  });
  return { maps, frequencies: maps.map(({ frequency }) => frequency), probes, components, points, values };
}

/** The maps ascend in frequency. */
export function bandsOf(maps: readonly FieldMap[]): Band[] {
  const groups: FieldMap[][] = [];
  const names = (map: FieldMap): string => componentNames(map).join();
  for (const map of maps) {
    const group = groups.find(
      ([first]) =>
        map.frequency <= WIDEST * first.frequency &&
        names(first) === names(map) &&
        sameNumbers(first.points, map.points),
    );
    if (group) group.push(map);
    else groups.push([map]);
  }
  return groups.map(bandOf);
}
