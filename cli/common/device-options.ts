import { type Command, Option } from "commander";
import type { DeviceModel } from "../../pipelines/reconstruct/model.js";
import type { DeviceOptions } from "../../pipelines/reconstruct/options.js";
import { SOLVERS, SURFACES, type SurfaceShape, WEIGHT_RULES } from "../../src/em/methods.js";
import { LENGTH_UNITS, type LengthUnit } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Box, Scan } from "../../src/scan/scan.js";
import { parseBox, parsePositive, repeated } from "./arguments.js";

/** The flags of `addDeviceOptions` as commander delivers them. */
export interface DeviceFlags extends Pick<DeviceOptions, "box" | "solver" | "weight" | "probeWaveguide"> {
  readonly surface?: string;
  readonly surfaceUnit?: LengthUnit;
  readonly edge?: number;
  readonly love?: boolean;
  readonly snr?: number;
  readonly probeSize?: number;
  readonly probePattern?: string;
  readonly mask?: readonly Box[];
  readonly currents?: string;
}

/** Adds --box and the flags that tune a fit of sources. The command defines `--method` itself. */
export function addDeviceOptions(command: Command): Command {
  command.option(
    "--box <x0,y0,z0,x1,y1,z1>",
    "the device's own extent in mm, which may be flat; write --box=... (default: found from the scan)",
    parseBox,
  );
  const options = [
    new Option("--surface <shape|file>", `of the currents: ${SURFACES.join(", ")}, or an STL or Gmsh file`),
    new Option("--surface-unit <unit>", "of that file (default: mm)").choices(Object.keys(LENGTH_UNITS)),
    new Option("--edge <mm>", "the side of a mesh cell (default: from the wavelength and height)").argParser(
      parsePositive,
    ),
    new Option("--love", "hold Love's condition on a closed mesh (default: if currents are shown or masked)"),
    new Option("--no-love", "leave it out"),
    new Option("--solver <name>", "the regularisation (default: tikhonov)").choices(SOLVERS),
    new Option("--weight <rule>", "how its weight is chosen (default: evidence)").choices(WEIGHT_RULES),
    new Option("--snr <dB>", "choose the weight from this signal-to-noise ratio instead").argParser(parsePositive),
    new Option("--probe-size <mm>", "correct for a loop of this diameter, or a dipole of this length").argParser(
      parsePositive,
    ),
    new Option("--probe-pattern <pattern>", "correct for a probe that radiates this, along +z and polarised along x"),
    new Option("--probe-waveguide <size>", "correct for an open-ended waveguide: WR90, or 22.86x10.16 in mm"),
    new Option("--mask <x0,y0,z0,x1,y1,z1>", "radiate without the currents in this box; repeatable").argParser(
      repeated(parseBox),
    ),
    new Option("--currents <file.vtk>", "write the currents; with several frequencies, one file each"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Sources:"));
  return command;
}

/** The file that --surface names, if it names one. */
function surfaceFile({ surface }: DeviceFlags): string | undefined {
  return SURFACES.includes(surface as SurfaceShape) ? undefined : surface;
}

/** The files that the flags name. */
export function deviceFiles(flags: DeviceFlags): (string | undefined)[] {
  return [surfaceFile(flags), flags.probePattern];
}

/** A scan at one frequency lends it to a pattern whose file states none. */
async function readProbe(path: string, { maps }: Scan): Promise<DeviceOptions["probePattern"]> {
  const { readPatterns } = await import("../../src/formats/scan/read-patterns.js");
  return readPatterns(path, maps.length === 1 ? { frequency: maps[0].frequency } : {});
}

/** Picks the fit's options out of a command's, reading the files that they name. */
export async function deviceOptionsFrom(
  flags: DeviceFlags,
  scan: Scan,
  method: string | undefined,
  showsCurrents: boolean,
): Promise<Omit<DeviceOptions, "method">> {
  const file = surfaceFile(flags);
  if (file === undefined && flags.surfaceUnit)
    throw new InputError("--surface-unit needs a file", "Give --surface an STL or Gmsh file.");
  const surface =
    file === undefined
      ? (flags.surface as SurfaceShape | undefined)
      : (await import("../../src/formats/mesh/read.js")).readMesh(file, flags.surfaceUnit);
  const { wantsMesh } = await import("../../pipelines/reconstruct/options.js");
  const { box, solver, weight } = flags;
  const love = flags.love ?? (showsCurrents && wantsMesh({ method, surface, edgeMm: flags.edge }) ? true : undefined);
  return {
    box,
    surface,
    edgeMm: flags.edge,
    love,
    solver,
    weight,
    snrDb: flags.snr,
    probeSizeMm: flags.probeSize,
    probePattern: flags.probePattern === undefined ? undefined : await readProbe(flags.probePattern, scan),
    probeWaveguide: flags.probeWaveguide,
    masks: flags.mask,
  };
}

/** The files that --currents stands for: "a.vtk", or "a-2400000000Hz.vtk" and so on. */
export function currentsFiles({ currents }: DeviceFlags, { maps }: Scan, hasSources: boolean): string[] {
  if (currents === undefined) return [];
  if (!hasSources)
    throw new InputError(
      "--currents needs sources fitted on a box or surface",
      "Give --box, and a method other than pws or spherical.",
    );
  if (!/\.vtk$/i.test(currents))
    throw new InputError("currents are written as legacy VTK", "End the name in .vtk.", { file: currents });
  return maps.map(({ frequency }) => (maps.length === 1 ? currents : `${currents.slice(0, -4)}-${frequency}Hz.vtk`));
}

export async function writeCurrentsFiles(files: readonly string[], devices: readonly DeviceModel[]): Promise<void> {
  const { writeCurrents } = await import("../../src/formats/mesh/vtk.js");
  files.forEach((file, i) => {
    const { sources } = devices[i];
    if (sources) writeCurrents(file, sources.currents());
  });
}
