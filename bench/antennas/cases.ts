import { readFileSync } from "node:fs";
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { integral, totalPower } from "../../src/em/farfield/power-grid.js";
import { boxAround } from "../../src/em/mesh/box.js";
import { readPatterns, readScan } from "../../src/formats/scan/read.js";
import { bestGain, errorDb, joined, magnitudes, scaled } from "../../src/numerics/linalg/vector.js";
import { DEGREE } from "../../src/numerics/units.js";
import { extent } from "../../src/plot/axis.js";
import { packagePath } from "../../src/runtime/package.js";
import { type Box, componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";

/** An antenna with its scans by name, and its true far field. */
export interface Case {
  readonly name: string;
  readonly box: Box;
  readonly truth: Pattern;
  scan(name: string): Promise<Scan>;
}

export async function bundledCase(name: string): Promise<Case> {
  const file = (base: string): string => packagePath("datasets", "antennas", name, base);
  const corners: number[] = JSON.parse(readFileSync(file("antenna.json"), "utf8")).extent_mm.flat();
  const [truth] = await readPatterns(file("far-field.csv.gz"));
  return {
    name,
    box: boxAround(Float64Array.from(corners, (mm) => mm / 1000)),
    truth,
    scan: (scan) => readScan(file(`${scan}.csv.gz`)),
  };
}

export function stepOf({ phi }: Pattern): number {
  return 360 / new Set(phi).size;
}

/** In dB, between patterns on one grid, up to a θ in degrees, and if `aligned` with one complex constant fitted. */
export function patternError(ours: Pattern, truth: Pattern, limit: number, aligned = false): number {
  const [a, b] = [ours, truth].map(({ theta, eTheta, ePhi }) =>
    Float64Array.from(
      [eTheta, ePhi].flatMap((field) => Array.from(field.filter((_, i) => theta[i >> 1] <= limit * DEGREE + 1e-9))),
    ),
  );
  return errorDb(aligned ? scaled(a, bestGain(a, b)) : a, b);
}

/** In dBi, at the strongest direction of the pattern's own grid. */
export function directivityOf(pattern: Pattern): number {
  const values = totalPower(pattern);
  return 10 * Math.log10((4 * Math.PI * extent(values)[1]) / integral({ steps: 180 / stepOf(pattern), values }));
}

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}

/** A result, and the seconds of processor time that it took. */
export async function timed<T>(work: () => Promise<T>): Promise<[T, string]> {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return [result, ((user + system) / 1e6).toFixed(1)];
}

/** Maps of one frequency, with the same components and coordinates, as one scan without phase. */
export function magnitudesOf(...maps: FieldMap[]): Scan {
  const components = componentsOf(maps[0]).map(([name]) => {
    const sizes = magnitudes(joined(maps.map((map) => map.components[name] ?? new Float64Array())));
    return [name, new Float64Array(2 * sizes.length).map((_, i) => (i & 1 ? 0 : sizes[i >> 1]))];
  });
  const points = joined(maps.map((map) => map.points));
  return { maps: [{ ...maps[0], points, components: Object.fromEntries(components) }], hasPhase: false, warnings: [] };
}
