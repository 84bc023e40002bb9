import type { DeviceModel } from "../../pipelines/reconstruct/model.js";
import type { DeviceOptions } from "../../pipelines/reconstruct/options.js";
import { SOLVERS, SURFACES, type SurfaceShape, WEIGHT_RULES } from "../../src/em/methods.js";
import { LENGTH_UNITS } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Scan } from "../../src/scan/scan.js";
import { parseBox, parsePositive, repeated, unitNames } from "./arguments.js";
import { checkOutputs } from "./command.js";
import { type FlagsOf, type FlagTable, optionsFrom, under } from "./flags.js";
import { readScanWith, SCAN_FLAGS } from "./scan-options.js";

const FIT_FLAGS = {
  edgeMm: ["--edge <mm>", "the side of a mesh cell (default: from the wavelength and height)", parsePositive],
  solver: ["--solver <name>", "the regularisation (default: tikhonov)", SOLVERS],
  weight: ["--weight <rule>", "how its weight is chosen (default: evidence)", WEIGHT_RULES],
  snrDb: ["--snr <dB>", "choose the weight from this signal-to-noise ratio instead", parsePositive],
  probeSizeMm: ["--probe-size <mm>", "correct for a loop of this diameter, or a dipole of this length", parsePositive],
  probeWaveguide: ["--probe-waveguide <size>", "correct for an open-ended waveguide: WR90, or 22.86x10.16 in mm"],
  masks: ["--mask <x0,y0,z0,x1,y1,z1>", "radiate without the currents in this box; repeatable", repeated(parseBox)],
} as const satisfies FlagTable<DeviceOptions>;

/** The flags that `farfield` and `reconstruct` share. */
export const DEVICE_FLAGS = {
  box: [
    "--box <x0,y0,z0,x1,y1,z1>",
    "the device's own extent in mm, which may be flat; write --box=... (default: found from the scan)",
    parseBox,
  ],
  ...under("Sources:", {
    surface: ["--surface <shape|file>", `of the currents: ${SURFACES.join(", ")}, or an STL or Gmsh file`],
    surfaceUnit: ["--surface-unit <unit>", "of that file (default: mm)", unitNames(LENGTH_UNITS), { exact: true }],
    love: ["--love", "hold Love's condition on a closed mesh (default: if currents are shown or masked)"],
    noLove: ["--no-love", "leave it out"],
    ...FIT_FLAGS,
    probePattern: [
      "--probe-pattern <pattern>",
      "correct for a probe that radiates this, along +z and polarised along x",
    ],
    currents: ["--currents <file.vtk>", "write the currents; with several frequencies, one file each"],
  }),
  ...SCAN_FLAGS,
} as const;

/** With those that each of the two commands defines itself, or lacks. */
type DeviceFlags = FlagsOf<typeof DEVICE_FLAGS> &
  Partial<Record<"out" | "method" | "at" | "board" | "reference" | "summary" | "report", string>>;

interface FitInputs {
  readonly scan: Scan;
  readonly device: Omit<DeviceOptions, "method">;
  /** The files for `writeCurrentsFiles`. */
  readonly currents: readonly string[];
}

/** The file that --surface names, if it names one. */
export function surfaceFile({ surface }: DeviceFlags): string | undefined {
  return SURFACES.includes(surface as SurfaceShape) ? undefined : surface;
}

/** A scan at one frequency lends it to a pattern whose file states none. */
async function readProbe(path: string, { maps }: Scan): Promise<DeviceOptions["probePattern"]> {
  const { readPatterns } = await import("../../src/formats/scan/read.js");
  return readPatterns(path, maps.length === 1 ? { frequency: maps[0].frequency } : {});
}

async function deviceOptionsFrom(flags: DeviceFlags, scan: Scan, showsCurrents: boolean): Promise<FitInputs["device"]> {
  const file = surfaceFile(flags);
  if (file === undefined && flags.surfaceUnit)
    throw new InputError("--surface-unit needs a file", "Give --surface an STL or Gmsh file.");
  const surface =
    file === undefined
      ? (flags.surface as SurfaceShape | undefined)
      : (await import("../../src/formats/mesh/read.js")).readMesh(file, flags.surfaceUnit);
  const { wantsMesh } = await import("../../pipelines/reconstruct/options.js");
  const probePattern = flags.probePattern === undefined ? undefined : await readProbe(flags.probePattern, scan);
  const options = { ...optionsFrom(flags, FIT_FLAGS), box: flags.box, surface, probePattern };
  const showsMesh = showsCurrents && wantsMesh({ ...options, method: flags.method });
  return { ...options, love: flags.love ?? (showsMesh || undefined) };
}

/** The files that --currents stands for: "a.vtk", or "a-2400000000Hz.vtk" and so on. */
function currentsFiles({ currents, method }: DeviceFlags, { maps }: Scan, ofBoard: boolean): string[] {
  if (currents === undefined) return [];
  if (ofBoard || method === "pws" || method === "spherical")
    throw new InputError(
      "--currents needs sources fitted on a box or surface",
      "Give --box, and a method other than pws or spherical.",
    );
  if (!/\.vtk$/i.test(currents))
    throw new InputError("currents are written as legacy VTK", "End the name in .vtk.", { file: currents });
  return maps.map(({ frequency }) => (maps.length === 1 ? currents : `${currents.slice(0, -4)}-${frequency}Hz.vtk`));
}

/** Reads the scan and the fit's options, and checks every output before the fit begins. */
export async function readFitInputs(paths: string[], flags: DeviceFlags): Promise<FitInputs> {
  const { out, summary, report, at, board, reference, probePattern } = flags;
  const scan = await readScanWith(paths, flags);
  const currents = currentsFiles(flags, scan, board !== undefined);
  const inputs = [...paths, at, board, reference, surfaceFile(flags), probePattern];
  await checkOutputs([out, summary, report, ...currents], inputs, flags);
  return { scan, currents, device: await deviceOptionsFrom(flags, scan, currents.length > 0 || report !== undefined) };
}

export async function writeCurrentsFiles(files: readonly string[], devices: readonly DeviceModel[]): Promise<void> {
  const { writeCurrents } = await import("../../src/formats/mesh/vtk.js");
  files.forEach((file, i) => {
    const { sources } = devices[i];
    if (sources) writeCurrents(file, sources.currents());
  });
}
