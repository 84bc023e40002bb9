import type { Offset } from "./surface.js";
import type { Neighbourhood } from "./tessellation.js";

/** A corner of a convex cell, with the site whose bisector is the edge to the next corner. */
interface Corner {
  readonly at: Offset;
  readonly site: number;
}

/** The Voronoi cell that a target would have if it joined the sites. The target lies at the chart's origin. */
export interface TargetCell {
  readonly corners: readonly Corner[];
  /** Its natural neighbours: the sites that share an edge with it. */
  readonly sites: readonly number[];
  /** True on and outside the sites' convex hull. */
  readonly open: boolean;
}

const NO_SITE = -1;
/** A cell that reaches this many site spacings counts as open. */
const HORIZON = 1e6;

/** The part of a cell that is nearer to `kept` than to `other`. */
function clipped(corners: readonly Corner[], kept: Offset, other: Offset, site: number): Corner[] {
  const excess = ([u, v]: Offset): number =>
    (other[0] - kept[0]) * (u - (other[0] + kept[0]) / 2) + (other[1] - kept[1]) * (v - (other[1] + kept[1]) / 2);
  const result: Corner[] = [];
  corners.forEach((corner, i) => {
    const next = corners[(i + 1) % corners.length].at;
    const [here, there] = [excess(corner.at), excess(next)];
    if (here <= 0) result.push(corner);
    if (here <= 0 === there <= 0) return;
    const t = here / (here - there);
    const at: Offset = [corner.at[0] + t * (next[0] - corner.at[0]), corner.at[1] + t * (next[1] - corner.at[1])];
    result.push({ at, site: here <= 0 ? site : corner.site });
  });
  return result;
}

function area(corners: readonly Corner[]): number {
  let twice = 0;
  corners.forEach(({ at }, i) => {
    const next = corners[(i + 1) % corners.length].at;
    twice += at[0] * next[1] - at[1] * next[0];
  });
  return twice / 2;
}

/** Clipping by bisectors needs no in-circle test, so the cocircular points of a regular grid are no special case. */
export function targetCell({ nearest, offsetOf, neighbours }: Neighbourhood): TargetCell {
  const spacing = Math.min(...neighbours[nearest].map((site) => Math.hypot(...offsetOf(site))));
  const far = HORIZON * spacing;
  let corners: Corner[] = [0, 1, 2, 3].map((i) => ({ at: [i % 3 ? far : -far, i < 2 ? -far : far], site: NO_SITE }));
  const queue = new Set([nearest]);
  for (const site of queue) {
    corners = clipped(corners, [0, 0], offsetOf(site), site);
    if (corners.some((corner) => corner.site === site)) for (const next of neighbours[site]) queue.add(next);
  }
  const sites = new Set(corners.map((corner) => corner.site));
  const open = sites.delete(NO_SITE);
  return { corners, sites: [...sites], open };
}

/** Sibson's weights, one for each of a closed cell's sites: the share of the cell that was that site's before. */
export function sibsonWeights(cell: TargetCell, offsetOf: (site: number) => Offset): number[] {
  const offsets = cell.sites.map(offsetOf);
  const stolen = offsets.map((kept) => {
    let part = cell.corners;
    for (const other of offsets) if (other !== kept) part = clipped(part, kept, other, NO_SITE);
    return area(part);
  });
  const total = stolen.reduce((sum, value) => sum + value);
  return stolen.map((value) => value / total);
}
