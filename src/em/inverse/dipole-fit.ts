import { millimetres } from "../../numerics/units.js";
import { byAxis } from "../../numerics/vector3.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { facing } from "../../scan/grid.js";
import type { Box } from "../../scan/scan.js";
import { clearanceOf, sidesOf, widened } from "../mesh/box.js";
import { dipoleCount, dipolesOnBox } from "../sources/lattice.js";
import { dipoleModel } from "../sources/model.js";
import { dipolesUnderLattice } from "../sources/sheets.js";
import { chooseInverse, isDense, refuseTooMany } from "./choose-inverse.js";
import { learnedDipoles } from "./learned-prior.js";
import { type Attempt, attemptWith, type Problem } from "./problem.js";
import { mostLikely } from "./regularisation.js";
import { leavesField, prefersConjugate } from "./symptoms.js";

/** A close probe asks for more dipoles than radiation needs. It gets this many, or as many as there are readings. */
const GENEROUS = 2500;
/** Plentiful readings gain nothing from a learned prior, and on large problems it would treble the time. */
const LEARNING = { rows: 2000, work: 2.5e9 };
/** Learning goes on while a round adds this much evidence for each reading. */
const ROUNDS = { gain: 0.1, underdetermined: 5, otherwise: 2 };
const WIDENING = { rounds: 8, cheapRows: 1000, cheapResidual: 0.015 };

function resolvedDistance({ wavenumber, readings, targets }: Problem, box: Box): number {
  const toScan = clearanceOf(box, readings.probes.positions);
  const allowed = Math.max(
    GENEROUS,
    readings.probes.kinds.length,
    dipoleCount(box, wavenumber, toScan + 1 / wavenumber),
  );
  let distance = Math.min(toScan, Math.max(toScan / 3, clearanceOf(box, targets)));
  while (dipoleCount(box, wavenumber, distance) > allowed) distance *= 1.1;
  return distance;
}

function attemptOn(problem: Problem, dipoles: Dipoles): Attempt {
  return attemptWith(chooseInverse(dipoleModel(problem.wavenumber, dipoles), problem.sensors), problem);
}

function evidenceOf({ solution }: Attempt): number {
  return mostLikely(solution.curve).evidence;
}

/** Widens a box that leaves part of the field unexplained, for as long as that makes the scan clearly more likely. */
function widenedAttempt(problem: Problem, first: Attempt): Attempt {
  const { wavenumber, readings, sensors, geometry, targets } = problem;
  const rows = sensors.scales.length;
  const across = facing(geometry, problem.box)?.axis;
  const room = Math.min(...[readings.probes.positions, targets].map((points) => clearanceOf(problem.box, points)));
  // A small problem is tried wider on less suspicion, as that costs little.
  const suspect = rows <= WIDENING.cheapRows && first.solution.chosen.residual > WIDENING.cheapResidual;
  if (!suspect && !leavesField(first.inverse, sensors, readings, first.solution)) return first;
  let [best, box] = [first, problem.box];
  for (let round = 0; round < WIDENING.rounds; round++) {
    // A quarter of a wavelength, or a stride of the box's size while much of the field is missing.
    const margin = Math.max(
      1.5 / wavenumber,
      Math.min(0.15, best.solution.chosen.residual / 2) * Math.max(...sidesOf(box)),
    );
    const wider = widened(
      box,
      byAxis((axis) => (axis === across ? 0 : margin)),
    );
    if ([readings.probes.positions, targets].some((points) => clearanceOf(wider, points) < room / 2)) break;
    const distance = resolvedDistance(problem, wider);
    if (!isDense(rows, dipoleCount(wider, wavenumber, distance))) break;
    const next = attemptOn(problem, dipolesOnBox(wider, wavenumber, distance));
    if (evidenceOf(next) < evidenceOf(best) + 10 + 0.02 * rows) break;
    const warning = `Part of the field comes from outside the box, so the sources fill --box=${millimetres([...wider.min, ...wider.max])}.`;
    [best, box] = [{ ...next, warnings: [warning] }, wider];
  }
  return best;
}

function learnedAttempt(problem: Problem, first: Attempt): Attempt {
  const base = first.inverse.model.points.dipoles;
  const [rows, unknowns] = [problem.sensors.scales.length, base.kinds.length];
  if (rows > LEARNING.rows || rows * unknowns * Math.min(rows, unknowns) > LEARNING.work) return first;
  let best = first;
  const rounds = rows < unknowns ? ROUNDS.underdetermined : ROUNDS.otherwise;
  for (let round = 0; round < rounds && best.inverse.system; round++) {
    const current = best.inverse.model.points.dipoles;
    const next = attemptOn(
      problem,
      learnedDipoles(base, current, problem.wavenumber, best.inverse.system, best.solution),
    );
    const gain = evidenceOf(next) - evidenceOf(best);
    if (gain > 0) best = { ...next, warnings: first.warnings };
    if (!(gain > ROUNDS.gain * rows)) break;
  }
  return best;
}

/** Dipoles on the box. Unless `adapt` is false, the scan may widen the box and reweigh the dipoles. */
export function fitDipoles(problem: Problem, adapt: boolean): Attempt {
  const { box, wavenumber, readings } = problem;
  refuseTooMany(
    dipoleCount(box, wavenumber, Number.POSITIVE_INFINITY),
    "Check that --box is in mm and that the frequency is right.",
  );
  const distance = resolvedDistance(problem, box);
  const dense = isDense(readings.probes.kinds.length, dipoleCount(box, wavenumber, distance));
  const aligned = dense ? undefined : dipolesUnderLattice(box, wavenumber, distance, problem.sensors.parts[0]);
  const first = attemptOn(problem, aligned ?? dipolesOnBox(box, wavenumber, distance));
  if (!adapt || !first.inverse.system || prefersConjugate(first.inverse, readings, first.solution)) return first;
  return learnedAttempt(problem, widenedAttempt(problem, first));
}
