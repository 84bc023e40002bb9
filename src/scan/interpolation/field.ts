import { range } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import { InputError } from "../../runtime/errors.js";
import { cartesianPoints, componentDirection } from "../coordinates.js";
import { type Component, componentsOf, type FieldMap, type PointSet } from "../scan.js";
import { formatFrequency, hasGaps, measuredComponents } from "../select.js";
import type { InterpolationMethod } from "./methods.js";
import { interpolateScattered, type Scattered } from "./scattered.js";
import type { Surface } from "./surface.js";

/** Gives the rows of values at m targets (3m). */
export type Interpolator = (data: Scattered, targets: Float64Array) => Float64Array;

export function interpolatorOn(surface: Surface, method: InterpolationMethod): Interpolator {
  return (data, targets) => interpolateScattered(surface, data, targets, method);
}

/** Components that are interpolated together, and the points where all of them were measured. */
interface Group {
  readonly members: readonly [Component, ComplexVector][];
  readonly points: readonly number[];
}

function measuredPoints(values: ComplexVector): number[] {
  return range(values.length / 2).filter((i) => !Number.isNaN(values[2 * i]));
}

/** θ and φ components turn about the poles, so a pair measured at the same points goes as one Cartesian vector. */
function groupsOf(map: FieldMap): Group[] {
  const groups: Group[] = [];
  for (const member of componentsOf(map)) {
    const [name, values] = member;
    const points = measuredPoints(values);
    const last = groups.at(-1);
    const paired =
      name.endsWith("phi") && last?.members[0][0] === `${name[0]}theta` && `${last.points}` === `${points}`;
    if (paired) groups[groups.length - 1] = { members: [...last.members, member], points };
    else groups.push({ members: [member], points });
  }
  return groups;
}

/** The weights that take a group's columns to one of its components at a point. */
function basisOf({ members }: Group, name: Component, set: PointSet, point: number): readonly number[] {
  return members.length === 1 ? [1] : componentDirection(name, set, point);
}

function scatteredOf(map: FieldMap, group: Group): Scattered {
  const width = group.members.length === 1 ? 2 : 6;
  const values = new Float64Array(width * group.points.length);
  group.points.forEach((point, row) => {
    for (const [name, field] of group.members) {
      basisOf(group, name, map, point).forEach((weight, axis) => {
        values[width * row + 2 * axis] += weight * field[2 * point];
        values[width * row + 2 * axis + 1] += weight * field[2 * point + 1];
      });
    }
  });
  return { positions: gatherRows(cartesianPoints(map), 3, group.points), values, width };
}

/** The map as real columns that are smooth over the surface: one set for each group of components. */
export function smoothColumns(map: FieldMap): Scattered[] {
  return groupsOf(map).map((group) => scatteredOf(map, group));
}

/** Every component of a map at every target. The targets lie on the map's surface. */
export function interpolateField(map: FieldMap, targets: PointSet, interpolator: Interpolator): FieldMap {
  const positions = cartesianPoints(targets);
  const components: FieldMap["components"] = {};
  for (const group of groupsOf(map)) {
    if (group.points.length === 0) {
      const problem = `${group.members[0][0]} was measured at no point at ${formatFrequency(map.frequency)}`;
      throw new InputError(problem, "Measure it, or take its columns out of the file.");
    }
    const data = scatteredOf(map, group);
    const rows = interpolator(data, positions);
    for (const [name] of group.members) {
      const field = new Float64Array((2 * positions.length) / 3);
      for (let point = 0; 2 * point < field.length; point++) {
        basisOf(group, name, targets, point).forEach((weight, axis) => {
          field[2 * point] += weight * rows[data.width * point + 2 * axis];
          field[2 * point + 1] += weight * rows[data.width * point + 2 * axis + 1];
        });
      }
      components[name] = field;
    }
  }
  return { frequency: map.frequency, coordinates: targets.coordinates, points: targets.points, components };
}

/** The map with its gaps interpolated, so that a checkerboard's alternation is not taken for the field's variation. */
export function withoutGaps(map: FieldMap, surface: Surface): FieldMap {
  const known = measuredComponents(map);
  return hasGaps(known) ? interpolateField(known, map, interpolatorOn(surface, "natural")) : known;
}
