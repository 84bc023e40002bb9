// What the summary file and the pattern CSV hold.
import { ludwig3, stokesAt } from "../../src/em/farfield/polarisation.js";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { toMillimetres, toPlaces } from "../../src/numerics/units.js";
import { VERSION } from "../../src/runtime/package.js";
import { directionAt } from "../../src/scan/coordinates.js";
import type { Box } from "../../src/scan/scan.js";
import { nameOnly } from "../results/folderless.js";
import type { InputRecord } from "../results/result-file.js";
import type { FarField, FarFieldOptions, FarFields } from "./farfield.js";

/** The files that a far field was found from, by their roles, and the options with which the scans were read. */
export interface FarFieldInputs {
  readonly files: Partial<
    Record<"scan" | "probe_pattern" | "probe_factor" | "surface" | "reference", readonly InputRecord[]>
  >;
  readonly read?: ScanReadOptions;
}

/** The options that were given, with boxes in mm, and a word in place of each bulky one. */
export function recordedOptions(options: FarFieldOptions = {}, inputs?: FarFieldInputs): Record<string, unknown> {
  const { box, masks, surface, probePattern, reference, ...plain } = options;
  const inMm = ({ min, max }: Box): number[] => [...min, ...max].map(toMillimetres);
  const record = {
    boxMm: box && inMm(box),
    masksMm: masks?.map(inMm),
    surface: typeof surface === "object" ? `a mesh of ${surface.triangles.length / 3} triangles` : surface,
    probePattern: probePattern && "given",
    reference: reference && {
      gainDbi: reference.gainDbi,
      uncertaintyDb: reference.uncertaintyDb,
      boxMm: reference.box && inMm(reference.box),
    },
    ...plain,
    scanOptions: inputs?.read,
  };
  return JSON.parse(JSON.stringify(record, (_, value) => nameOnly(value)));
}

export function summaryJson({ frequencies, warnings, options }: FarFields, inputs: FarFieldInputs): string {
  const content = {
    format: "nearscope-farfield",
    version: 1,
    nearscope_version: VERSION,
    inputs: inputs.files,
    options: recordedOptions(options, inputs),
    warnings: [...new Set(warnings)],
    frequencies: frequencies.map(({ summary }) => summary),
  };
  return `${JSON.stringify(content, null, 2)}\n`;
}

/** The pattern CSV's further columns. Those that need both polarisations are left out if only one was scanned. */
export function polarisationColumns({ pattern, beam, region, summary }: FarField): Record<string, Float64Array> {
  const { co, cross } = ludwig3(pattern, beam.axis, beam.reference);
  const { theta, phi } = pattern;
  const part = (field: Float64Array, offset: number): Float64Array => theta.map((_, i) => field[2 * i + offset]);
  return {
    co_re: part(co, 0),
    co_im: part(co, 1),
    ...(summary.sense && {
      cross_re: part(cross, 0),
      cross_im: part(cross, 1),
      axial_ratio_db: theta.map((_, i) => toPlaces(stokesAt(co, cross, i).axialRatio, 2)),
    }),
    valid: theta.map((angle, i) => Number(region.contains(directionAt(angle, phi[i])))),
  };
}
