import { gatherRows } from "../../numerics/linalg/vector.js";
import { vectorAt } from "../../numerics/vector3.js";
import type { InterpolationMethod } from "./methods.js";
import { distinctPlaces, SAME_PLACE } from "./places.js";
import { fitSpline, type Spline } from "./spline.js";
import { stencilAt } from "./stencils.js";
import { projectOnto, type Surface } from "./surface.js";
import { type Neighbourhood, nearestSites, neighbourhoodOf, type Tessellation, tessellate } from "./tessellation.js";

/** Real values at n scattered points of a surface. A complex number is two columns. */
export interface Scattered {
  /** 3n: x, y, z of each point, in metres. */
  readonly positions: Float64Array;
  /** n rows of `width` numbers. */
  readonly values: Float64Array;
  readonly width: number;
}

/** One spline costs n³. Beyond this many sites, overlapping patches take its place. */
const GLOBAL_SPLINE_SITES = 3500;
const PATCH_SITES = 300;
/** A patch serves only its middle, where the sites that it leaves out make no difference. */
const PATCH_CORE = 60;

/** One site for each place, holding the mean of the values there. */
function merged({ positions, values, width }: Scattered): Scattered {
  const { firsts, placeOf } = distinctPlaces(positions);
  const counts = new Float64Array(firsts.length);
  for (const place of placeOf) counts[place]++;
  const means = new Float64Array(width * firsts.length);
  placeOf.forEach((place, point) => {
    for (let c = 0; c < width; c++) means[width * place + c] += values[width * point + c] / counts[place];
  });
  return { positions: gatherRows(positions, 3, firsts), values: means, width };
}

/** Gives the spline that serves the surroundings of a site, fitting it on first use. */
function splinesOver(mesh: Tessellation, { positions, values, width }: Scattered): (site: number) => Spline {
  const whole = mesh.neighbours.length <= GLOBAL_SPLINE_SITES;
  const splines = new Map<number, Spline>();
  return (site) => {
    const known = splines.get(whole ? 0 : site);
    if (known) return known;
    const sites = whole
      ? [...mesh.neighbours.keys()]
      : nearestSites(neighbourhoodOf(mesh, vectorAt(positions, site), site), PATCH_SITES);
    const spline = fitSpline(gatherRows(positions, 3, sites), gatherRows(values, width, sites), width);
    for (const served of sites.slice(0, PATCH_CORE)) if (!splines.has(served)) splines.set(served, spline);
    return spline;
  };
}

/**
 * The values at m targets (3m) on the surface, as m rows. It needs one site or more; coincident sites are averaged.
 * Beyond the sites' hull a spline extrapolates, and `linear` and `natural` hold the value at the hull's nearest point.
 */
export function interpolateScattered(
  surface: Surface,
  data: Scattered,
  targets: Float64Array,
  method: InterpolationMethod,
): Float64Array {
  const sites = merged({ ...data, positions: projectOnto(surface, data.positions) });
  const places = projectOnto(surface, targets);
  const { values, width } = sites;
  const mesh = tessellate(surface, sites.positions);
  const splineNear = splinesOver(mesh, sites);
  const result = new Float64Array((width * targets.length) / 3);
  let around: Neighbourhood | undefined;
  for (let target = 0; 3 * target < targets.length; target++) {
    const point = vectorAt(places, target);
    around = neighbourhoodOf(mesh, point, around?.nearest);
    const row = result.subarray(width * target, width * (target + 1));
    if (Math.hypot(...around.offsetOf(around.nearest)) < SAME_PLACE) {
      row.set(gatherRows(values, width, [around.nearest]));
    } else if (method === "spline") {
      row.set(splineNear(around.nearest)(point));
    } else {
      const { sites: used, weights } = stencilAt(around, method);
      used.forEach((site, i) => {
        for (let c = 0; c < width; c++) row[c] += weights[i] * values[width * site + c];
      });
    }
  }
  return result;
}
