import { groups, range } from "d3-array";
import { ETA } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { cross, dot, length, minus, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";
import type { Facet } from "../mesh/mesh.js";
import { LAGRANGE, nodeValues, type Shape } from "./basis.js";
import { quartered, type Rule, SIDE_POINTS, SIX_POINTS } from "./quadrature.js";
import { staticSegment, staticTriangle } from "./static-integrals.js";

/** A shape X makes two complex vectors, twelve numbers: -L(X) = -jk ∫ [X·g + ∇'·X ∇g/k²], then -K(X) = ∫ ∇g × X. */
const FIELDS = 12;

/** Writes the fields of each shape of one triangle at a point. */
export type Element = (point: Vector3, fields: Float64Array) => void;

/** Within this many sizes, the Nyström weights are corrected. */
export const CORRECTED = 3;

/** `shapes` has ten numbers a shape: the vectors that weigh the three sets of moments, and the divergence. */
function combine(wavenumber: number, shapes: Float64Array, moments: Float64Array, fields: Float64Array): void {
  for (let from = 0, to = 0; from < shapes.length; from += 10, to += FIELDS) {
    const charge = shapes[from + 9] / wavenumber;
    for (let part = 0; part < 2; part++) {
      let lx = 0;
      let ly = 0;
      let lz = 0;
      let kx = 0;
      let ky = 0;
      let kz = 0;
      for (let at = part, i = from; at < 3 * MOMENTS; at += MOMENTS, i += 3) {
        const g = wavenumber * moments[at];
        const gx = moments[at + 2];
        const gy = moments[at + 4];
        const gz = moments[at + 6];
        lx += g * shapes[i] + charge * gx;
        ly += g * shapes[i + 1] + charge * gy;
        lz += g * shapes[i + 2] + charge * gz;
        kx += gy * shapes[i + 2] - gz * shapes[i + 1];
        ky += gz * shapes[i] - gx * shapes[i + 2];
        kz += gx * shapes[i + 1] - gy * shapes[i];
      }
      // Times -j: the real part becomes minus the imaginary one.
      const sign = 2 * part - 1;
      fields[to + 1 - part] = sign * lx;
      fields[to + 3 - part] = sign * ly;
      fields[to + 5 - part] = sign * lz;
      fields[to + 6 + part] = kx;
      fields[to + 8 + part] = ky;
      fields[to + 10 + part] = kz;
    }
  }
}

/**
 * Z₁·Rᵀ + Z₀·lᵀ. The weights at the nodes (Z₁) meet the shapes' values there (R), and their sum, which is the weight of
 * order zero (Z₀), meets the divergences (l). These are the corrected weights, for nearby points. They solve the
 * Vandermonde system that integrates kernel × {1, ζ, η} exactly, whose inverse is `LAGRANGE`. So they
 * are as good for RWG ramps, to about four digits. Line charges are left out, since those of ramps cancel between neighbours.
 */
export function nodeElement(wavenumber: number, facet: Facet, shapes: readonly Shape[]): Element {
  const atNodes = Float64Array.from(
    shapes.flatMap(({ values, divergence }) => [...nodeValues(values).flat(), divergence]),
  );
  const [moments, weights] = [new Float64Array(3 * MOMENTS), new Float64Array(3 * MOMENTS)];
  return (point, fields) => {
    nearMoments(wavenumber, facet, point, moments);
    for (let node = 0; node < 3; node++) {
      const row = LAGRANGE[node];
      for (let i = 0; i < MOMENTS; i++) {
        weights[MOMENTS * node + i] =
          row[0] * moments[i] + row[1] * moments[MOMENTS + i] + row[2] * moments[2 * MOMENTS + i];
      }
    }
    combine(wavenumber, atNodes, weights, fields);
  };
}

/** `nodeElement`, with the line charge that a current leaves where it ends at a side. */
export function chargedElement(wavenumber: number, facet: Facet, shapes: readonly Shape[]): Element {
  const surface = nodeElement(wavenumber, facet, shapes);
  const sides = facet.corners.map((from, side) => {
    const to = facet.corners[(side + 1) % 3];
    const outward = cross(unit(minus(to, from)), facet.normal);
    const flows = shapes.map(({ values }) =>
      [side, (side + 1) % 3].map((end) => dot(values[end], outward) / wavenumber),
    );
    return { from, to, flows };
  });
  return (point, fields) => {
    surface(point, fields);
    for (const { from, to, flows } of sides) {
      const gradients = segmentGradients(wavenumber, from, to, point);
      flows.forEach(([first, last], shape) => {
        for (let i = 0; i < 6; i++) {
          const value = first * gradients[2 + i] + last * gradients[MOMENTS + 2 + i];
          fields[FIELDS * shape + (i ^ 1)] += i & 1 ? -value : value;
        }
      });
    }
  };
}

/** The rows of probes that share a point, so that its integrals are done once. */
export interface PointRows {
  readonly point: Vector3;
  readonly rows: number[];
}

export function rowsByPoint(positions: Float64Array): PointRows[] {
  const byPoint = groups(range(positions.length / 3), (row) => vectorAt(positions, row).join());
  return byPoint.map(([, rows]) => ({ point: vectorAt(positions, rows[0]), rows }));
}

/**
 * What the probes read from `count` shapes, column-major with 2·count columns: the shapes as J, then as M/η.
 * E = K(M) − ηL(J) and H = −K(J) − L(M)/η.
 */
export function elementReadings(
  element: Element,
  count: number,
  { positions, directions, kinds }: Dipoles,
): ComplexVector {
  const fields = new Float64Array(FIELDS * count);
  const height = 2 * kinds.length;
  const block = new Float64Array(2 * count * height);
  for (const { point, rows } of rowsByPoint(positions)) {
    element(point, fields);
    for (const row of rows) {
      const x = directions[3 * row];
      const y = directions[3 * row + 1];
      const z = directions[3 * row + 2];
      const magnetic = kinds[row] === MAGNETIC;
      for (let shape = 0; shape < count; shape++) {
        for (let part = 0; part < 2; part++) {
          const at = FIELDS * shape + part;
          const direct = x * fields[at] + y * fields[at + 2] + z * fields[at + 4];
          const curl = x * fields[at + 6] + y * fields[at + 8] + z * fields[at + 10];
          block[height * shape + 2 * row + part] = magnetic ? curl : ETA * direct;
          block[height * (count + shape) + 2 * row + part] = magnetic ? direct : -ETA * curl;
        }
      }
    }
  }
  return block;
}

/**
 * With g = exp(-jkR)/4πR, the moments of a linear function λ are eight numbers: the complex ∫ λ·g, then the complex
 * x, y and z of ∫ λ·∇g. The gradient is taken at the observer.
 */
const MOMENTS = 8;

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
function segmentGradients(wavenumber: number, from: Vector3, to: Vector3, point: Vector3): Float64Array {
  const moments = new Float64Array(3 * MOMENTS);
  sumRule(wavenumber, { corners: [from, to, to], area: length(minus(to, from)) }, point, SIDE_POINTS, moments);
  staticSegment(from, to, point).forEach((gradient, end) => {
    addStatic(moments, end, 0, gradient);
  });
  return moments;
}
