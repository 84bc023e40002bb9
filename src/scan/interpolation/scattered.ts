import { range } from "d3-array";
import { cholesky } from "../../numerics/linalg/cholesky.js";
import { realMatrix } from "../../numerics/linalg/matrix.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import { solveFactored } from "../../numerics/linear-model.js";
import { dot, length, minus, plus, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import type { InterpolationMethod } from "./methods.js";
import { distinctPlaces, SAME_PLACE } from "./places.js";
import { stencilAt } from "./stencils.js";
import { projectOnto, type Surface } from "./surface.js";
import { type Neighbourhood, nearestSites, neighbourhoodOf, type Tessellation, tessellate } from "./tessellation.js";

/** Gives the row of interpolated values at a point. */
export type Spline = (point: Vector3) => Float64Array;

/** Sites thinner than this share of their extent count as lying in a plane, or on a line. */
const FLATNESS = 1e-5;

interface AffineFrame {
  /** Up to four sites that span the rest. */
  readonly anchors: readonly number[];
  /** A point's barycentric coordinates: one for each anchor. */
  readonly coordinatesOf: (point: Vector3) => number[];
}

function affineFrame(positions: Float64Array): AffineFrame {
  const origin = vectorAt(positions, 0);
  let residuals = Array.from({ length: positions.length / 3 }, (_, site) => minus(vectorAt(positions, site), origin));
  const anchors = [0];
  const axes: Vector3[] = [];
  for (let least = 0; axes.length < 3; ) {
    const lengths = residuals.map(length);
    const longest = lengths.reduce((a, b) => Math.max(a, b));
    if (longest <= least) break;
    least ||= FLATNESS * longest;
    anchors.push(lengths.indexOf(longest));
    const axis = unit(residuals[lengths.indexOf(longest)]);
    residuals = residuals.map((residual) => plus(residual, axis, -dot(residual, axis)));
    axes.push(axis);
  }
  const edges = anchors.slice(1).map((site) => minus(vectorAt(positions, site), origin));
  const coordinatesOf = (point: Vector3): number[] => {
    let rest = minus(point, origin);
    const along = edges.map(() => 0);
    for (let k = axes.length - 1; k >= 0; k--) {
      along[k] = dot(rest, axes[k]) / dot(edges[k], axes[k]);
      rest = plus(rest, edges[k], -along[k]);
    }
    return [along.reduce((sum, value) => sum - value, 1), ...along];
  };
  return { anchors, coordinatesOf };
}

function cubes(positions: Float64Array, [x, y, z]: Vector3): Float64Array {
  const result = new Float64Array(positions.length / 3);
  for (let site = 0; site < result.length; site++) {
    const squared =
      (positions[3 * site] - x) ** 2 + (positions[3 * site + 1] - y) ** 2 + (positions[3 * site + 2] - z) ** 2;
    result[site] = squared * Math.sqrt(squared);
  }
  return result;
}

/**
 * The cubic polyharmonic spline Σ cᵢ·|x − xᵢ|³ + a + b·x through n distinct sites (3n), with `width` values to a site.
 * Distances are chords, so the sphere has neither seam nor poles; on a line it is the natural cubic spline.
 * The kernel is positive definite once the affine functions are taken out of it, which lets Cholesky solve the system.
 */
function fitSpline(positions: Float64Array, values: Float64Array, width: number): Spline {
  const { anchors, coordinatesOf } = affineFrame(positions);
  const free = range(positions.length / 3).filter((i) => !anchors.includes(i));
  const shares = free.map((site) => coordinatesOf(vectorAt(positions, site)));
  const atAnchors = anchors.map((site) => cubes(positions, vectorAt(positions, site)));

  /** The kernel between a point and each free site, less its affine interpolant in either argument. */
  const kernelAt = (point: Vector3, coordinates: readonly number[]): Float64Array => {
    const all = cubes(positions, point);
    atAnchors.forEach((column, k) => {
      for (let site = 0; site < all.length; site++) all[site] -= coordinates[k] * column[site];
    });
    const column = new Float64Array(free.length);
    for (let i = 0; i < free.length; i++) {
      column[i] = all[free[i]];
      for (let k = 0; k < anchors.length; k++) column[i] -= shares[i][k] * all[anchors[k]];
    }
    return column;
  };
  const affineAt = (coordinates: readonly number[], c: number): number =>
    anchors.reduce((sum, site, k) => sum + coordinates[k] * values[width * site + c], 0);

  const system = realMatrix(free.length, free.length);
  const remainder = realMatrix(free.length, width);
  free.forEach((site, i) => {
    system.values.set(kernelAt(vectorAt(positions, site), shares[i]), i * free.length);
    // Keeps the factorisation alive when two sites all but coincide.
    system.values[i * (free.length + 1)] *= 1 + 1e-12;
    for (let c = 0; c < width; c++)
      remainder.values[i + c * free.length] = values[width * site + c] - affineAt(shares[i], c);
  });
  const coefficients = free.length === 0 ? remainder : solveFactored(cholesky(system), remainder);

  return (point) => {
    const coordinates = coordinatesOf(point);
    const kernel = kernelAt(point, coordinates);
    return new Float64Array(width).map((_, c) => {
      let sum = affineAt(coordinates, c);
      for (let i = 0; i < kernel.length; i++) sum += kernel[i] * coefficients.values[i + c * kernel.length];
      return sum;
    });
  };
}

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
