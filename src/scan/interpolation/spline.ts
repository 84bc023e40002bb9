import { range } from "d3-array";
import { cholesky } from "../../numerics/linalg/cholesky.js";
import { realMatrix } from "../../numerics/linalg/matrix.js";
import { solveFactored } from "../../numerics/linear-model.js";
import { dot, length, minus, plus, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";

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
export function fitSpline(positions: Float64Array, values: Float64Array, width: number): Spline {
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
