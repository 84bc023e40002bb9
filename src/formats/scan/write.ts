import { AXES_OF, columnName, inColumnUnit } from "../../scan/axes.js";
import { COMPONENTS, type Component, type FieldMap, type Scan } from "../../scan/scan.js";
import { csvText } from "../csv-writer.js";
import { writeWhole } from "../files.js";

function* rowsOf(maps: readonly FieldMap[], components: readonly Component[], parts: number): Generator<number[]> {
  for (const map of maps) {
    const axes = AXES_OF[map.coordinates];
    for (let point = 0; 3 * point < map.points.length; point++) {
      const row = [map.frequency, ...axes.map((axis, i) => inColumnUnit(axis, map.points[3 * point + i]))];
      for (const name of components) {
        for (let part = 0; part < parts; part++) row.push(map.components[name]?.[2 * point + part] ?? Number.NaN);
      }
      yield row;
    }
  }
}

/** The scan CSV. Values keep every digit. A scan without phase has one `_mag` column for each component. */
export function scanText({ maps, hasPhase }: Pick<Scan, "maps" | "hasPhase">): string {
  const components = COMPONENTS.filter((name) => maps.some((map) => map.components[name]));
  const parts = hasPhase ? ["re", "im"] : ["mag"];
  const header = [
    "frequency_hz",
    ...AXES_OF[maps[0].coordinates].map(columnName),
    ...components.flatMap((name) => parts.map((part) => `${name}_${part}`)),
  ];
  return csvText(header, rowsOf(maps, components, parts.length));
}

/** Writes the scan CSV, compressed if the name ends in `.gz`. */
export function writeScan(path: string, scan: Scan): void {
  writeWhole(path, scanText(scan));
}
