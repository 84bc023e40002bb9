import { range } from "d3-array";
import type { Artwork } from "./artwork.js";
import type { Hole, Point, Polygon, Port } from "./board.js";
import { cutAlong, middleOf, movedLeft, runOf, type Stretch, stripAcross, widthOf } from "./cuts.js";
import { centreOf } from "./nearby.js";
import { area, distance, distanceToEdge, nearestOnSegment, pointsOver, signedArea } from "./polygon.js";
import { withoutNeedlessCorners } from "./rings.js";

// Lengths along the board are shares of its size, the root of its area. Those at a strip are multiples of its width.

/** The cuts round the board. The first lies just inside the outline, and clear of the copper's own edge there. */
const SETBACKS = [3e-4, ...range(9, 2, -1).map((power) => 2 ** -power)];
/** Fabricators keep copper back from the edge: by at most this many widths of the strip, or this share of the board. */
const FURTHEST = { widths: 3, share: 0.01 };
/** A feed runs at least this many widths into the board. */
const RUN = 1.45;
const WIDEST_SHARE = 0.3;
/** This many like strips side by side are the fingers of an edge connector, or a part's pads. */
const FINGERS = 4;

/** A connector's ground has holes within this many widths of the strip. */
const GROUND_REACH = 6;

export interface EdgeFeed extends Port {
  /** It touches the outline, or has a connector's ground round it. A part's pad near the edge has neither. */
  readonly isLaunch: boolean;
}

/** An anticlockwise loop with every side moved inwards. */
function inset(loop: Polygon, by: number): Polygon {
  return loop.map((point, i): Point => {
    const a = movedLeft({ from: loop[(i + loop.length - 1) % loop.length], to: point }, 1).to;
    const b = movedLeft({ from: point, to: loop[(i + 1) % loop.length] }, 1).from;
    const [nx, ny] = [a[0] + b[0] - 2 * point[0], a[1] + b[1] - 2 * point[1]];
    const mitre = (2 * by) / Math.max(nx * nx + ny * ny, 0.25);
    return [point[0] + mitre * nx, point[1] + mitre * ny];
  });
}

/** As `cutAlong`, round a closed loop. A loop that never leaves the copper has no stretches. */
function cutAround(copper: Artwork, loop: Polygon): { stretches: Stretch[]; length: number } {
  const { stretches, length } = cutAlong(copper, [...loop, loop[0]]);
  const [first, last] = [stretches[0], stretches[stretches.length - 1]];
  if (!first || first.start + length - last.end > 1e-6 * length) return { stretches, length };
  const joined = { ...last, to: first.to, end: length + first.end };
  return { stretches: first === last ? [] : [...stretches.slice(1, -1), joined], length };
}

/** Of the copper that a cut round the board meets, the straight strips that are neither ground nor one of many. */
function signalStrips(copper: Artwork, loop: Polygon, widest: number): (Port & { isFlanked: boolean })[] {
  const { stretches, length } = cutAround(copper, loop);
  const widths = stretches.map(({ start, end }) => end - start);
  const beside = (i: number, side: number): number | undefined => {
    const other = (i + side + stretches.length) % stretches.length;
    const [before, after] = side > 0 ? [i, other] : [other, i];
    const gap = (stretches[after].start - stretches[before].end + length) % length;
    return other !== i && gap < 2.05 * Math.max(widths[i], Math.min(widths[other], widest)) ? other : undefined;
  };
  const neighbours = stretches.map((_, i) => [-1, 1].flatMap((side) => beside(i, side) ?? []));
  // Of the three pads of an edge connector, the middle one carries the signal whatever their widths.
  const isMiddle = (i: number): boolean =>
    neighbours[i].length === 2 && neighbours[i].every((other) => neighbours[other].length === 1);
  const likeOnes = (i: number, side: number, most: number): number => {
    const other = most > 0 ? beside(i, side) : undefined;
    return other === undefined || Math.abs(widths[other] / widths[i] - 1) > 0.3
      ? 0
      : 1 + likeOnes(other, side, most - 1);
  };
  return stretches.flatMap((strip, i) => {
    const isGround = !isMiddle(i) && neighbours[i].some((other) => isMiddle(other) || widths[other] < 0.95 * widths[i]);
    const isFinger = 1 + likeOnes(i, -1, FINGERS) + likeOnes(i, 1, FINGERS) >= FINGERS;
    if (widths[i] > widest || widthOf(strip) < 0.95 * widths[i] || isGround || isFinger) return [];
    return [{ from: strip.from, to: strip.to, isFlanked: neighbours[i].length === 2 }];
  });
}

/** The line across a strip's outer end, if it comes to a dead end near the outline. The board lies to the left of `strip`. */
function endOf(copper: Artwork, strip: Port, setback: number, outline: Polygon, size: number): Port | undefined {
  if (setback === SETBACKS[0] * size) return movedLeft(strip, -setback);
  const run = runOf(copper, middleOf(strip), middleOf(movedLeft(strip, -2 * setback)));
  // Half a width in, a rounded end is as wide as the strip. A bend is not an end, and is wider.
  const end = stripAcross(copper, movedLeft(strip, Math.min(0, widthOf(strip) / 2 - run)), 2);
  if (!end || distance(middleOf(end), middleOf(movedLeft(strip, -run))) > 0.6 * widthOf(strip)) return undefined;
  const gap = distanceToEdge(outline, middleOf(movedLeft(strip, -run)));
  return gap <= Math.max(FURTHEST.widths * widthOf(end), FURTHEST.share * size) ? end : undefined;
}

/** A feed runs on into the board, still a strip, and no hole ties it to another layer on the way past `strip`. */
function runsInwards(copper: Artwork, end: Port, strip: Port, holes: readonly Hole[]): boolean {
  const depth = RUN * widthOf(end);
  const deeper = movedLeft(end, depth);
  if (runOf(copper, middleOf(movedLeft(end, depth / 50)), middleOf(deeper)) < 0.97 * depth) return false;
  const axis = [middleOf(movedLeft(end, -widthOf(end) / 2)), middleOf(movedLeft(strip, depth))] as const;
  const isClear = (hole: Hole): boolean =>
    distance(centreOf(hole), nearestOnSegment(...axis, centreOf(hole))) > (widthOf(end) + hole.diameter) / 2;
  return stripAcross(copper, deeper, 3) !== undefined && holes.every(isClear);
}

/** A connector's ground lies on both sides of its strip, with holes in it. A pour's finger between two pins widens sooner. */
function isGrounded(copper: Artwork, end: Port, holes: readonly Hole[]): boolean {
  const further = movedLeft(end, 2 * RUN * widthOf(end));
  if (copper.covers(middleOf(further)) && !stripAcross(copper, further, 2)) return false;
  const centre = middleOf(movedLeft(end, widthOf(end)));
  const near = holes.map(centreOf).filter((point) => distance(point, centre) < GROUND_REACH * widthOf(end));
  const sides = near.map((point) => distance(point, end.from) < distance(point, end.to));
  return sides.includes(true) && sides.includes(false);
}

/** The microstrips and coplanar strips of a face that end at the outline. The board lies to the left of each. */
export function edgeFeeds(copper: Artwork, opposite: Artwork, outline: Polygon, holes: readonly Hole[]): EdgeFeed[] {
  const size = Math.sqrt(area(outline));
  const corners = withoutNeedlessCorners(outline, 1e-7 * size);
  const loop = signedArea(corners) > 0 ? corners : corners.toReversed();
  // Where the other face is mostly bare, the ground is a layer that the board does not show.
  const showsGround = opposite.shareOf(pointsOver(outline)) > 0.5;
  const feeds: EdgeFeed[] = [];
  for (const setback of SETBACKS.map((share) => share * size)) {
    for (const strip of signalStrips(copper, inset(loop, setback), WIDEST_SHARE * size)) {
      const end = widthOf(strip) > SETBACKS[0] * size ? endOf(copper, strip, setback, outline, size) : undefined;
      if (!end) continue;
      const width = Math.max(widthOf(end), widthOf(strip));
      const isKnown = feeds.some((feed) => distance(middleOf(feed), middleOf(end)) < width);
      if (isKnown || !runsInwards(copper, end, strip, holes)) continue;
      // The ground is often cut away under a connector's pad, and begins further in.
      const overGround = [RUN, 3, 6].some((widths) => opposite.covers(middleOf(movedLeft(end, widths * widthOf(end)))));
      if (!strip.isFlanked && !overGround && showsGround) continue;
      const isLaunch = setback <= SETBACKS[1] * size || (strip.isFlanked && isGrounded(copper, end, holes));
      feeds.push({ from: end.from, to: end.to, isLaunch });
    }
  }
  return feeds;
}
