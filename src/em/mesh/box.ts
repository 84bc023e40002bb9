import { millimetres, rounded, toMillimetres } from "../../numerics/units.js";
import { byAxis, length, minus, plus, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { option, optionName } from "../../runtime/option-names.js";
import type { Box } from "../../scan/scan.js";

export function sidesOf({ min, max }: Box): Vector3 {
  return minus(max, min);
}

export function centreOf({ min, max }: Box): Vector3 {
  return byAxis((axis) => (min[axis] + max[axis]) / 2);
}

/** The box with a margin on both sides of each axis. */
export function widened({ min, max }: Box, margins: Vector3): Box {
  return { min: minus(min, margins), max: plus(max, margins) };
}

/** The box with a margin along every axis but `normal`. */
export function widenedAcross(box: Box, normal: number | undefined, margin: number): Box {
  return widened(
    box,
    byAxis((axis) => (axis === normal ? 0 : margin)),
  );
}

/** The box's shadow on the plane that crosses the axis `normal` at `level`. */
export function sectionOf({ min, max }: Box, normal: number, level: number): Box {
  const onPlane = (corner: Vector3): Vector3 => byAxis((axis) => (axis === normal ? level : corner[axis]));
  return { min: onPlane(min), max: onPlane(max) };
}

/** The point of the box that lies nearest to another. */
export function clampedTo({ min, max }: Box, point: Vector3): Vector3 {
  return byAxis((axis) => Math.max(min[axis], Math.min(max[axis], point[axis])));
}

/** The box's option and its unit, which differs between the command line and a program. */
export function boxUnits(): string {
  return `${option("box")} is in ${optionName("box") === "box" ? "metres" : "mm"}.`;
}

/** A box as its user would give it. */
export function boxOption(box: Box): string {
  if (optionName("box") !== "box") return `${option("box")}=${boxText(box)}`;
  const [min, max] = [box.min, box.max].map((corner) =>
    corner.map((value) => rounded(toMillimetres(value) / 1000, 4)).join(", "),
  );
  return `\`box: { min: [${min}], max: [${max}] }\``;
}

/** The corners in mm. */
export function boxText({ min, max }: Box): string {
  return millimetres([...min, ...max]);
}

/** The smallest box that holds 3n coordinates. */
export function boxAround(points: Float64Array): Box {
  const [min, max] = [new Float64Array(3).fill(Infinity), new Float64Array(3).fill(-Infinity)];
  for (let i = 0; i < points.length; i++) {
    min[i % 3] = Math.min(min[i % 3], points[i]);
    max[i % 3] = Math.max(max[i % 3], points[i]);
  }
  return { min: vectorAt(min, 0), max: vectorAt(max, 0) };
}

/** From point `index` of a flat array of x, y, z. Zero on and inside the box. */
export function distanceToBox({ min, max }: Box, points: ArrayLike<number>, index = 0): number {
  let squared = 0;
  for (let axis = 0; axis < 3; axis++) {
    const value = points[3 * index + axis];
    const beyond = value < min[axis] ? min[axis] - value : value > max[axis] ? value - max[axis] : 0;
    squared += beyond * beyond;
  }
  return Math.sqrt(squared);
}

/** Of 3n coordinates, the first of the points that lie nearest to a box. */
export function nearestTo(box: Box, points: Float64Array): { point: Vector3; distance: number } {
  let nearest = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; 3 * i < points.length; i++) {
    const distance = distanceToBox(box, points, i);
    if (distance >= least) continue;
    nearest = i;
    least = distance;
  }
  return { point: vectorAt(points, nearest), distance: least };
}

/** The distance from a box to the nearest of 3n coordinates. */
export function clearanceOf(box: Box, points: Float64Array): number {
  return nearestTo(box, points).distance;
}

/** How many pieces no longer than `piece` make up `whole`, whatever the rounding of an exact multiple. */
export function piecesIn(whole: number, piece: number): number {
  return Math.max(1, Math.ceil(whole / piece - 1e-6));
}

export function cornersOf({ min, max }: Box): Vector3[] {
  return Array.from({ length: 8 }, (_, corner) => byAxis((axis) => ((corner >> axis) & 1 ? max : min)[axis]));
}

/** The radius of the smallest sphere about the origin that holds a box. */
export function radiusAbout(box: Box): number {
  return Math.max(...cornersOf(box).map(length));
}

/** A face of area A radiates about 2πA/λ² independent waves. A plane sees the largest face, and a scan `around` all six. */
export function independentWaves(box: Box, wavelength: number, around: boolean): number {
  const [depth, width, height] = sidesOf(box)
    .map((side) => side / wavelength)
    .sort((a, b) => a - b);
  const face = (width + 0.5) * (height + 0.5);
  return Math.round(2 * Math.PI * (around ? 2 * (face + depth * (width + height + 1)) : face));
}
