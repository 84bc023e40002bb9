import { greatestIndex, group, mean, median, min, range } from "d3-array";
import { rounded } from "../numerics/units.js";
import { InputError } from "../runtime/errors.js";
import { Artwork } from "./artwork.js";
import { type BoardDraft, FACES, type Hole, holesOf, type Point, type Polygon, type Port } from "./board.js";
import { cutAlong, middleOf, movedLeft, runOf, type Stretch, stripAcross, widthOf } from "./cuts.js";
import { shapesOf } from "./flatten.js";
import { centreOf, nearbySearch } from "./nearby.js";
import {
  area,
  between,
  circle,
  distance,
  distanceToEdge,
  nearestOnSegment,
  pointsOver,
  signedArea,
} from "./polygon.js";
import { withoutNeedlessCorners } from "./rings.js";
import { direction, placed } from "./shapes.js";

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

interface EdgeFeed extends Port {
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
function edgeFeeds(copper: Artwork, opposite: Artwork, outline: Polygon, holes: readonly Hole[]): EdgeFeed[] {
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

const RAYS = 64;
/** More holes of one size than this are vias or the pins of other parts. */
const MOST_ALIKE = { pins: 256, screws: 32, probes: 8 };
/** From a connector's middle to its ground pins or screws, in their diameters. */
const REACH = { least: 1.4, most: 4.5 };

/** Where an upright connector may meet the copper, and how far its body reaches. */
interface ConnectorSite {
  readonly centre: Point;
  readonly reach: number;
  readonly pin?: Hole;
}

function rare(holes: readonly Hole[], most: number): Hole[] {
  return [...group(holes, ({ diameter }) => diameter).values()].filter(({ length }) => length <= most).flat();
}

function meanOf(points: readonly Point[]): Point {
  return [mean(points, ([x]) => x) ?? 0, mean(points, ([, y]) => y) ?? 0];
}

/** Returns the holes near one, the nearest first, that are not much thinner than it. */
function neighbourSearch(holes: readonly Hole[], diameters: number): (hole: Hole) => Hole[] {
  const near = nearbySearch(holes.map(centreOf), diameters * Math.max(0, ...holes.map(({ diameter }) => diameter)));
  return (hole) =>
    near(centreOf(hole))
      .map((index) => holes[index])
      .filter((other) => other !== hole && other.diameter > 0.7 * hole.diameter);
}

/** Pins with three or more ground pins in a circle round them, and no grid of others. */
function pinSites(holes: readonly Hole[]): ConnectorSite[] {
  const pins = rare(holes, MOST_ALIKE.pins);
  const neighbours = neighbourSearch(pins, 1.5 * REACH.most);
  return pins.flatMap((pin) => {
    const [centre, others] = [centreOf(pin), neighbours(pin)];
    const reach = others.length > 0 ? distance(centre, centreOf(others[0])) : 0;
    const ring = others.map(centreOf).filter((point) => distance(centre, point) < 1.45 * reach);
    const isCircle = ring.length >= 3 && ring.every((point) => distance(centre, point) < 1.05 * reach);
    const fits = isCircle && distance(meanOf(ring), centre) < 0.05 * reach && reach < REACH.most * others[0].diameter;
    return fits ? [{ centre, reach, pin }] : [];
  });
}

/** The middles of pairs of like holes, as a connector has that is screwed down onto its pad. */
function screwSites(holes: readonly Hole[]): ConnectorSite[] {
  const screws = rare(holes, MOST_ALIKE.screws);
  // A screw is far wider than a via.
  const thinnest = holes.length > 2 ? 2 * (min(holes, ({ diameter }) => diameter) ?? 0) : 0;
  const neighbours = neighbourSearch(screws, 2 * REACH.most);
  return screws.flatMap((screw, index) => {
    const [other] = neighbours(screw);
    const isPair = other?.diameter === screw.diameter && neighbours(other)[0] === screw;
    if (!isPair || screw.diameter < thinnest || screws.indexOf(other) < index) return [];
    const reach = distance(centreOf(screw), centreOf(other)) / 2;
    const fits = reach > REACH.least * screw.diameter && reach < REACH.most * screw.diameter;
    return fits ? [{ centre: between(centreOf(screw), centreOf(other), 0.5), reach }] : [];
  });
}

/** The places whose holes have the pattern of an upright connector. */
function connectorSites(plated: readonly Hole[], unplated: readonly Hole[]): ConnectorSite[] {
  return [...pinSites(plated), ...screwSites([...plated, ...unplated])];
}

/** Any of a few holes of one size may take the pin of a connector whose body leaves no holes. */
function loneSites(holes: readonly Hole[]): ConnectorSite[] {
  return rare(holes, MOST_ALIKE.probes).map((pin) => ({ centre: centreOf(pin), reach: 2.5 * pin.diameter, pin }));
}

/** How far copper runs from a site's centre in each direction, up to its reach. */
function raysFrom(copper: Artwork, { centre, reach }: ConnectorSite): number[] {
  return range(RAYS).map((ray) => runOf(copper, centre, placed([[reach, 0]], centre, (2 * Math.PI * ray) / RAYS)[0]));
}

/** A line of some length, at some distance from a centre in some direction. The centre lies to its right. */
function lineAt(centre: Point, angle: number, offset: number, length: number): Port {
  const end = (side: number): Point => [offset, (side * length) / 2];
  const [from, to] = placed([end(1), end(-1)], centre, angle);
  return { from, to };
}

/** The one strip that leaves a site's pad. A ground pin has copper all round, or several spokes. */
function stripFeed(copper: Artwork, site: ConnectorSite): Port | undefined {
  // A body that is screwed down presses onto ground all round a small pad.
  if (!site.pin && copper.shareOf(circle(site.centre, site.reach, 16)) < 0.7) return undefined;
  const runs = raysFrom(copper, site);
  const radius = median(runs) ?? 0;
  if (!site.pin && radius > site.reach / 4) return undefined;
  const isLong = (ray: number): boolean => runs[ray % RAYS] > 1.6 * radius;
  if (range(RAYS).filter((ray) => !isLong(ray) && isLong(ray + 1)).length !== 1 || radius === 0) return undefined;
  const across = (angle: number): Port | undefined =>
    stripAcross(copper, lineAt(site.centre, angle, 1.5 * radius, radius), 1.5);
  // The longest ray is only roughly along the strip, but the middle of a cut across it lies on its axis.
  const rough = across((2 * Math.PI * (greatestIndex(runs) ?? 0)) / RAYS);
  return rough && across(direction(site.centre, middleOf(rough)));
}

/** A coaxial probe: the pin joins one plate, and passes through the other. The port lies beside it, towards the vias. */
function probeFeed(faces: readonly Artwork[], site: ConnectorSite, vias: readonly Hole[]): Port | undefined {
  const { centre, pin } = site;
  if (!pin) return undefined;
  const reach = Math.max(site.reach, 2.5 * pin.diameter);
  const rim = circle(centre, 2 * reach, 8);
  const joined = faces.map((copper) => rim.filter((point) => runOf(copper, centre, point) > 0.99 * reach).length);
  if (Math.max(...joined) < 6 || Math.min(...joined) > 0 || faces.some((copper) => copper.shareOf(rim) < 0.5))
    return undefined;
  return lineAt(centre, direction(centre, meanOf(vias.map(centreOf))), pin.diameter, pin.diameter);
}

/**
 * Finds feeds from the copper and holes alone: where a microstrip or coplanar strip ends at the outline, or at an
 * upright connector. No rule has a length of its own, so a scaled board gives the same ports, scaled. Looking along a
 * feed into the board, `from` is on the right. The order is by x and then y, and does not say which port is driven.
 */
export function findPorts(
  board: Pick<BoardDraft, "outline" | "copper" | "vias" | "unplatedHoles" | "componentHoles">,
): Port[] {
  if (!Array.isArray(board?.outline) || !board.copper) {
    throw new InputError(
      "this is not a board",
      "Pass what `await readBoard(path)` gives, or the `board` of `importBoard`.",
    );
  }
  const { outline, vias, unplatedHoles, componentHoles = [] } = board;
  const faces = FACES.map((face) => new Artwork(shapesOf(board.copper[face])));
  const strips = (site: ConnectorSite): Port[] => {
    const found = faces.flatMap((copper) => stripFeed(copper, site) ?? []);
    // With a strip on each face, the hole only takes a line through the board.
    return found.length === 1 ? found : [];
  };
  const probes = (site: ConnectorSite): Port[] => [probeFeed(faces, site, vias) ?? []].flat();
  const plated = [...vias, ...componentHoles];
  const atEdge = faces.flatMap((copper, i) => edgeFeeds(copper, faces[1 - i], outline, holesOf(board)));
  const upright = connectorSites(plated, unplatedHoles).flatMap((site) => [...strips(site), ...probes(site)]);
  const surestFirst: Port[][] = [
    [...atEdge.filter(({ isLaunch }) => isLaunch), ...upright],
    atEdge,
    loneSites(componentHoles).flatMap(strips),
    loneSites(plated).flatMap(probes),
  ];
  const found = surestFirst.find(({ length }) => length > 0) ?? [];
  // A tapered ground is a strip too, under the feed's own.
  const ports = found.filter((port, i) =>
    found.slice(0, i).every((other) => distance(middleOf(port), middleOf(other)) > widthOf(other) / 2),
  );
  // Rounding to about a millionth of the board's size keeps the order of ports that are level.
  const step = 10 ** Math.floor(Math.log10(Math.sqrt(area(outline))) - 5);
  const snap = (length: number): number => rounded(Math.round(length / step) * step, 12);
  const snapped = ([x, y]: Point): Point => [snap(x), snap(y)];
  return ports
    .map(({ from, to }) => ({ from: snapped(to), to: snapped(from) }))
    .sort((a, b) => middleOf(a)[0] - middleOf(b)[0] || middleOf(a)[1] - middleOf(b)[1]);
}
