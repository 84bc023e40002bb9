import { range } from "d3-array";
import type { Board, Face, Point } from "../../board/board.js";
import { type Bounds, bounds, contains, distanceToEdge } from "../../board/polygon.js";
import { boxAround } from "../../em/mesh/box.js";
import { millimetres } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option, optionName } from "../../runtime/option-names.js";
import { rememberLast } from "../../runtime/remember.js";
import { cartesianPoints } from "../../scan/coordinates.js";
import { readingCount } from "../../scan/readings.js";
import { componentsOf, type FieldMap, type PointSet, pointSetOf } from "../../scan/scan.js";
import { formatFrequency, selectPoints } from "../../scan/select.js";
import { asGuide } from "../guide/as-guide.js";
import { otherFace } from "../sources/excitation.js";
import { heightAbove } from "../sources/frame.js";
import { centreOfBoard, type Pose, placeBoard, placePoint } from "./pose.js";
import { thinned } from "./thin.js";

/** A scan with its board found under it. */
export interface PlacedScan {
  readonly pose: Pose;
  /** Of the board as it was drawn. */
  readonly face: Face;
  /** The median height of its points above that face, in metres. */
  readonly height: number;
  /** As it was drawn, with its driven port first. */
  readonly board: Board;
  /** The scan's H in the scanner's frame, less the points too far beside the board to say anything about it. */
  readonly maps: readonly FieldMap[];
}

/** In scan heights: points are kept this far from the outline. */
const MARGIN = 2.6;
const FEWEST_READINGS = 50;

const sizeOf = ({ min, max }: Bounds): number => Math.max(max[0] - min[0], max[1] - min[1]);
const spanOf = ({ min, max }: Bounds): string =>
  `x ${millimetres(min[0])} to ${millimetres(max[0])} mm, y ${millimetres(min[1])} to ${millimetres(max[1])} mm`;

function magneticPart(map: FieldMap): FieldMap {
  const magnetic = componentsOf(map).filter(([name]) => name.startsWith("h"));
  if (!magnetic.some(([name]) => name !== "hz")) {
    const problem = `the scan has no tangential H at ${formatFrequency(map.frequency)}`;
    throw new InputError(
      problem,
      "Scan Hx and Hy with a loop probe: a via's leak is a magnetic dipole along its wall.",
    );
  }
  return { ...map, components: Object.fromEntries(magnetic) };
}

function checkExtent(board: Board, points: Float64Array): void {
  const { min, max } = boxAround(points);
  const scan: Bounds = { min: [min[0], min[1]], max: [max[0], max[1]] };
  const own = bounds(board.outline);
  const spans = `the scan spans ${spanOf(scan)}, and the board ${spanOf(own)}`;
  const ratio = sizeOf(scan) / sizeOf(own);
  // A scan of a part may be small, but one in the wrong unit is smaller than the board is thick.
  if (sizeOf(scan) < Math.min(0.15 * sizeOf(own), 3 * board.thickness) || ratio > 20) {
    throw new InputError(
      `${spans}, so their positions are probably in different units`,
      "Correct the unit of the scan's positions.",
    );
  }
  if ([0, 1].some((axis) => scan.max[axis] < own.min[axis] || scan.min[axis] > own.max[axis])) {
    throw new InputError(
      `${spans}, so the scan misses the board`,
      `Give positions in the board's frame, or use ${option("fiducials")}.`,
    );
  }
}

/** The face that the points look at, and their median height above it. */
export function sideOf(board: Board, points: Float64Array): Pick<PlacedScan, "face" | "height"> {
  const levels = new Float64Array(points.length / 3);
  for (let i = 0; i < levels.length; i++) levels[i] = points[3 * i + 2];
  levels.sort();
  const face = levels[levels.length >> 1] < 0 ? "bottom" : "top";
  const [lowest, highest] = [levels[0], levels[levels.length - 1]];
  if (Math.min(heightAbove(board, face, lowest), heightAbove(board, face, highest)) <= 0) {
    const range = lowest === highest ? millimetres(lowest) : `${millimetres(lowest)} to ${millimetres(highest)}`;
    throw new InputError(
      `the scan lies at z = ${range} mm, which is not clear of one face of the board`,
      `Give z in the board's frame: below 0 for the bottom face, above ${millimetres(board.thickness)} mm for the top.`,
    );
  }
  return { face, height: heightAbove(board, face, levels[levels.length >> 1]) };
}

/** The boards of a batch are nearly always scanned at the same points, and so are their frequencies. */
const pointsNear = rememberLast((set: PointSet, { min, max }: Bounds, margin: number): number[] => {
  const points = cartesianPoints(set);
  const outside = (i: number): number =>
    Math.max(min[0] - points[i], points[i] - max[0], min[1] - points[i + 1], points[i + 1] - max[1]);
  return range(points.length / 3).filter((point) => outside(3 * point) <= margin * (1 + 1e-9));
});

function cropped(map: FieldMap, area: Bounds, margin: number): FieldMap {
  const near = pointsNear(pointSetOf(map), area, margin);
  const kept = 3 * near.length === map.points.length ? map : selectPoints(map, near);
  const count = readingCount(kept);
  const where = `near the board at ${formatFrequency(map.frequency)}`;
  if (count < FEWEST_READINGS) {
    throw new InputError(
      `the scan has only ${count} readings ${where}`,
      "Scan the whole board, at a step of half the height.",
    );
  }
  if (!componentsOf(kept).some(([, values]) => values.some(Boolean)))
    throw new InputError(`the field is zero everywhere ${where}`, "Check the source, the cables and the probe.");
  return kept;
}

/** Of ports in no known order, the one under the strongest field is taken to be driven. */
function drivenPort(board: Board, maps: readonly FieldMap[], height: number): number {
  const powerAt = ({ from, to }: Board["ports"][number]): number =>
    maps.reduce((sum, map) => {
      const points = cartesianPoints(map);
      let [near, all] = [0, 0];
      for (const [, values] of componentsOf(map)) {
        for (let i = 0; i < values.length; i++) {
          const at = 3 * (i >> 1);
          const power = values[i] ** 2 || 0;
          all += power;
          if (Math.hypot(points[at] - (from[0] + to[0]) / 2, points[at + 1] - (from[1] + to[1]) / 2) < 3 * height)
            near += power;
        }
      }
      return sum + near / all;
    }, 0);
  const powers = board.ports.map(powerAt);
  return powers.indexOf(Math.max(...powers));
}

/** A board made ready for scans. */
export interface Target {
  /** As `asGuide` gives it. */
  readonly board: Board;
  /** Whether its ports were found from the copper, so that the scan must show which is driven. */
  readonly portsUnordered?: boolean;
  /** The part to diagnose, in the board's own frame. */
  readonly area?: Bounds;
}

function drivenAt(board: Board, port: number): Board {
  return port === 0 ? board : { ...board, ports: [board.ports[port], ...board.ports.toSpliced(port, 1)] };
}

/** It holds a copy, since what is worked out from a board is remembered. `port` is the driven one, counted from 1. */
export function targetOf(drawn: Board, port?: number): Target {
  const board = asGuide(structuredClone(drawn));
  if (port === undefined) return { board, portsUnordered: drawn.ports.length === 0 };
  if (port <= board.ports.length) return { board: drivenAt(board, port - 1) };
  throw new InputError(`the board has no port ${port}`, `Name one from 1 to ${board.ports.length}.`, {
    place: optionName("drivenPort"),
  });
}

/** Refuses a scan that cannot be of this board. */
export function placeScan(
  { board, portsUnordered, area }: Target,
  scanned: readonly FieldMap[],
  pose: Pose,
): PlacedScan {
  const lying = placeBoard(board, pose);
  const points = cartesianPoints(scanned[0]);
  checkExtent(lying, points);
  const { face, height } = sideOf(lying, points);
  const cover = board.cover?.[pose.flipped ? otherFace(face) : face]?.thickness ?? 0;
  if (height <= cover) {
    throw new InputError(
      `the scan lies ${millimetres(height)} mm from the guide's copper, which is inside the ${millimetres(cover)} mm of board that cover it`,
      "Count z from the guide's bottom copper, and not from the board's surface.",
    );
  }
  const corners = area && [
    area.min,
    [area.min[0], area.max[1]] as const,
    area.max,
    [area.max[0], area.min[1]] as const,
  ];
  const wanted = bounds(
    corners ? corners.map((corner) => placePoint(corner, centreOfBoard(board), pose)) : lying.outline,
  );
  const maps = scanned.map((map) => {
    if (map.points !== scanned[0].points && sideOf(lying, cartesianPoints(map)).face !== face) {
      throw new InputError("the scan's frequencies look at different faces", "Keep each face in a file of its own.");
    }
    return thinned(cropped(magneticPart(map), wanted, MARGIN * height), height);
  });
  const driven = portsUnordered ? drivenPort(lying, maps, height) : 0;
  return {
    pose,
    face: pose.flipped ? otherFace(face) : face,
    height,
    maps,
    board: drivenAt(board, driven),
  };
}

const pointsOver = rememberLast((set: PointSet, board: Board, pose: Pose, margin: number): number[] => {
  const [points, { outline }] = [cartesianPoints(set), placeBoard(board, pose)];
  const isOver = (point: Point): boolean => contains(outline, point) || distanceToEdge(outline, point) < margin;
  return range(points.length / 3).filter((i) => isOver([points[3 * i], points[3 * i + 1]]));
});

/** The maps at the points that lie over the board, or within `margin` scan heights of it. All of them, if those are too few. */
export function mapsOverBoard({ board, pose, height, maps }: PlacedScan, margin: number): FieldMap[] {
  return maps.map((map) => {
    const kept = pointsOver(pointSetOf(map), board, pose, margin * height);
    return kept.length < FEWEST_READINGS ? map : selectPoints(map, kept);
  });
}
