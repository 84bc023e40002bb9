import type { Board, Face, Point } from "../board/board.js";
import { contains, distance } from "../board/polygon.js";
import { distanceToPort, levelAt } from "../diagnosis/sources/frame.js";
import { millimetres } from "../numerics/units.js";
import { InputError } from "../runtime/errors.js";
import { optionName } from "../runtime/option-names.js";
import type { PointSet } from "../scan/scan.js";

/** How near the probe may come, in metres. */
export interface DipLimits {
  /** The least distance from the board's surface. */
  readonly gap: number;
  /** How far that surface may stand out of its plane, towards the probe. */
  readonly warp: number;
  /** The least distance, along the board, from a port and from the hole of a part. */
  readonly berth: number;
}

/** In dip heights: over a via, and on its four sides. A leak's field is about that wide. */
const AROUND: readonly Point[] = [
  [0, 0],
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

/** The places to which a probe may dip from a survey that is `height` above the copper of a face. */
export function dipPoints(board: Board, face: Face, height: number, { gap, warp, berth }: DipLimits): PointSet {
  const low = (board.cover?.[face]?.thickness ?? 0) + warp + gap;
  if (low >= height) {
    throw new InputError(
      `with the warp, a dip ends ${millimetres(low)} mm from the copper, which is no lower than the survey at ${millimetres(height)} mm`,
      "Leave out the dips, hold the board flatter, or raise the survey.",
      { place: optionName("dipMm") },
    );
  }
  const isClear = (place: Point): boolean =>
    contains(board.outline, place) &&
    distanceToPort(board, place) >= berth &&
    (board.componentHoles ?? []).every(({ x, y, diameter }) => distance(place, [x, y]) >= berth + diameter / 2);
  const places = board.vias.flatMap(({ x, y }) => AROUND.map(([dx, dy]): Point => [x + dx * low, y + dy * low]));
  const z = levelAt(board, face, low);
  // To the micrometre, so that a scan's file names each place exactly.
  const points = places.filter(isClear).flatMap((place) => [...place, z].map((value) => Math.round(value * 1e6) / 1e6));
  return { coordinates: "cartesian", points: Float64Array.from(points) };
}
