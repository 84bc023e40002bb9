import { greatestIndex, group, mean, median, min, range } from "d3-array";
import type { Artwork } from "./artwork.js";
import type { Hole, Point, Port } from "./board.js";
import { middleOf, runOf, stripAcross } from "./cuts.js";
import { centreOf, nearbySearch } from "./nearby.js";
import { between, circle, distance } from "./polygon.js";
import { direction, placed } from "./shapes.js";

const RAYS = 64;
/** More holes of one size than this are vias or the pins of other parts. */
const MOST_ALIKE = { pins: 256, screws: 32, probes: 8 };
/** From a connector's middle to its ground pins or screws, in their diameters. */
const REACH = { least: 1.4, most: 4.5 };

/** Where an upright connector may meet the copper, and how far its body reaches. */
export interface ConnectorSite {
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
export function connectorSites(plated: readonly Hole[], unplated: readonly Hole[]): ConnectorSite[] {
  return [...pinSites(plated), ...screwSites([...plated, ...unplated])];
}

/** Any of a few holes of one size may take the pin of a connector whose body leaves no holes. */
export function loneSites(holes: readonly Hole[]): ConnectorSite[] {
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
export function stripFeed(copper: Artwork, site: ConnectorSite): Port | undefined {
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
export function probeFeed(faces: readonly Artwork[], site: ConnectorSite, vias: readonly Hole[]): Port | undefined {
  const { centre, pin } = site;
  if (!pin) return undefined;
  const reach = Math.max(site.reach, 2.5 * pin.diameter);
  const rim = circle(centre, 2 * reach, 8);
  const joined = faces.map((copper) => rim.filter((point) => runOf(copper, centre, point) > 0.99 * reach).length);
  if (Math.max(...joined) < 6 || Math.min(...joined) > 0 || faces.some((copper) => copper.shareOf(rim) < 0.5))
    return undefined;
  return lineAt(centre, direction(centre, meanOf(vias.map(centreOf))), pin.diameter, pin.diameter);
}
