import * as z from "zod";
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { gridOfPattern, squaredFieldIntegral } from "../../src/formats/pattern/lattice.js";
import { unitName } from "../../src/formats/scan/folder.js";
import {
  asScan,
  type Field,
  inputFiles,
  readField,
  readScan,
  type ScanPaths,
  type ScanReadOptions,
} from "../../src/formats/scan/read.js";
import { sameNumbers } from "../../src/numerics/linalg/entrywise.js";
import { decibels, toMillimetres } from "../../src/numerics/units.js";
import { blameFile, InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { AXES_OF, columnName, inColumnUnit } from "../../src/scan/axes.js";
import { subtractBackground } from "../../src/scan/background.js";
import { type GridAxis, geometryOf } from "../../src/scan/grid.js";
import { magnitudesOf, strongest } from "../../src/scan/hot-spots.js";
import { estimateNoise } from "../../src/scan/noise-floor.js";
import { COMPONENTS, componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { type Overview, overviewOf } from "../results/inspection/overview.js";
import type { FrequencySummary, GridLines, HotSpot, Inspection } from "../results/inspection/result.js";
import { samplingOf } from "../results/inspection/sampling.js";

const schema = z
  .strictObject({
    /** Applies to the background too. */
    read: z.custom<ScanReadOptions>(),
    /** A scan to subtract: the device switched off, or a sound unit. */
    background: z.string().min(1),
    /** Fit the background's gain and phase first, as between two separate measurements. */
    align: z.boolean(),
    /** Of the probe above the device. By default it is known only for a plane below z = 0, as under a board. */
    heightMm: z.number().positive(),
    /** Where to write the page of field maps. */
    report: z.string().min(1),
  })
  .partial();

export type InspectOptions = z.input<typeof schema>;

function linesOf({ name, values, step, count, even }: GridAxis): GridLines {
  const [from, to, size] = [values[0], values[values.length - 1], step].map((value) => inColumnUnit(name, value));
  return { name: columnName(name), count, from, to, step: size, even };
}

function summaryOf(map: FieldMap, hasPhase: boolean, overview: Overview, pattern?: Pattern): FrequencySummary {
  const levels = magnitudesOf(map, overview.field);
  const peak = levels[strongest(levels)] || 0;
  const { grid } = sameNumbers(map.points, overview.map.points) ? overview.geometry : geometryOf(map);
  const noises = componentsOf(map).flatMap(
    ([name, values]) =>
      (grid && !pattern && name.startsWith(overview.field) && estimateNoise(grid, values, hasPhase)) || [],
  );
  const lattice = pattern && gridOfPattern(pattern);
  const integral = lattice && squaredFieldIntegral(lattice);
  return {
    frequency_hz: map.frequency,
    points: map.points.length / 3,
    peak,
    noise_db: noises.length > 0 ? decibels(Math.hypot(...noises) / Math.sqrt(noises.length) / peak, 2) : null,
    ...(integral ? { directivity_dbi: decibels(peak * Math.sqrt((4 * Math.PI) / integral), 2) } : {}),
  };
}

function hotSpotsOf({ map, levels, frequencies, spots }: Overview, kind: Field["kind"]): HotSpot[] {
  return spots.map((point) => {
    const entries = AXES_OF[map.coordinates].map((axis, i) => [
      columnName(axis),
      inColumnUnit(axis, map.points[3 * point + i]),
    ]);
    return {
      position: Object.fromEntries(kind === "pattern" ? entries.slice(1) : entries),
      frequency_hz: frequencies[point],
      magnitude: levels[point],
      level_db: decibels(levels[point] / levels[spots[0]], 2),
    };
  });
}

function describe(field: Field, scan: Scan, overview: Overview, { heightMm, background }: InspectOptions): Inspection {
  const { shape, normal, level, extent, grid } = overview.geometry;
  const near = field.kind === "scan";
  const highest = scan.maps[scan.maps.length - 1].frequency;
  return {
    format: "nearscope-inspection",
    version: 1,
    kind: field.kind,
    input_format: field.format,
    coordinates: overview.map.coordinates,
    components: COMPONENTS.filter((name) => scan.maps.some((map) => map.components[name])),
    has_phase: scan.hasPhase,
    points: overview.levels.length,
    surface: near ? { shape, normal, level_mm: toMillimetres(level) } : null,
    grid: grid ? [linesOf(grid.u), linesOf(grid.v)] : null,
    extent_mm: near ? [...extent.min, ...extent.max].map(toMillimetres) : null,
    sampling: near ? samplingOf(overview.geometry, highest, heightMm && heightMm / 1000) : null,
    background_subtracted: background !== undefined,
    frequencies: scan.maps.map((map, i) =>
      summaryOf(map, scan.hasPhase, overview, near ? undefined : field.patterns[i]),
    ),
    hot_spots: hotSpotsOf(overview, field.kind),
    warnings: [...scan.warnings, ...(overview.spots.length === 0 ? ["the field is zero everywhere"] : [])],
  };
}

async function lessBackground(field: Field, { background, align = false, read }: InspectOptions): Promise<Scan> {
  if (background === undefined) {
    if (align)
      throw new InputError("there is no background to align", `Give one with ${option("background")}.`, {
        place: optionName("align"),
      });
    return asScan(field);
  }
  if (field.kind === "pattern")
    throw new InputError("a pattern has no background", "Use `nearscope compare`.", {
      place: optionName("background"),
    });
  try {
    return subtractBackground(field.scan, await readScan(background, read), align);
  } catch (error) {
    throw blameFile(error, background);
  }
}

/** Says what a scan or pattern holds, whether its step suits its height, and where it is strong. */
export async function inspect(input: ScanPaths, given: InspectOptions = {}): Promise<Inspection> {
  const options = checkOptions(schema, given);
  const { read, background, report } = options;
  const paths = [input].flat();
  if (report) refuseOverwrite([report], inputFiles(background ? [...paths, background] : paths, read));
  const field = await readField(paths, read);
  const scan = await lessBackground(field, options);
  const overview = overviewOf(scan);
  const inspection = describe(field, scan, overview, options);
  if (report) {
    const { inspectionPage } = await import("../reports/inspection-page.js");
    const name = paths.map(unitName).join(", ");
    writeWhole(report, await inspectionPage({ name, inspection, scan, overview, measured: asScan(field) }));
  }
  return inspection;
}
