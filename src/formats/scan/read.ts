import { scaled } from "../../linalg/vector.js";
import { componentsOf, type FieldMap, type PointSet, type Scan } from "../../scan/scan.js";
import { atFrequency } from "../../scan/select.js";
import { blameFile, InputError } from "../../system/errors.js";
import { readBytes } from "../files.js";
import { decodeLines } from "../lines.js";
import { assemble } from "./assemble.js";
import { checkScanOptions } from "./check-options.js";
import { folderEntries, isFolder } from "./folder.js";
import type { ScanReadOptions } from "./options.js";
import { distinctPoints } from "./positions.js";
import { probeFactorOf } from "./probe-factor.js";
import type { Samples, Source } from "./samples.js";
import { withoutSeam } from "./seam.js";
import { coordinatesOf, missingColumn, openScanTable, readingsOf } from "./table-columns.js";
import { readTable } from "./table-reader.js";

export { unitName } from "./folder.js";
export type { ScanReadOptions } from "./options.js";

function readSamples(base: Source, positionsOnly: boolean): Samples[] {
  const source = { ...base, text: decodeLines(readBytes(base.file), base.file) };
  const table = openScanTable(source);
  const coordinates = coordinatesOf(table);
  if (!coordinates) throw missingColumn(table, "x_mm");
  const readings = positionsOnly ? [] : readingsOf(table, source);
  if (!positionsOnly && readings.length === 0) throw missingColumn(table, "hx_re");
  return readTable(table, readings, { coordinates }, source);
}

function corrected(maps: readonly FieldMap[], hasPhase: boolean, options: ScanReadOptions): readonly FieldMap[] {
  if (!options.conjugate && options.probeFactor === undefined) return maps;
  const factorAt = probeFactorOf(options);
  return maps.map((map) => {
    const factor = factorAt(map.frequency);
    const entries = componentsOf(map).map(([name, values]) => {
      const field = options.conjugate ? values.map((value, i) => (i % 2 ? 0 - value : value)) : values;
      return [name, scaled(field, hasPhase ? factor : [Math.hypot(...factor), 0])];
    });
    return { ...map, components: Object.fromEntries(entries) };
  });
}

/** Reads a scan. Each frequency's points are sorted with x or φ running fastest, whatever the order of the rows. */
export async function readScan(path: string, given: ScanReadOptions = {}): Promise<Scan> {
  const options = checkScanOptions(given);
  const warnings = new Set<string>();
  const source = { file: path, options, warn: (message: string): void => void warnings.add(message) };
  try {
    const { maps, hasPhase } = assemble(readSamples(source, false), source);
    const chosen = options.frequency === undefined ? maps : [atFrequency(maps, options.frequency)];
    return { maps: corrected(chosen.map(withoutSeam), hasPhase, options), hasPhase, warnings: [...warnings] };
  } catch (error) {
    throw blameFile(error, path);
  }
}

/** The distinct positions of a scan, or of a table of positions alone, in the file's own order. */
export async function readPoints(path: string, given: ScanReadOptions = {}): Promise<PointSet> {
  const options = checkScanOptions(given);
  return distinctPoints(readSamples({ file: path, options, warn: (): void => {} }, true), options);
}

/** The scans that some paths name. A folder of many scans gives its files, sorted. */
export async function listScans(paths: readonly string[]): Promise<string[]> {
  return paths.flatMap((path) => {
    if (!isFolder(path)) return [path];
    const { files } = folderEntries(path);
    if (files.length === 0)
      throw new InputError("the folder holds no scans", "Name the folder that does.", { file: path });
    return files;
  });
}
