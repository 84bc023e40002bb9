import { extent, range } from "d3-array";
import type { Pattern } from "../../em/farfield/pattern.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { type Complex, conjugated, scaled } from "../../numerics/linalg/vector.js";
import { toDegrees } from "../../numerics/units.js";
import { blameFile, InputError } from "../../runtime/errors.js";
import { counted } from "../../runtime/words.js";
import { AXES_OF } from "../../scan/axes.js";
import { type FieldMap, mapComponents, type PointSet, type Scan } from "../../scan/scan.js";
import { selectPoints } from "../../scan/select.js";
import { mapOfPattern, patternOf } from "../pattern/lattice.js";
import { checkScanOptions, type ScanReadOptions } from "../samples/options.js";
import { fromPolar } from "../samples/sample-rows.js";
import { type Content, missingRadius, nominalRadius, type Source } from "../samples/samples.js";
import { assemble } from "./assemble.js";
import { scanFiles } from "./list.js";
import { distinctPoints } from "./positions.js";
import { probeFactorOf } from "./probe-factor.js";
import { readContent } from "./recognise.js";
import type { Purpose } from "./table-content.js";

/** Drops each point whose φ lies a full turn past that of another, as where a sweep runs from 0° to 360° inclusive. */
function withoutSeam(map: FieldMap): FieldMap {
  const place = AXES_OF[map.coordinates].indexOf("phi");
  if (place < 0) return map;
  const indices = range(map.points.length / 3);
  const phi = indices.map((i) => toDegrees(map.points[3 * i + place]));
  const [least = 0, most = 0] = extent(phi);
  if (most - least < 360 - 1e-6) return map;
  const keyOf = (i: number, turn: number): string =>
    `${map.points[3 * i]} ${map.points[3 * i + 3 - place]} ${Math.round((phi[i] - turn) * 1e6)}`;
  const early = new Set(indices.filter((i) => phi[i] <= most - 360 + 1e-6).map((i) => keyOf(i, 0)));
  const kept = indices.filter((i) => phi[i] < least + 360 - 1e-6 || !early.has(keyOf(i, 360)));
  return selectPoints(map, kept);
}

export type { ScanReadOptions } from "../samples/options.js";
export { unitName } from "./folder.js";
export { listScans, scanFiles } from "./list.js";

/** A file, a folder that is one scan, or several files that together are one. */
export type ScanPaths = string | readonly string[];

/** What a file turned out to hold. `format` names its format, for people. */
export type Field =
  | { readonly kind: "scan"; readonly format: string; readonly scan: Scan }
  | {
      readonly kind: "pattern";
      readonly format: string;
      readonly patterns: Pattern[];
      readonly warnings: readonly string[];
    };

/** A scan as it is, and a pattern as a scan on a sphere of 1 m. */
export function asScan(field: Field): Scan {
  if (field.kind === "scan") return field.scan;
  return { maps: field.patterns.map(mapOfPattern), hasPhase: true, warnings: field.warnings };
}

/** Every file that reading some scans with some options may open: what no output must overwrite. */
export function inputFiles(paths: readonly string[], { probeFactor }: ScanReadOptions = {}): string[] {
  return [...paths.flatMap(scanFiles), ...(typeof probeFactor === "string" ? [probeFactor] : [])];
}

function multiplied(map: FieldMap, factor: Complex, conjugate = false): FieldMap {
  return mapComponents(map, (values) => scaled(conjugate ? conjugated(values) : values, factor));
}

function corrected(maps: readonly FieldMap[], hasPhase: boolean, options: ScanReadOptions): readonly FieldMap[] {
  if (!options.conjugate && options.probeFactor === undefined) return maps;
  const factorAt = probeFactorOf(options);
  return maps.map((map) => {
    const factor = factorAt(map.frequency);
    return multiplied(map, hasPhase ? factor : [Math.hypot(...factor), 0], options.conjugate);
  });
}

function fieldOf(content: Content, source: Source, warnings: ReadonlySet<string>): Field {
  const { format, kind } = content;
  const { maps: read, hasPhase } = assemble(content.blocks, source);
  const maps = corrected(read, hasPhase, source.options);
  if (kind !== "near" && source.options.radiusMm === undefined) {
    if (!hasPhase) throw new InputError("the pattern has magnitudes without phase", "Export the complex field.");
    const patterns = maps.map((map) => patternOf(map, source.warn));
    return { kind: "pattern", format, patterns, warnings: [...warnings] };
  }
  const radius = nominalRadius(source);
  if (kind === "far") source.warn("this is a far-field pattern, so the scan is its value times exp(-jkr)/r");
  const placed = maps.map((map) => {
    const once = withoutSeam(map);
    const lost = (map.points.length - once.points.length) / 3;
    if (lost > 0) source.warn(`left out ${counted(lost, "point")} a full turn of φ past the same position`);
    return kind === "far" ? multiplied(once, fromPolar(1 / radius, -wavenumberAt(map.frequency) * radius)) : once;
  });
  return { kind: "scan", format, scan: { maps: placed, hasPhase, warnings: [...warnings] } };
}

async function read<T>(
  paths: ScanPaths,
  given: ScanReadOptions,
  purpose: Purpose,
  work: (content: Content, source: Source, warnings: ReadonlySet<string>) => T,
): Promise<T> {
  const list = typeof paths === "string" ? [paths] : paths;
  const warnings = new Set<string>();
  const source = {
    file: list.join(", "),
    options: checkScanOptions(given),
    warn: (message: string): void => void warnings.add(message),
  };
  try {
    return work(await readContent(list, source, purpose), source, warnings);
  } catch (error) {
    throw blameFile(error, source.file);
  }
}

/** Reads a scan or a pattern, whichever the content is. With `radiusMm`, a pattern becomes a scan on that sphere. */
export function readField(paths: ScanPaths, options: ScanReadOptions = {}): Promise<Field> {
  return read(paths, options, {}, fieldOf);
}

/** Reads a scan. Each frequency's points keep the order of the file. */
export function readScan(paths: ScanPaths, options: ScanReadOptions = {}): Promise<Scan> {
  return read(paths, options, {}, (content, source, warnings) => {
    const field = content.kind === "near" || options.radiusMm ? fieldOf(content, source, warnings) : undefined;
    if (field?.kind === "scan") return field.scan;
    if (content.kind === "far")
      throw new InputError("this is a far-field pattern, not a near-field scan", "Name a scan.");
    throw missingRadius(source.file, !(options.frequency ?? content.blocks[0]?.frequency));
  });
}

/** The distinct positions of a scan, or of a table of positions alone, in the file's own order. */
export function readPoints(paths: ScanPaths, options: ScanReadOptions = {}): Promise<PointSet> {
  return read(paths, options, { positionsOnly: true }, ({ kind, blocks }, source) => {
    if (kind !== "near" && !options.radiusMm) throw missingRadius(source.file, false);
    if (!blocks.some(({ points }) => points.length > 0))
      throw new InputError("there are no points", "Check that the export is complete.");
    return distinctPoints(blocks, source.options);
  });
}

/** One pattern for each frequency, ascending, with θ from 0 to π and φ from 0 to below 2π, running fastest. */
export async function readPatterns(path: string, options: ScanReadOptions = {}): Promise<Pattern[]> {
  const field = await readField(path, options);
  if (field.kind === "pattern") return field.patterns;
  const remedy = "Make its pattern with `nearscope farfield`.";
  throw new InputError("this is a near-field scan, not a far-field pattern", remedy, { file: path });
}
