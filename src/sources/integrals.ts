import type { Facet } from "../mesh/mesh.js";
import { length, minus, plus } from "../mesh/vector3.js";
import type { Vector3 } from "../scan/coordinates.js";
import { LINE_POINTS, quartered, type Rule, SIX_POINTS } from "./quadrature.js";
import { staticSegment, staticTriangle } from "./static-integrals.js";

/**
 * With g = exp(-jkR)/4πR, the moments of a linear function λ are eight numbers: the complex ∫ λ·g, then the complex
 * x, y and z of ∫ λ·∇g. The gradient is taken at the observer.
 */
export const MOMENTS = 8;

const FINE_POINTS = quartered(SIX_POINTS);
/** Above this k·size, what is left of the kernel after its static part still needs the finer rule. */
const LARGE = 0.5;

/** Adds one source point's kernels, less `removed` times their static part, to the moments of each function. */
function addPoint(
  wavenumber: number,
  dx: number,
  dy: number,
  dz: number,
  measure: number,
  removed: number,
  shares: Float64Array,
  first: number,
  moments: Float64Array,
): void {
  const distance = Math.sqrt(dx * dx + dy * dy + dz * dz) || Number.EPSILON / wavenumber;
  const phase = wavenumber * distance;
  const cos = Math.cos(phase);
  const sin = Math.sin(phase);
  const scale = measure / (4 * Math.PI * distance);
  const slope = -scale / (distance * distance);
  const re = slope * (cos - removed + phase * sin);
  const im = slope * (phase * cos - sin);
  for (let at = 0, i = first; at < moments.length; at += MOMENTS, i++) {
    const share = shares[i];
    moments[at] += share * scale * (cos - removed);
    moments[at + 1] -= share * scale * sin;
    moments[at + 2] += share * re * dx;
    moments[at + 3] += share * im * dx;
    moments[at + 4] += share * re * dy;
    moments[at + 5] += share * im * dy;
    moments[at + 6] += share * re * dz;
    moments[at + 7] += share * im * dz;
  }
}

function addRule(
  wavenumber: number,
  facet: Facet,
  point: Vector3,
  rule: Rule,
  removed: number,
  moments: Float64Array,
): void {
  const { corners, area } = facet;
  const a = corners[0];
  const b = corners[1];
  const c = corners[2];
  for (let i = 0; i < rule.length; i += 4) {
    const dx = point[0] - rule[i] * a[0] - rule[i + 1] * b[0] - rule[i + 2] * c[0];
    const dy = point[1] - rule[i] * a[1] - rule[i + 1] * b[1] - rule[i + 2] * c[1];
    const dz = point[2] - rule[i] * a[2] - rule[i + 1] * b[2] - rule[i + 2] * c[2];
    addPoint(wavenumber, dx, dy, dz, area * rule[i + 3], removed, rule, i, moments);
  }
}

function addStatic(moments: Float64Array, index: number, potential: number, gradient: Vector3): void {
  moments[MOMENTS * index] += potential / (4 * Math.PI);
  for (let axis = 0; axis < 3; axis++) moments[MOMENTS * index + 2 + 2 * axis] += gradient[axis] / (4 * Math.PI);
}

/** Writes the 3×`MOMENTS` moments of a triangle's corner functions, by a rule that suits a distant point. */
export function distantMoments(
  wavenumber: number,
  facet: Facet,
  point: Vector3,
  rule: Rule,
  moments: Float64Array,
): void {
  addRule(wavenumber, facet, point, rule, 0, moments.fill(0));
}

/** The same at any distance, also on the triangle: the singular part in closed form, the bounded rest by quadrature. */
export function nearMoments(wavenumber: number, facet: Facet, point: Vector3, moments: Float64Array): void {
  addRule(wavenumber, facet, point, wavenumber * facet.size > LARGE ? FINE_POINTS : SIX_POINTS, 1, moments.fill(0));
  staticTriangle(facet, point).forEach(([potential, gradient], corner) => {
    addStatic(moments, corner, potential, gradient);
  });
}

/** The moments of a segment's two end functions, of which only the gradients are complete. */
export function segmentGradients(wavenumber: number, from: Vector3, to: Vector3, point: Vector3): Float64Array {
  const moments = new Float64Array(2 * MOMENTS);
  const side = minus(to, from);
  for (const [place, weight] of LINE_POINTS) {
    const [dx, dy, dz] = minus(point, plus(from, side, place));
    addPoint(wavenumber, dx, dy, dz, weight * length(side), 1, Float64Array.of(1 - place, place), 0, moments);
  }
  staticSegment(from, to, point).forEach((gradient, end) => {
    addStatic(moments, end, 0, gradient);
  });
  return moments;
}

/** The distance from a triangle's centre, in lengths of its longest side. */
export function remoteness({ centre, size }: Facet, point: Vector3): number {
  return length(minus(point, centre)) / size;
}
