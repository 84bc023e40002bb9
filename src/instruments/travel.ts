import { extent } from "d3-array";
import type { Face } from "../board/board.js";
import { toMillimetres } from "../numerics/units.js";
import type { Vector3 } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { axisDistance, describePosition } from "../sampling/axes.js";
import { detour, isBlocked, type KeepOut, type Obstacle, obstaclesOf, turningPoints } from "../sampling/keep-out.js";
import type { Box, CoordinateSystem } from "../scan/scan.js";

/** Where a scan takes place. Positions are in the scan's own frame, in mm and degrees. */
export interface WorkArea {
  readonly coordinates: CoordinateSystem;
  readonly points: readonly Vector3[];
  readonly keepOut: readonly KeepOut[];
  /** What is scanned, in metres. The probe never enters it. */
  readonly device?: Box;
  /** The side from which the probe comes. By default that of the device on which the points lie. */
  readonly face?: Face;
  /** How far beyond the points and the device the probe draws back. */
  readonly clearanceMm: number;
  /** A step up to this long stays in its plane. */
  readonly longestStepMm: number;
  /** The z of a survey from which the probe dips. It makes every step there, and moves only straight down and up below it. */
  readonly surveyZ?: number;
}

/** A probe that was zeroed on the board reports a position within this of it, in mm. */
const TOUCHING = 0.01;

/** The ends of the legs between some places, less the legs of no length. */
function endsOf(places: readonly Vector3[]): Vector3[] {
  return places.filter((end, i) => i > 0 && axisDistance(places[i - 1], end) > 0);
}

/** Finds safe ways between positions. Over a plane, a long move draws back, crosses, and comes in again. */
export class Travel {
  /** The z at which the probe crosses. Undefined on a sphere or a cylinder, where it moves along its axes. */
  readonly safeZ: number | undefined;
  /** Undefined where nothing says from which side the probe comes. It then draws back no further than the points. */
  readonly face: Face | undefined;
  readonly #area: WorkArea;
  readonly #keepOut: Obstacle[];
  readonly #device: Obstacle[] = [];
  readonly #turnsByHeight = new Map<number | undefined, Vector3[]>();

  constructor(area: WorkArea) {
    const { coordinates, points, device } = area;
    this.#area = area;
    this.#keepOut = obstaclesOf(area.keepOut, coordinates);
    if (coordinates !== "cartesian") return;
    if (device) this.#device.push({ low: device.min.map(toMillimetres), high: device.max.map(toMillimetres) });
    const [box] = this.#device;
    const [lowest = 0, highest = 0] = extent(points, ([, , z]) => z);
    // Below zero, points may lie under a board, or over one on a machine that counts down from its top.
    const likely = box ? (highest < box.low[2] ? "bottom" : "top") : lowest >= 0 ? "top" : undefined;
    this.face = area.face ?? likely;
    const clearance = this.face ? area.clearanceMm : 0;
    this.safeZ =
      this.face === "bottom"
        ? Math.min(lowest, box?.low[2] ?? lowest) - clearance
        : Math.max(highest, box?.high[2] ?? highest) + clearance;
  }

  /** The ends of the legs that lead to a point. Throws an `InputError` where there is no safe way. */
  route(from: Vector3, to: Vector3): Vector3[] {
    const obstacles = [...this.#keepOut, ...this.#device];
    if (isBlocked(this.#device, to)) this.#refuse(to, "lies inside the device", "Check the points' z, and their unit.");
    if (isBlocked(this.#keepOut, to)) this.#refuse(to, "lies in a keep-out region", "Take it out of the points.");
    const step = this.#step(from, to);
    if (step?.every((end, i) => !isBlocked(obstacles, step[i - 1] ?? from, end))) return step;

    const up = this.withdrawn(from);
    const over: Vector3 = this.safeZ === undefined ? to : [to[0], to[1], up[2]];
    const turns = detour(obstacles, this.#turnsAt(this.safeZ === undefined ? undefined : up[2]), up, over);
    if (!turns || isBlocked(obstacles, over, to)) {
      const remedy = `Check ${option("face")} and the keep-out regions, or leave out the points that are walled off.`;
      return this.#refuse(to, "cannot be reached past the device and the keep-out regions", remedy);
    }
    return endsOf([from, up, ...turns, over, to]);
  }

  /** The way to a point that is near enough to be reached without drawing back. */
  #step(from: Vector3, to: Vector3): Vector3[] | undefined {
    const { surveyZ, longestStepMm } = this.#area;
    if (axisDistance(from, to) > longestStepMm) return undefined;
    if (surveyZ === undefined) return Math.abs(from[2] - to[2]) < TOUCHING ? [to] : undefined;
    const z = (this.face === "bottom" ? Math.min : Math.max)(from[2], surveyZ);
    return endsOf([from, [from[0], from[1], z], [to[0], to[1], z], to]);
  }

  /** The place straight back from a position, at the safe height or beyond it. */
  withdrawn(from: Vector3): Vector3 {
    const farther = this.face === "bottom" ? Math.min : Math.max;
    const up: Vector3 = this.safeZ === undefined ? from : [from[0], from[1], farther(from[2], this.safeZ)];
    if (isBlocked(this.#keepOut, from, up)) {
      const problem = `the probe cannot draw back from ${this.#describe(from)} without entering a keep-out region`;
      throw new InputError(problem, "Move it clear with the machine's own controls, or correct the region.");
    }
    return up;
  }

  /** Refuses a probe that would have to pass through the device to reach the side that is scanned. */
  checkStart(from: Vector3): void {
    const [box] = this.#device;
    if (!box || (this.face === "bottom" ? from[2] - box.low[2] : box.low[2] - from[2]) < TOUCHING) return;
    throw new InputError(
      `the probe stands at ${this.#describe(from)}, on the other side of the device from its ${this.face} face`,
      `Check the machine's zero. If the board lies upside down to show its bottom face, give ${option("flipped")}.`,
    );
  }

  #turnsAt(z: number | undefined): Vector3[] {
    const { points } = this.#area;
    const turns =
      this.#turnsByHeight.get(z) ??
      turningPoints(this.#keepOut, z === undefined ? points : points.map(([x, y]) => [x, y, z]));
    this.#turnsByHeight.set(z, turns);
    return turns;
  }

  #describe(position: Vector3): string {
    return describePosition(this.#area.coordinates, position);
  }

  #refuse(point: Vector3, problem: string, remedy: string): never {
    throw new InputError(`the point at ${this.#describe(point)} ${problem}`, remedy);
  }
}
