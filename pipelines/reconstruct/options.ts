import * as z from "zod";
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { boxAround } from "../../src/em/mesh/box.js";
import type { Mesh } from "../../src/em/mesh/mesh.js";
import {
  DISCRETISATIONS,
  type Discretisation,
  METHODS,
  type Method,
  SOLVERS,
  SURFACES,
  WEIGHT_RULES,
} from "../../src/em/methods.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { boxSchema } from "../../src/scan/schemas.js";

const doubles = z.custom<Float64Array>((values) => values instanceof Float64Array, "expected a Float64Array");
const indices = z.custom<Int32Array>((values) => values instanceof Int32Array, "expected an Int32Array");

const meshSchema: z.ZodType<Mesh, Mesh> = z
  .object({ vertices: doubles, triangles: indices })
  .refine(
    ({ vertices, triangles }) =>
      vertices.every(Number.isFinite) &&
      triangles.length > 0 &&
      triangles.length % 3 === 0 &&
      triangles.every((i) => i >= 0 && 3 * i + 2 < vertices.length),
    "expected three vertex indices for each triangle",
  );

const numbers = doubles.refine((values) => values.every(Number.isFinite), "expected finite numbers");
const patternSchema: z.ZodType<Pattern, Pattern> = z
  .object({ frequency: z.number().positive(), theta: numbers, phi: numbers, eTheta: numbers, ePhi: numbers })
  .refine(
    ({ theta, phi, eTheta, ePhi }) => [2 * phi.length, eTheta.length, ePhi.length].every((n) => n === 2 * theta.length),
    "expected two complex values for each direction",
  );

export const deviceSchema = z
  .strictObject({
    /** The device's own extent, in metres. It may be flat. By default it is that of a `surface` mesh, or is found from the scan. */
    box: boxSchema,
    /**
     * The default is "dipoles", or "rwg" when `surface`, `edgeMm` or `love` is given. The far field of a full, regular
     * sphere takes "spherical" where that is as accurate.
     */
    method: z.enum(METHODS),
    surface: z.union([z.enum(SURFACES), meshSchema]),
    /** The side of a mesh cell. By default it follows the wavelength and the scan's height. */
    edgeMm: z.number().positive(),
    /** Love's condition, which makes the currents on a closed mesh physical. By default it holds when there are masks. */
    love: z.boolean(),
    solver: z.enum(SOLVERS),
    /** How the regularisation weight is chosen. */
    weight: z.enum(WEIGHT_RULES),
    /** The scan's rms over that of its noise. The weight is then the one that leaves this residual. */
    snrDb: z.number().positive(),
    /** The diameter of the loop that read H, or the length of the dipole that read E. */
    probeSizeMm: z.number().nonnegative(),
    /** What the probe would radiate at each frequency, with its boresight along +z and its polarisation along x. */
    probePattern: z.array(patternSchema).min(1).readonly(),
    /** An open-ended waveguide as the probe: a name such as "WR90", or its inner sides in mm, such as "22.86x10.16". */
    probeWaveguide: z.string(),
    /** The sources in these boxes, in metres, are fitted but do not radiate. */
    masks: z.array(boxSchema).readonly(),
  })
  .partial();

/** How to find the sources of a device. Nothing is needed, but its extent helps. */
export type DeviceOptions = z.input<typeof deviceSchema>;

type Names = readonly (keyof DeviceOptions)[];

const OF_MESH: Names = ["surface", "edgeMm", "love"];
export const OF_LINEAR_FIT: Names = [...OF_MESH, "solver", "weight", "snrDb"];
const OF_SOURCES: Names = [...OF_LINEAR_FIT, "masks"];
const OF_PROBE: Names = ["probeSizeMm", "probePattern", "probeWaveguide"];
export const OF_FIT: Names = [...OF_SOURCES, ...OF_PROBE];
/** What each method has no use for. */
const FOREIGN: Partial<Record<Method, Names>> = { dipoles: OF_MESH, spherical: OF_SOURCES, pws: OF_FIT };

function givenOf(options: DeviceOptions, names: Names): string[] {
  return names
    .filter((name) => options[name] !== undefined)
    .map((name) => option(name, name === "method" ? options.method : undefined));
}

/** Whether any option is given that only a fit of sources has a use for. */
export function tunesSources(options: DeviceOptions): boolean {
  return givenOf(options, OF_SOURCES).length > 0;
}

/** An option that would be ignored is refused. */
export function refuseOptions(
  options: DeviceOptions,
  names: Names,
  subject: string,
  remedy = `Leave it out, or choose ${option("box")} with ${option("method", "rwg")}.`,
): void {
  const [given] = givenOf(options, names);
  if (given) throw new InputError(`${given} does not apply to ${subject}`, remedy);
}

/** Whether the options ask for currents on a mesh. */
export function wantsMesh(options: Omit<DeviceOptions, "method"> & { readonly method?: string }): boolean {
  const { method } = options;
  return method
    ? DISCRETISATIONS.includes(method as Discretisation)
    : OF_MESH.some((name) => options[name] !== undefined);
}

/** The options with what they imply. Those that contradict each other are refused. */
export function settingsOf(options: DeviceOptions): DeviceOptions {
  const { surface } = options;
  const method = options.method ?? (wantsMesh(options) ? "rwg" : undefined);
  if (method) refuseOptions(options, FOREIGN[method] ?? [], option("method", method));
  if (options.snrDb !== undefined && options.weight)
    throw new InputError(`${option("snrDb")} and ${option("weight")} both choose the weight`, "Give one of them.");
  const probes = givenOf(options, OF_PROBE);
  if (probes.length > 1) throw new InputError(`${probes.join(" and ")} each describe the probe`, "Give one of them.");
  return {
    ...options,
    method,
    box: options.box ?? (typeof surface === "object" ? boxAround(surface.vertices) : undefined),
  };
}
