import { sum } from "d3-array";
import type { InterpolationMethod } from "./methods.js";
import type { Offset } from "./surface.js";
import { type Neighbourhood, nearestSites } from "./tessellation.js";

/** A corner of a convex cell, with the site whose bisector is the edge to the next corner. */
interface Corner {
  readonly at: Offset;
  readonly site: number;
}

/** The Voronoi cell that a target would have if it joined the sites. The target lies at the chart's origin. */
interface TargetCell {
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

function cross(a: Offset, b: Offset): number {
  return a[0] * b[1] - a[1] * b[0];
}

function area(corners: readonly Corner[]): number {
  return sum(corners, ({ at }, i) => cross(at, corners[(i + 1) % corners.length].at)) / 2;
}

/** Clipping by bisectors needs no in-circle test, so the cocircular points of a regular grid are no special case. */
function targetCell({ nearest, offsetOf, neighbours }: Neighbourhood): TargetCell {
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
function sibsonWeights(cell: TargetCell, offsetOf: (site: number) => Offset): number[] {
  const offsets = cell.sites.map(offsetOf);
  const stolen = offsets.map((kept) => {
    let part = cell.corners;
    for (const other of offsets) if (other !== kept) part = clipped(part, kept, other, NO_SITE);
    return area(part);
  });
  const total = sum(stolen);
  return stolen.map((value) => value / total);
}

/** A value as a weighted sum of the values at a few sites. The weights sum to 1. */
export interface Stencil {
  readonly sites: readonly number[];
  readonly weights: readonly number[];
}

/** The mean of the four nearest sites, less any twice as far as the nearest: a checkerboard's rim has only three. */
function average(around: Neighbourhood): Stencil {
  const distance = (site: number): number => Math.hypot(...around.offsetOf(site));
  const sites = nearestSites(around, 4).filter((site) => distance(site) < 2 * distance(around.nearest));
  return { sites, weights: sites.map(() => 1 / sites.length) };
}

/** The value at the nearest point of the sites' hull, which is linear along each of its edges. */
function onHull({ nearest, offsetOf, neighbours }: Neighbourhood, cell: TargetCell): Stencil {
  let best: Stencil = { sites: [nearest], weights: [1] };
  let least = Math.hypot(...offsetOf(nearest));
  for (const from of cell.sites) {
    for (const to of neighbours[from].filter((site) => cell.sites.includes(site))) {
      const [a, b] = [offsetOf(from), offsetOf(to)];
      const [du, dv] = [b[0] - a[0], b[1] - a[1]];
      const t = Math.min(1, Math.max(0, -(a[0] * du + a[1] * dv) / (du * du + dv * dv)));
      const distance = Math.hypot(a[0] + t * du, a[1] + t * dv);
      if (distance < least) [best, least] = [{ sites: [from, to], weights: [1 - t, t] }, distance];
    }
  }
  return best;
}

/** Barycentric weights in the Delaunay triangle that holds the target. Its corners are natural neighbours. */
function inTriangle(around: Neighbourhood, cell: TargetCell): Stencil {
  const { offsetOf, neighbours } = around;
  let best: Stencil | undefined;
  let deepest = -1e-9;
  for (const a of cell.sites) {
    const joined = neighbours[a].filter((site) => site > a && cell.sites.includes(site));
    for (const b of joined) {
      for (const c of joined.filter((site) => site > b && neighbours[b].includes(site))) {
        const [p, q, r] = [a, b, c].map(offsetOf);
        const areas = [cross(q, r), cross(r, p), cross(p, q)];
        const weights = areas.map((part) => part / (areas[0] + areas[1] + areas[2]));
        const depth = Math.min(...weights);
        if (depth > deepest) [best, deepest] = [{ sites: [a, b, c], weights }, depth];
      }
    }
  }
  return best ?? onHull(around, cell);
}

/** The stencil at a target that lies on none of the sites. */
export function stencilAt(around: Neighbourhood, method: Exclude<InterpolationMethod, "spline">): Stencil {
  if (method === "nearest" || around.neighbours.length === 1) return { sites: [around.nearest], weights: [1] };
  if (method === "average") return average(around);
  const cell = targetCell(around);
  if (cell.open) return onHull(around, cell);
  if (method === "linear") return inTriangle(around, cell);
  return { sites: cell.sites, weights: sibsonWeights(cell, around.offsetOf) };
}
