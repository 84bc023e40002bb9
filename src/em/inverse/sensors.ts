import { pairs, range } from "d3-array";
import { ETA } from "../../numerics/constants.js";
import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import { type Complex, scaled } from "../../numerics/linalg/vector.js";
import { dot, perpendiculars, plus, stretched, unit, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { blankDipoles, type Dipoles, MAGNETIC, rescaled } from "../../scan/dipoles.js";
import { type Aim, frameAt, type Probe } from "../probe/probe.js";
import type { EquivalentSources } from "../sources/model.js";

/** The rows of the inverse problem. A reading of H counts as η·H, so that E and H in one scan weigh alike. */
export interface Sensors {
  /** A row is the weighted sum of what the parts read. */
  readonly parts: readonly SensorPart[];
  /** m: from a reading to its row. */
  readonly scales: Float64Array;
  /** Stretches of rows, as first and end, within each of which a part of a planar scan lies on one lattice. */
  readonly runs: readonly (readonly [number, number])[];
}

/** m point probes, one for each row. */
export interface SensorPart extends Dipoles {
  /** 1 unless given. */
  readonly weight?: Complex;
}

/**
 * How a probe differs from an ideal one. A number is its size in metres: the diameter of a loop, for readings of H, or
 * the length of a dipole, for E.
 */
export type ProbeModel = number | { readonly probe: Probe; readonly aim: Aim };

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

/** Each of a probe's dipoles, as it stands at every reading. */
function turnedParts(probes: Dipoles, probe: Probe, aim: Aim): SensorPart[] {
  const frames = Array.from(probes.kinds, (_, row) => frameAt(probes, row, aim));
  return probe.map(({ offset, direction, kind, weight }) => {
    const [positions, directions] = [probes.positions.slice(), new Float64Array(probes.positions.length)];
    frames.forEach((frame, row) => {
      for (let i = 0; i < 9; i++) {
        const [own, axis] = [Math.floor(i / 3), i % 3];
        positions[3 * row + axis] += frame[own][axis] * offset[own];
        directions[3 * row + axis] += frame[own][axis] * direction[own] * (kind === MAGNETIC ? ETA : 1);
      }
    });
    return { positions, directions, kinds: probes.kinds.map(() => kind), weight };
  });
}

/** A probe is turned for each component, which shifts its dipoles. On a curved scan it turns at every row. */
function runsOf({ directions, kinds }: Dipoles): [number, number][] {
  const turns = range(1, kinds.length).filter(
    (row) => dot(vectorAt(directions, row), vectorAt(directions, row - 1)) < 1,
  );
  return pairs([0, ...(turns.length < 6 ? turns : []), kinds.length]);
}

export function sensorsOf(probes: Dipoles, model: ProbeModel = 0): Sensors {
  const { kinds } = probes;
  const scales = Float64Array.from(kinds, (kind) => (kind === MAGNETIC ? ETA : 1));
  if (typeof model === "object")
    return { parts: turnedParts(probes, model.probe, model.aim), scales, runs: runsOf(probes) };
  const runs = [[0, kinds.length] as const];
  const ideal = rescaled(probes, (row) => scales[row]);
  if (model === 0) return { parts: [ideal], scales, runs };
  const parts = Array.from({ length: RULE_POINTS }, (_, part) => {
    const moved = blankDipoles(kinds.length);
    kinds.forEach((kind, row) => {
      const direction = vectorAt(ideal.directions, row);
      const [offset, weight] = (kind === MAGNETIC ? loopPoint : dipolePoint)(unit(direction), part);
      moved.positions.set(plus(vectorAt(probes.positions, row), offset, model / 2), 3 * row);
      moved.directions.set(stretched(direction, weight), 3 * row);
    });
    return { ...moved, kinds };
  });
  return { parts, scales, runs };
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

/** What a part reads, as its share of the rows. */
export function weighed({ weight }: SensorPart, values: ComplexVector): ComplexVector {
  return weight ? scaled(values, weight) : values;
}

/** The rows, from what each part reads. */
function readBy({ parts }: Sensors, read: (part: Dipoles) => ComplexVector): ComplexVector {
  return sumOver(parts, (part) => weighed(part, read(part)));
}

export function sensorMatrix(sensors: Sensors, model: EquivalentSources): ComplexMatrix {
  const data = readBy(sensors, (part) => model.matrix(part).data);
  return { rows: sensors.scales.length, columns: model.unknowns, data };
}

/** What the sources give, in the readings' own units. */
export function fittedReadings(sensors: Sensors, model: EquivalentSources, coefficients: ComplexVector): ComplexVector {
  return readBy(sensors, (part) => model.field(part, coefficients)).map((row, i) => row / sensors.scales[i >> 1]);
}
