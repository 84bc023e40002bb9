import { sameNumbers } from "../../numerics/linalg/entrywise.js";
import { realMatrix } from "../../numerics/linalg/matrix.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { readingsOf } from "../../scan/readings.js";
import { COMPONENTS, componentsOf, type FieldMap } from "../../scan/scan.js";
import { columnOf, type Fields } from "./fields.js";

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

function bandOf(maps: readonly FieldMap[]): Band {
  // Read wherever any frequency was.
  const anywhere = componentsOf(maps[0]).map(([name, first]) => {
    const merged = first.slice();
    for (const { components } of maps.slice(1)) {
      const other = components[name] as Float64Array;
      for (let i = 0; i < merged.length; i++) if (Number.isNaN(merged[i])) merged[i] = other[i];
    }
    return [name, merged] as const;
  });
  const { probes, pointIndex } = readingsOf({ ...maps[0], components: Object.fromEntries(anywhere) });
  const rows = pointIndex.length;
  const [components, values] = [new Uint8Array(rows), realMatrix(rows, 2 * maps.length)];
  let row = 0;
  for (const [name, merged] of anywhere) {
    const first = row;
    for (let i = 0; i < merged.length; i += 2) if (!Number.isNaN(merged[i])) row++;
    components.fill(COMPONENTS.indexOf(name), first, row);
    for (const [f, map] of maps.entries()) {
      const [field, re, im] = [
        map.components[name] as Float64Array,
        columnOf(values, 2 * f),
        columnOf(values, 2 * f + 1),
      ];
      for (let i = first; i < row; i++) {
        re[i] = field[2 * pointIndex[i]];
        im[i] = field[2 * pointIndex[i] + 1];
      }
    }
  }
  return { maps, frequencies: maps.map(({ frequency }) => frequency), probes, components, points: pointIndex, values };
}

/** The maps ascend in frequency. */
export function bandsOf(maps: readonly FieldMap[]): Band[] {
  const groups: FieldMap[][] = [];
  const names = (map: FieldMap): string =>
    componentsOf(map)
      .map(([name]) => name)
      .join();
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
