import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { conjugated } from "../../numerics/linalg/vector.js";
import { dot, length, minus, vectorAt } from "../../numerics/vector3.js";
import { option } from "../../runtime/option-names.js";
import type { Dipoles } from "../../scan/dipoles.js";
import type { Readings } from "../../scan/readings.js";
import type { Box } from "../../scan/scan.js";
import { centreOf } from "../mesh/box.js";
import { type Attempt, type Problem, residualOf } from "./problem.js";
import { mostLikely } from "./regularisation.js";
import { rowValues } from "./sensors.js";

/** Rows whose neighbour is sought: enough to measure a correlation to 0.03. */
const ANCHORS = 600;
/** Below this residual, what the sources leave unexplained is of no account. */
const NEGLIGIBLE = 0.005;

export function conjugateWarning(): string {
  return `The waves in this scan seem to travel towards the device, as in data with exp(-jwt). If so, read it with ${option("conjugate")}.`;
}

/** Some rows, each with the nearest row elsewhere that reads much the same component. */
function neighbourPairs({ positions, directions, kinds }: Dipoles): [number, number][] {
  const pairs: [number, number][] = [];
  for (let row = 0; row < kinds.length; row += Math.ceil(kinds.length / ANCHORS)) {
    const [x, y, z] = vectorAt(positions, row);
    let [nearest, least] = [-1, Number.POSITIVE_INFINITY];
    for (let other = 0; other < kinds.length; other++) {
      const squared =
        (positions[3 * other] - x) ** 2 + (positions[3 * other + 1] - y) ** 2 + (positions[3 * other + 2] - z) ** 2;
      if (squared >= least || squared === 0 || kinds[other] !== kinds[row]) continue;
      if (dot(vectorAt(directions, row), vectorAt(directions, other)) > 0.7) [nearest, least] = [other, squared];
    }
    if (nearest >= 0) pairs.push([row, nearest]);
  }
  return pairs;
}

/** conj(vᵢ)·vⱼ */
function crossPower(v: ComplexVector, i: number, j: number): [re: number, im: number] {
  return [v[2 * i] * v[2 * j] + v[2 * i + 1] * v[2 * j + 1], v[2 * i] * v[2 * j + 1] - v[2 * i + 1] * v[2 * j]];
}

/** Whether the residual is more than noise: large, and alike at neighbouring points. */
export function isResidualCorrelated(attempt: Attempt, problem: Problem): boolean {
  if (attempt.solution.chosen.residual < NEGLIGIBLE) return false;
  const residual = rowValues(problem.sensors, residualOf(attempt, problem));
  let [shared, power] = [0, 0];
  for (const [i, j] of neighbourPairs(problem.readings.probes)) {
    shared += crossPower(residual, i, j)[0];
    power += (crossPower(residual, i, i)[0] + crossPower(residual, j, j)[0]) / 2;
  }
  return shared > 0.12 * power;
}

/** Whether the sources explain the conjugate of the readings clearly better than the readings. */
export function prefersConjugate({ inverse, solution }: Attempt, problem: Problem): boolean {
  const { values } = problem.readings;
  const conjugate = inverse.solve(conjugated(values));
  const [asRead, turned] = [mostLikely(solution.curve), mostLikely(conjugate.curve)];
  // A collimated beam from a box that is too small fits badly either way, and the less bad way means nothing.
  const fits = turned.residual < Math.max(0.05, asRead.residual / 2);
  return fits && turned.evidence - asRead.evidence > 10 + 0.025 * values.length;
}

/** Whether the phase rises with the distance from the device, where an outgoing wave's falls. It needs no fit. */
export function phaseRunsInward({ probes, values }: Readings, box: Box, wavenumber: number): boolean {
  const range = (row: number): number => length(minus(vectorAt(probes.positions, row), centreOf(box)));
  let [rise, total, power] = [0, 0, 0];
  for (const [i, j] of neighbourPairs(probes)) {
    const [re, im] = crossPower(values, i, j);
    const expected = Math.sin(wavenumber * (range(j) - range(i)));
    rise += im * expected;
    total += Math.hypot(re, im) * expected ** 2;
    power += Math.hypot(re, im);
  }
  // On a sphere about the device all distances are alike, and say nothing.
  return total > 0.01 * power && rise > 0.2 * total;
}
