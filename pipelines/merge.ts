import { sum } from "d3-array";
import * as z from "zod";
import type { Point } from "../src/board/board.js";
import { inFile } from "../src/formats/errors.js";
import { refuseOverwrite } from "../src/formats/files.js";
import { inNameOrder } from "../src/formats/scan/folder.js";
import { inputFiles, listScans, readScan, type ScanReadOptions } from "../src/formats/scan/read.js";
import { writeScan } from "../src/formats/scan/write.js";
import type { Complex } from "../src/numerics/linalg/vector.js";
import { toMillimetres } from "../src/numerics/units.js";
import { InputError } from "../src/runtime/errors.js";
import { option } from "../src/runtime/option-names.js";
import { checkOptions } from "../src/runtime/validate.js";
import { type Grid, geometryOf } from "../src/scan/grid.js";
import type { LoopComponent } from "../src/scan/probes/array.js";
import { detectFirstLoop, measuredOnly } from "../src/scan/probes/checkerboard.js";
import { ALIGNMENTS, mergeMaps } from "../src/scan/probes/merge.js";
import { componentsOf, type FieldMap, type Scan } from "../src/scan/scan.js";
import { findFrequency, formatFrequency, requirePhase } from "../src/scan/select.js";

const optionsSchema = z.strictObject({
  /** For scans saved in the array's own coordinates: what to add to each one's x and y, in their order. */
  shiftsMm: z
    .array(z.tuple([z.number(), z.number()]).readonly())
    .readonly()
    .optional(),
  /** What the loop at each scan's lowest x and y measures. By default, filled-in values are recognised. */
  firstLoop: z.enum(["hx", "hy"]).optional(),
  /** "smooth" also aligns scans that share no value. */
  align: z.enum(ALIGNMENTS).default("overlap"),
  /** Scans that differ by more are refused. */
  limitDb: z.number().default(-15),
});
export type MergeOptions = Readonly<z.input<typeof optionsSchema>>;

export interface NamedScan {
  readonly name: string;
  readonly scan: Scan;
}

export interface Merged {
  readonly scan: Scan;
  /** For each frequency, what each scan was multiplied by. */
  readonly gains: readonly (readonly Complex[])[];
}

const MOST_SCANS = 1000;
const MOST_ROWS = 1_000_000;
/** Positions within this share of a scan's own step are one, and so are heights. */
const TOLERANCE = 0.02;

function planeOf(map: FieldMap): { grid: Grid; height: number; step: number } {
  const { normal, level, grid, step } = geometryOf(map);
  if (map.coordinates === "cartesian" && normal === "z" && grid) return { grid, height: level, step };
  throw new InputError("the points do not lie on a grid in x and y", "Merge only planar scans at one height.");
}

function checkLikeFirst(scan: Scan, { name, scan: first }: NamedScan): void {
  requirePhase(scan);
  const absent = (from: Scan, other: Scan): FieldMap | undefined =>
    from.maps.find(({ frequency }) => !findFrequency(other.maps, frequency));
  const odd = absent(scan, first) ?? absent(first, scan);
  if (odd || scan.maps.length !== first.maps.length) {
    const problem = `its frequencies differ from those of ${name}${odd ? `: only one has ${formatFrequency(odd.frequency)}` : ""}`;
    throw new InputError(problem, `Give scans of one sweep, or pick a frequency with ${option("frequency")}.`);
  }
  const [own, reference] = [planeOf(scan.maps[0]), planeOf(first.maps[0])];
  if (Math.abs(own.height - reference.height) > TOLERANCE * reference.step) {
    const problem = `it lies at z = ${toMillimetres(own.height)} mm, and ${name} at ${toMillimetres(reference.height)} mm`;
    throw new InputError(problem, "Merge only planar scans at one height.");
  }
}

/** A map as its loops measured it, in the board's coordinates. */
function prepared(map: FieldMap, shiftMm: Point, given?: LoopComponent): { map: FieldMap; discarded: boolean } {
  const { grid } = planeOf(map);
  const firstLoop = given ?? detectFirstLoop(map, grid);
  const measured = firstLoop ? measuredOnly(map, grid, firstLoop) : map;
  if (componentsOf(measured).every(([, values]) => values.every(Number.isNaN))) {
    throw new InputError("no value is left once the filled-in ones are discarded", `Check ${option("firstLoop")}.`);
  }
  const points = map.points.map((value, i) => value + (i % 3 < 2 ? shiftMm[i % 3] / 1000 : 0));
  return { map: { ...measured, points }, discarded: firstLoop !== undefined && given === undefined };
}

function checkCount(count: number): void {
  if (count >= 2 && count <= MOST_SCANS) return;
  throw new InputError(`merging takes 2 to ${MOST_SCANS} scans, not ${count}`, "Give one scan for each shift.");
}

/** Joins the shifted scans of a probe array, or the tiles of a large scan, into one. */
export function mergeScans(scans: readonly NamedScan[], options: MergeOptions = {}): Merged {
  const { shiftsMm, firstLoop, align, limitDb } = checkOptions(optionsSchema, options);
  checkCount(scans.length);
  if (shiftsMm && shiftsMm.length !== scans.length) {
    const problem = `there are ${scans.length} scans and ${shiftsMm.length} shifts`;
    throw new InputError(problem, `Give one ${option("shiftsMm")} for each scan, in their order.`);
  }
  const parts = scans.map(({ name, scan }, i) =>
    inFile(name, () => {
      checkLikeFirst(scan, scans[0]);
      return scan.maps.map((map) => prepared(map, shiftsMm?.[i] ?? [0, 0], firstLoop));
    }),
  );
  const tolerance = TOLERANCE * planeOf(scans[0].scan.maps[0]).step;
  const settings = { names: scans.map(({ name }) => name), align, tolerance, limitDb };
  const mapsAt = (f: number): FieldMap[] => parts.map((maps) => maps[f].map);
  const merged = parts[0].map((_, f) => mergeMaps(mapsAt(f), settings));
  const warnings = [...scans.flatMap(({ scan }) => scan.warnings), ...merged.flatMap((part) => part.warnings)];
  if (parts.flat().some(({ discarded }) => discarded)) {
    warnings.push("Discarded the values that were filled in between the loops of a checkerboard.");
  }
  return {
    scan: { maps: merged.map(({ map }) => map), hasPhase: true, warnings: [...new Set(warnings)] },
    gains: merged.map(({ gains }) => gains),
  };
}

/** Merges scan files, or folders of them in the order of their names, into the scan CSV at `out`. */
export async function mergeScanFiles(
  paths: readonly string[],
  out: string,
  { reading, ...options }: MergeOptions & { readonly reading?: ScanReadOptions } = {},
): Promise<Merged> {
  const files = (await Promise.all(paths.map((path) => listScans([path])))).flatMap(inNameOrder);
  checkCount(files.length);
  refuseOverwrite([out], inputFiles(files, reading));
  const scans: NamedScan[] = [];
  let rows = 0;
  for (const name of files) {
    const scan = await readScan(name, reading);
    rows += sum(scan.maps, ({ points }) => points.length / 3);
    if (rows > MOST_ROWS) {
      throw new InputError(
        `the scans hold over ${MOST_ROWS} rows`,
        `Merge one frequency at a time, with ${option("frequency")}.`,
      );
    }
    scans.push({ name, scan });
  }
  const merged = mergeScans(scans, options);
  writeScan(out, merged.scan);
  return merged;
}
