import { type Dipoles, ELECTRIC, MAGNETIC } from "../kernels/dipoles.js";
import type { ComplexVector } from "../linalg/matrix.js";
import { cartesianPoints, componentDirection } from "./coordinates.js";
import { type Component, componentsOf, type FieldMap, type PointSet } from "./scan.js";

/** The m values that a map holds, as the rows of a linear problem: component after component, gaps left out. */
export interface Readings {
  readonly probes: Dipoles;
  readonly values: ComplexVector;
  /** m: the point of the map that each row came from. */
  readonly pointIndex: Int32Array;
}

function probesFor(set: PointSet, rows: readonly (readonly [Component, number])[]): Dipoles {
  const points = cartesianPoints(set);
  const positions = new Float64Array(3 * rows.length);
  const directions = new Float64Array(3 * rows.length);
  const kinds = new Uint8Array(rows.length);
  rows.forEach(([component, point], row) => {
    const direction = componentDirection(component, set, point);
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * row + axis] = points[3 * point + axis];
      directions[3 * row + axis] = direction[axis];
    }
    kinds[row] = component.startsWith("h") ? MAGNETIC : ELECTRIC;
  });
  return { positions, directions, kinds };
}

export function readingsOf(map: FieldMap): Readings {
  const rows: [Component, number][] = [];
  const values: number[] = [];
  for (const [component, field] of componentsOf(map)) {
    for (let point = 0; 2 * point < field.length; point++) {
      if (Number.isNaN(field[2 * point])) continue;
      rows.push([component, point]);
      values.push(field[2 * point], field[2 * point + 1]);
    }
  }
  return {
    probes: probesFor(map, rows),
    values: Float64Array.from(values),
    pointIndex: Int32Array.from(rows, ([, point]) => point),
  };
}

/** Fills a map from a model, which `fieldAt` evaluates at every component of every point. */
export function predictedMap(
  set: PointSet,
  frequency: number,
  components: readonly Component[],
  fieldAt: (probes: Dipoles) => ComplexVector,
): FieldMap {
  const count = set.points.length / 3;
  const rows = components.flatMap((name) => Array.from({ length: count }, (_, point) => [name, point] as const));
  const field = fieldAt(probesFor(set, rows));
  const entries = components.map((name, c) => [name, field.slice(2 * c * count, 2 * (c + 1) * count)]);
  return { frequency, coordinates: set.coordinates, points: set.points, components: Object.fromEntries(entries) };
}
