import { readFileSync } from "node:fs";
import type { Pattern } from "../../src/farfield/pattern.js";
import { integral, totalPower } from "../../src/farfield/power-grid.js";
import { readPatterns } from "../../src/formats/pattern/read.js";
import { readScan } from "../../src/formats/scan/read.js";
import { DEGREE } from "../../src/formats/units.js";
import { errorDb } from "../../src/linalg/vector.js";
import { boxAround } from "../../src/mesh/box.js";
import { extent } from "../../src/plot/axis.js";
import type { Box, Scan } from "../../src/scan/scan.js";
import { packagePath } from "../../src/system/package.js";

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

/** In dB, between patterns on one grid, up to a θ in degrees. */
export function patternError(ours: Pattern, truth: Pattern, limit: number): number {
  const [a, b] = [ours, truth].map(({ theta, eTheta, ePhi }) =>
    Float64Array.from(
      [eTheta, ePhi].flatMap((field) => Array.from(field.filter((_, i) => theta[i >> 1] <= limit * DEGREE + 1e-9))),
    ),
  );
  return errorDb(a, b);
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
