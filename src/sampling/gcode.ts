import * as z from "zod";
import type { Vector3 } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { validate } from "../runtime/validate.js";
import type { CoordinateSystem, PointSet } from "../scan/scan.js";
import { axisPositions, describePoint } from "./axes.js";
import { detour, isBlocked, keepOutsSchema, obstaclesOf, turningPoints } from "./keep-out.js";
import { motionSchema } from "./motion.js";

const optionsSchema = motionSchema.extend({
  /** What takes a reading. One M-code and its numeric words, so that it can never move the probe. */
  trigger: z
    .string()
    .regex(/^M\d{1,4}( [EIJKLPQRST]-?\d+(\.\d+)?){0,4}$/, "the trigger must be one M-code, such as M0 or M64 P1")
    .default("M0"),
  keepOut: keepOutsSchema.default([]),
});
export type GcodeOptions = z.input<typeof optionsSchema>;

/** A batch of points to measure, in the order in which to visit them. */
export interface Batch extends PointSet {
  /** Where the probe stands before the first, in the same coordinates. Unknown until a point has been measured. */
  readonly from?: Float64Array;
}

/** The radius is X, θ is A and φ is C. */
const LETTERS: Record<CoordinateSystem, string> = { cartesian: "XYZ", spherical: "XAC", cylindrical: "XCZ" };

/** Fixed-point, because G-code has no exponents. */
function word(letter: string, value: number): string {
  return `${letter}${Number(value.toFixed(4))}`;
}

/** An RS-274 program that stops and triggers at each point, and goes around keep-out regions within the pool's extent. */
export function gcodeText(batch: Batch, pool: PointSet, options: GcodeOptions = {}): string {
  const { speed, dwell, trigger, keepOut } = validate(optionsSchema, options, "Correct the G-code options.");
  const { coordinates } = batch;
  const obstacles = obstaclesOf(keepOut, coordinates);
  const turns = turningPoints(obstacles, axisPositions(pool));
  const move = (to: Vector3): string =>
    `G1 ${to.map((value, axis) => word(LETTERS[coordinates][axis], value)).join(" ")} ${word("F", 60 * speed)}`;

  const stops = axisPositions(batch);
  const lines = [`(nearscope: ${stops.length} points)`, "G21", "G90"];
  let [here]: (Vector3 | undefined)[] = axisPositions({ coordinates, points: batch.from ?? new Float64Array() });
  if (here && isBlocked(obstacles, here)) here = undefined;
  if (!here && stops.length > 0 && obstacles.length > 0) {
    lines.push("(The start is unknown: check that the first move is clear of the keep-out regions, then resume)", "M0");
  }
  stops.forEach((stop, i) => {
    const path = here ? detour(obstacles, turns, here, stop) : [];
    if (!path) {
      throw new InputError(
        `the keep-out regions leave no path to the point at ${describePoint(batch, i)}`,
        "Keep out the walled-off part as well, or write the batch as CSV and move the probe there yourself.",
      );
    }
    lines.push(...path.map(move), move(stop), `G4 ${word("P", dwell)}`, trigger);
    here = stop;
  });
  return `${[...lines, "M2"].join("\n")}\n`;
}
