import type { InterpolationMethod } from "./methods.js";
import { sibsonWeights, type TargetCell, targetCell } from "./natural.js";
import type { Offset } from "./surface.js";
import { type Neighbourhood, nearestSites } from "./tessellation.js";

/** A value as a weighted sum of the values at a few sites. The weights sum to 1. */
export interface Stencil {
  readonly sites: readonly number[];
  readonly weights: readonly number[];
}

function cross(a: Offset, b: Offset): number {
  return a[0] * b[1] - a[1] * b[0];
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
