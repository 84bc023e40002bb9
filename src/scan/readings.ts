import { cumsum, sum } from "d3-array";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import { cartesianPoints, componentDirection, fixedDirection } from "./coordinates.js";
import { blankDipoles, type Dipoles, ELECTRIC, MAGNETIC } from "./dipoles.js";
import { type Component, componentsOf, type FieldMap, type PointSet } from "./scan.js";

/** The m values that a map holds, as the rows of a linear problem: component after component, gaps left out. */
export interface Readings {
  readonly probes: Dipoles;
  readonly values: ComplexVector;
  /** m: the point of the map that each row came from. */
  readonly pointIndex: Int32Array;
}

/** A probe for each of the listed points of each component in turn. */
function probesFor(set: PointSet, parts: readonly (readonly [Component, Int32Array])[]): Dipoles {
  const points = cartesianPoints(set);
  const { positions, directions, kinds } = blankDipoles(sum(parts, ([, indices]) => indices.length));
  let row = 0;
  for (const [component, indices] of parts) {
    kinds.fill(component.startsWith("h") ? MAGNETIC : ELECTRIC, row, row + indices.length);
    const fixed = fixedDirection(component);
    for (let i = 0; i < indices.length; i++, row++) {
      const direction = fixed ?? componentDirection(component, set, indices[i]);
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * row + axis] = points[3 * indices[i] + axis];
        directions[3 * row + axis] = direction[axis];
      }
    }
  }
  return { positions, directions, kinds };
}

/** Writes a field's values and their points from `row` on, and returns the row after the last. */
function appendMeasured(field: ComplexVector, values: ComplexVector, pointIndex: Int32Array, row: number): number {
  for (let point = 0; 2 * point < field.length; point++) {
    if (Number.isNaN(field[2 * point])) continue;
    values[2 * row] = field[2 * point];
    values[2 * row + 1] = field[2 * point + 1];
    pointIndex[row++] = point;
  }
  return row;
}

/** The number of values that a map holds. */
export function readingCount(map: FieldMap): number {
  return sum(componentsOf(map), ([, values]) => {
    let count = 0;
    for (let i = 0; i < values.length; i += 2) if (!Number.isNaN(values[i])) count++;
    return count;
  });
}

/** `ends` holds the row after each component's last. */
export function readingsOf(map: FieldMap): Readings & { readonly ends: readonly number[] } {
  const fields = componentsOf(map);
  const pointIndex = new Int32Array((fields.length * map.points.length) / 3);
  const values = new Float64Array(2 * pointIndex.length);
  let row = 0;
  const parts = fields.map(([component, field]) => {
    const first = row;
    row = appendMeasured(field, values, pointIndex, first);
    return [component, pointIndex.subarray(first, row)] as const;
  });
  const probes = probesFor(map, parts);
  const ends = Array.from(cumsum(parts, ([, points]) => points.length));
  return { probes, values: values.subarray(0, 2 * row), pointIndex: pointIndex.subarray(0, row), ends };
}

/** A probe for every point of each component in turn. */
export function probesAt(set: PointSet, components: readonly Component[]): Dipoles {
  const all = new Int32Array(set.points.length / 3).map((_, point) => point);
  return probesFor(
    set,
    components.map((name) => [name, all]),
  );
}

/** Fills a map from a model, which `fieldAt` evaluates at every component of every point. */
export function predictedMap(
  set: PointSet,
  frequency: number,
  components: readonly Component[],
  fieldAt: (probes: Dipoles) => ComplexVector,
): FieldMap {
  const count = set.points.length / 3;
  const field = fieldAt(probesAt(set, components));
  const entries = components.map((name, c) => [name, field.slice(2 * c * count, 2 * (c + 1) * count)]);
  return { frequency, coordinates: set.coordinates, points: set.points, components: Object.fromEntries(entries) };
}
