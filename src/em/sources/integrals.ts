import { length, minus, type Vector3 } from "../../numerics/vector3.js";
import type { Facet } from "../mesh/mesh.js";
import { quartered, type Rule, SIDE_POINTS, SIX_POINTS } from "./quadrature.js";
import { staticSegment, staticTriangle } from "./static-integrals.js";

/**
 * With g = exp(-jkR)/4πR, the moments of a linear function λ are eight numbers: the complex ∫ λ·g, then the complex
 * x, y and z of ∫ λ·∇g. The gradient is taken at the observer.
 */
export const MOMENTS = 8;

const FINE_POINTS = quartered(SIX_POINTS);
/** Above this k·size, what is left of the kernel after its static part still needs the finer rule. */
const LARGE = 0.5;

/** Writes a rule's sum for the moments of the three corner functions, less the kernel's static part. */
function sumRule(
  wavenumber: number,
  { corners, area }: Pick<Facet, "corners" | "area">,
  point: Vector3,
  rule: Rule,
  moments: Float64Array,
): void {
  const ax = point[0] - corners[0][0];
  const ay = point[1] - corners[0][1];
  const az = point[2] - corners[0][2];
  const bx = point[0] - corners[1][0];
  const by = point[1] - corners[1][1];
  const bz = point[2] - corners[1][2];
  const cx = point[0] - corners[2][0];
  const cy = point[1] - corners[2][1];
  const cz = point[2] - corners[2][2];
  for (let at = 0; at < 3 * MOMENTS; at++) moments[at] = 0;
  for (let i = 0; i < rule.length; i += 4) {
    const dx = rule[i] * ax + rule[i + 1] * bx + rule[i + 2] * cx;
    const dy = rule[i] * ay + rule[i + 1] * by + rule[i + 2] * cy;
    const dz = rule[i] * az + rule[i + 1] * bz + rule[i + 2] * cz;
    const distance = Math.max(Math.sqrt(dx * dx + dy * dy + dz * dz), Number.EPSILON / wavenumber);
    const phase = wavenumber * distance;
    const cos = Math.cos(phase);
    const sin = Math.sin(phase);
    const scale = (area * rule[i + 3]) / (4 * Math.PI * distance);
    const slope = -scale / (distance * distance);
    for (let corner = 0, at = 0; corner < 3; corner++, at += MOMENTS) {
      const share = rule[i + corner];
      const re = share * slope * (cos - 1 + phase * sin);
      const im = share * slope * (phase * cos - sin);
      moments[at] += share * scale * (cos - 1);
      moments[at + 1] -= share * scale * sin;
      moments[at + 2] += re * dx;
      moments[at + 3] += im * dx;
      moments[at + 4] += re * dy;
      moments[at + 5] += im * dy;
      moments[at + 6] += re * dz;
      moments[at + 7] += im * dz;
    }
  }
}

function addStatic(moments: Float64Array, index: number, potential: number, gradient: Vector3): void {
  moments[MOMENTS * index] += potential / (4 * Math.PI);
  for (let axis = 0; axis < 3; axis++) moments[MOMENTS * index + 2 + 2 * axis] += gradient[axis] / (4 * Math.PI);
}

/**
 * Writes the 3×`MOMENTS` moments of a triangle's corner functions at any distance, also on the triangle: the singular
 * part in closed form, the bounded rest by quadrature.
 */
export function nearMoments(wavenumber: number, facet: Facet, point: Vector3, moments: Float64Array): void {
  sumRule(wavenumber, facet, point, wavenumber * facet.size > LARGE ? FINE_POINTS : SIX_POINTS, moments);
  staticTriangle(facet, point).forEach(([potential, gradient], corner) => {
    addStatic(moments, corner, potential, gradient);
  });
}

/** The moments of a segment's two end functions, of which only the gradients are complete. */
export function segmentGradients(wavenumber: number, from: Vector3, to: Vector3, point: Vector3): Float64Array {
  const moments = new Float64Array(3 * MOMENTS);
  sumRule(wavenumber, { corners: [from, to, to], area: length(minus(to, from)) }, point, SIDE_POINTS, moments);
  staticSegment(from, to, point).forEach((gradient, end) => {
    addStatic(moments, end, 0, gradient);
  });
  return moments;
}
