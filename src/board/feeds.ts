import { rounded } from "../numerics/units.js";
import { InputError } from "../runtime/errors.js";
import { Artwork } from "./artwork.js";
import { type BoardDraft, FACES, holesOf, type Point, type Port } from "./board.js";
import { middleOf, widthOf } from "./cuts.js";
import { edgeFeeds } from "./edge-feeds.js";
import { shapesOf } from "./flatten.js";
import { area, distance } from "./polygon.js";
import { type ConnectorSite, connectorSites, loneSites, probeFeed, stripFeed } from "./upright-feeds.js";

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
