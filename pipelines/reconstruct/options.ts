import * as z from "zod";
import { boxAround } from "../../src/em/mesh/box.js";
import type { Mesh } from "../../src/em/mesh/mesh.js";
import {
  DISCRETISATIONS,
  type Discretisation,
  METHODS,
  type Method,
  SOLVERS,
  type Solver,
  SURFACES,
  type SurfaceShape,
  WEIGHT_RULES,
  type WeightRule,
} from "../../src/em/methods.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Box } from "../../src/scan/scan.js";
import { boxSchema } from "../../src/scan/schemas.js";

/** How to find the sources of a device. Only its extent is needed. */
export interface DeviceOptions {
  /** The device's own extent, in metres. It may be flat, and may be left out when `surface` is a mesh. */
  readonly box?: Box;
  /** The default is "dipoles", or "rwg" when `surface`, `edgeMm` or `love` is given. */
  readonly method?: Method;
  readonly surface?: SurfaceShape | Mesh;
  /** The side of a mesh cell. By default it follows the wavelength and the scan's height. */
  readonly edgeMm?: number;
  /** Love's condition, which makes the currents on a closed mesh physical. By default it holds when there are masks. */
  readonly love?: boolean;
  readonly solver?: Solver;
  /** How the regularisation weight is chosen. */
  readonly weight?: WeightRule;
  /** The scan's rms over that of its noise. The weight is then the one that leaves this residual. */
  readonly snrDb?: number;
  /** The diameter of the loop that read H, or the length of the dipole that read E. */
  readonly probeSizeMm?: number;
  /** The sources in these boxes, in metres, are fitted but do not radiate. */
  readonly masks?: readonly Box[];
}

const meshSchema = z
  .object({ vertices: z.instanceof(Float64Array), triangles: z.instanceof(Int32Array) })
  .refine(
    ({ vertices, triangles }) =>
      vertices.every(Number.isFinite) &&
      triangles.length > 0 &&
      triangles.length % 3 === 0 &&
      triangles.every((i) => i >= 0 && 3 * i + 2 < vertices.length),
    "expected three vertex indices for each triangle",
  );

export const deviceSchema = z.strictObject({
  box: boxSchema.optional(),
  method: z.enum(METHODS).optional(),
  surface: z.union([z.enum(SURFACES), meshSchema]).optional(),
  edgeMm: z.number().positive().optional(),
  love: z.boolean().optional(),
  solver: z.enum(SOLVERS).optional(),
  weight: z.enum(WEIGHT_RULES).optional(),
  snrDb: z.number().positive().optional(),
  probeSizeMm: z.number().nonnegative().optional(),
  masks: z.array(boxSchema).optional(),
});

export type DeviceSettings = DeviceOptions & { readonly box: Box; readonly method: Method };

const MESH_FLAGS = { surface: "--surface", edgeMm: "--edge", love: "--love" } as const;
export const FIT_FLAGS = {
  ...MESH_FLAGS,
  solver: "--solver",
  weight: "--weight",
  snrDb: "--snr",
  probeSizeMm: "--probe-size",
  masks: "--mask",
} as const;

/** An option that would be ignored is refused. */
export function refuseFlags(
  options: DeviceOptions,
  flags: Partial<Record<keyof DeviceOptions, string>>,
  subject: string,
): void {
  const given = Object.entries(flags).find(([name]) => options[name as keyof DeviceOptions] !== undefined);
  if (given)
    throw new InputError(
      `${given[1]} does not apply to ${subject}`,
      "Leave it out, or choose --box with --method rwg.",
    );
}

/** Whether the options ask for currents on a mesh. */
export function wantsMesh({
  method,
  surface,
  edgeMm,
  love,
}: Omit<DeviceOptions, "method"> & { readonly method?: string }): boolean {
  return method
    ? DISCRETISATIONS.includes(method as Discretisation)
    : [surface, edgeMm, love].some((given) => given !== undefined);
}

export function settingsOf(options: DeviceOptions): DeviceSettings {
  const { surface } = options;
  const method = options.method ?? (wantsMesh(options) ? "rwg" : "dipoles");
  const box = options.box ?? (typeof surface === "object" ? boxAround(surface.vertices) : undefined);
  if (!box) throw new InputError("the device's extent is missing", "Give --box=x0,y0,z0,x1,y1,z1 in mm.");
  if (method === "pws" || method === "dipoles")
    refuseFlags(options, method === "pws" ? FIT_FLAGS : MESH_FLAGS, `--method ${method}`);
  if (options.snrDb !== undefined && options.weight)
    throw new InputError("--snr and --weight both choose the weight", "Give one of them.");
  return { ...options, box, method };
}
