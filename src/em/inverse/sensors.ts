import { ETA } from "../../numerics/constants.js";
import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Vector3 } from "../../numerics/vector3.js";
import { perpendiculars, plus, stretched, unit, vectorAt } from "../../numerics/vector3.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";
import type { SourceModel } from "../sources/model.js";

/** The rows of the inverse problem. A reading of H counts as η·H, so that E and H in one scan weigh alike. */
export interface Sensors {
  /** m point probes each: a row is the sum of what they read. */
  readonly parts: readonly Dipoles[];
  /** m: from a reading to its row. */
  readonly scales: Float64Array;
}

/** Both rules below have this many points and are exact to degree 5. */
const RULE_POINTS = 7;

/** A loop reads the mean normal H over its disc. */
function loopPoint(axis: Vector3, part: number): [offset: Vector3, weight: number] {
  if (part === 0) return [[0, 0, 0], 1 / 4];
  const [u, v] = perpendiculars(axis);
  const angle = (part * Math.PI) / 3;
  return [stretched(plus(stretched(u, Math.cos(angle)), v, Math.sin(angle)), Math.sqrt(2 / 3)), 1 / 8];
}

/** A short dipole reads E along its arms, weighted by a current that falls linearly to their ends. */
function dipolePoint(axis: Vector3, part: number): [offset: Vector3, weight: number] {
  if (part === 0) return [[0, 0, 0], 7 / 12];
  return [stretched(axis, (-1) ** part * Math.sqrt(2 / 5)), 5 / 72];
}

/** `size` is the diameter of a loop, for readings of H, and the length of a dipole, for E. Zero is an ideal probe. */
export function sensorsOf(probes: Dipoles, size = 0): Sensors {
  const { kinds } = probes;
  const scales = Float64Array.from(kinds, (kind) => (kind === MAGNETIC ? ETA : 1));
  const directions = probes.directions.map((value, i) => value * scales[Math.floor(i / 3)]);
  if (size === 0) return { parts: [{ ...probes, directions }], scales };
  const parts = Array.from({ length: RULE_POINTS }, (_, part) => {
    const moved = { kinds, positions: probes.positions.slice(), directions: directions.slice() };
    kinds.forEach((kind, row) => {
      const direction = vectorAt(directions, row);
      const [offset, weight] = (kind === MAGNETIC ? loopPoint : dipolePoint)(unit(direction), part);
      moved.positions.set(plus(vectorAt(probes.positions, row), offset, size / 2), 3 * row);
      moved.directions.set(stretched(direction, weight), 3 * row);
    });
    return moved;
  });
  return { parts, scales };
}

export function rowValues({ scales }: Sensors, readings: ComplexVector): ComplexVector {
  return readings.map((value, i) => value * scales[i >> 1]);
}

/** The sum of a result over the items, in the first one's storage. */
export function sumOver<T>(items: readonly T[], result: (item: T) => ComplexVector): ComplexVector {
  const total = result(items[0]);
  for (const item of items.slice(1)) {
    const more = result(item);
    for (let i = 0; i < total.length; i++) total[i] += more[i];
  }
  return total;
}

export function sensorMatrix({ parts, scales }: Sensors, model: SourceModel): ComplexMatrix {
  return { rows: scales.length, columns: model.unknowns, data: sumOver(parts, (part) => model.matrix(part).data) };
}

/** The readings less what the sources give, in the readings' own units. */
export function residualOf(
  { parts, scales }: Sensors,
  model: SourceModel,
  coefficients: ComplexVector,
  readings: ComplexVector,
): ComplexVector {
  return sumOver(parts, (part) => model.field(part, coefficients)).map((row, i) => readings[i] - row / scales[i >> 1]);
}
