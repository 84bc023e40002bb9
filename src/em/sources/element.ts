import { groups, range } from "d3-array";
import { ETA } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { cross, dot, minus, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";
import type { Facet } from "../mesh/mesh.js";
import { LAGRANGE, nodeValues, type Shape } from "./basis.js";
import { MOMENTS, nearMoments, segmentGradients } from "./integrals.js";

/** A shape X makes two complex vectors, twelve numbers: -L(X) = -jk ∫ [X·g + ∇'·X ∇g/k²], then -K(X) = ∫ ∇g × X. */
const FIELDS = 12;

/** Writes the fields of each shape of one triangle at a point. */
export type Element = (point: Vector3, fields: Float64Array) => void;
export type ElementMaker = (wavenumber: number, facet: Facet, shapes: readonly Shape[]) => Element;

/** Within this many sizes, the Nyström weights are corrected. */
export const CORRECTED = 3;

/** Ten numbers a shape: the vectors that weigh the three sets of moments, and the divergence. */
function packed(shapes: readonly Shape[], vectors: (shape: Shape) => readonly Vector3[]): Float64Array {
  return Float64Array.from(shapes.flatMap((shape) => [...vectors(shape).flat(), shape.divergence]));
}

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

/** RWG ramps close by, integrated to about four digits. Their line charges cancel between neighbours and are left out. */
export const rwgElement: ElementMaker = (wavenumber, facet, shapes) => {
  const ramps = packed(shapes, ({ values }) => values);
  const moments = new Float64Array(3 * MOMENTS);
  return (point, fields) => {
    nearMoments(wavenumber, facet, point, moments);
    combine(wavenumber, ramps, moments, fields);
  };
};

/**
 * Z₁·Rᵀ + Z₀·lᵀ. The weights at the nodes (Z₁) meet the shapes' values there (R), and their sum, which is the weight of
 * order zero (Z₀), meets the divergences (l). These are the corrected weights, for nearby points. They solve the
 * Vandermonde system that integrates kernel × {1, ζ, η} exactly, whose inverse is `LAGRANGE`.
 */
export const nodeElement: ElementMaker = (wavenumber, facet, shapes) => {
  const atNodes = packed(shapes, ({ values }) => nodeValues(values));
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
};

/** `nodeElement`, with the line charge that a current leaves where it ends at a side. */
export const chargedElement: ElementMaker = (wavenumber, facet, shapes) => {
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
};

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
