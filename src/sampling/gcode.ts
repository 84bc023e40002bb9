import * as z from "zod";
import type { Vector3 } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { checkOptions, validate } from "../runtime/validate.js";
import { AXES_OF, isAngle } from "../scan/axes.js";
import type { CoordinateSystem, PointSet } from "../scan/scan.js";
import { pointSetSchema } from "../scan/schemas.js";
import { axisPositions, describePosition } from "./axes.js";
import { DIALECT, DIALECTS, feedFor, moveLine, triggerLines } from "./dialect.js";
import { detour, isBlocked, keepOutsSchema, obstaclesOf, turningPoints } from "./keep-out.js";
import { motionSchema } from "./route.js";

/** An M-code and its numeric words, which can never move the probe. */
const M_CODE = /^M\d{1,4}( [EIJKLPQRST]-?\d+(\.\d+)?){0,4}$/;

const optionsSchema = motionSchema.extend({
  dialect: z.enum(DIALECTS).default("rs274"),
  /** What takes a reading: one M-code, or several with commas between, of which the later ones follow the `hold`. */
  trigger: z
    .string()
    .transform((text) => text.split(/[,;]/).map((code) => code.trim()))
    .refine(
      (codes) => codes.every((code) => M_CODE.test(code)),
      "the trigger must be one M-code, such as M0 or M64 P1, or several with commas between",
    )
    .prefault("M0"),
  /** How long the probe waits after a trigger other than a pause, in seconds. */
  hold: z.number().min(0).max(3600).default(0.2),
  keepOut: keepOutsSchema.default([]),
  /** The Z, in mm, at which the probe travels to its first point, and to which it withdraws from its last. */
  safeZMm: z.number().optional(),
});
export type GcodeOptions = z.input<typeof optionsSchema>;

/** A batch of points to measure, in the order in which to visit them. */
export interface Batch extends PointSet {
  /** Where the probe stands before the first, in the same coordinates. Unknown until a point has been measured. */
  readonly from?: Float64Array;
}

export const GCODE_EXTENSIONS = [".gcode", ".nc", ".ngc"];

/** From an unknown start no one F suits both kinds of axis, so the linear ones go first and the turning ones after. */
function firstMoves(coordinates: CoordinateSystem, to: Vector3, speed: number): string[] {
  return [false, true]
    .map((turning) => to.map((value, i) => (isAngle(AXES_OF[coordinates][i]) === turning ? value : undefined)))
    .filter((axes) => axes.some((value) => value !== undefined))
    .map((axes) => moveLine(coordinates, axes, speed));
}

/** Gives the ends of the legs that lead from one position to the next, which is point `index`, in mm and degrees. */
type Router = (from: Vector3, to: Vector3, index: number) => readonly Vector3[];

/** A program that stops and triggers at each point, and goes around keep-out regions within the pool's extent. */
export function gcodeText(batch: Batch, pool: PointSet, options: GcodeOptions = {}): string {
  validate(z.object({ batch: pointSetSchema, pool: pointSetSchema }), { batch, pool }, "Give two sets of points.");
  const obstacles = obstaclesOf(checkOptions(optionsSchema, options).keepOut, batch.coordinates);
  const turns = turningPoints(obstacles, axisPositions(pool));
  return routedGcode(batch, options, (from, to) => {
    const path = detour(obstacles, turns, from, to);
    if (path) return [...path, to];
    throw new InputError(
      `the keep-out regions leave no path to the point at ${describePosition(batch.coordinates, to)}`,
      "Keep out the walled-off part as well, or write the batch as CSV and move the probe there yourself.",
    );
  });
}

/** A program that stops and triggers at each point, and moves between them as `route` says. */
export function routedGcode(batch: Batch, options: GcodeOptions, route: Router): string {
  const settings = checkOptions(optionsSchema, options);
  const { speed, dwell, keepOut, safeZMm } = settings;
  const { coordinates } = batch;
  if (coordinates !== "cartesian" && settings.dialect === "grbl") {
    throw new InputError("GRBL has no turning axes", "For a controller that has, use the dialect rs274.");
  }
  if (coordinates !== "cartesian" && safeZMm !== undefined) {
    throw new InputError("a safe Z needs Cartesian points", "Leave it out.", { place: "safeZMm" });
  }
  const dialect = DIALECT[settings.dialect];
  const reading = [dialect.wait(dwell), ...triggerLines(settings.dialect, settings.trigger, settings.hold)];
  const obstacles = obstaclesOf(keepOut, coordinates);
  const stops = axisPositions(batch);
  const withdraw = safeZMm === undefined ? [] : [moveLine(coordinates, [undefined, undefined, safeZMm], speed)];

  const lines = [dialect.comment(`nearscope: ${stops.length} points`), ...dialect.preamble];
  let [here]: (Vector3 | undefined)[] = axisPositions({ coordinates, points: batch.from ?? new Float64Array() });
  if (here && isBlocked(obstacles, here)) here = undefined;
  if (!here && stops.length > 0 && obstacles.length > 0) {
    const advice = "The start is unknown: check that the first move is clear, then resume";
    lines.push(dialect.comment(advice), "M0");
  }
  for (const [index, stop] of stops.entries()) {
    if (here) {
      const legs = [here, ...route(here, stop, index)];
      lines.push(
        ...legs.slice(1).map((to, leg) => moveLine(coordinates, to, feedFor(coordinates, legs[leg], to, speed))),
      );
    } else {
      if (withdraw.length > 0) lines.push(...withdraw, moveLine(coordinates, stop.slice(0, 2), speed));
      lines.push(...firstMoves(coordinates, stop, speed));
    }
    lines.push(...reading);
    here = stop;
  }
  return `${[...lines, ...withdraw, dialect.end].join("\n")}\n`;
}
