import { range } from "d3-array";
import { type Dipoles, MAGNETIC, rescaled, selectDipoles } from "../../scan/dipoles.js";
import { facing } from "../../scan/grid.js";
import type { Box } from "../../scan/scan.js";
import { boxOption, boxUnits, clearanceOf, independentWaves, sectionOf, sidesOf, widenedAcross } from "../mesh/box.js";
import { dipoleCount, dipolesOnBox, dipolesUnderLattice } from "../sources/lattice.js";
import { dipoleModel } from "../sources/model.js";
import { chooseInverse, isDense, iterativeInverse, refuseTooMany } from "./inverse.js";
import { learnedDipoles } from "./learned-prior.js";
import { type Attempt, attemptWith, type Problem } from "./problem.js";
import { mostLikely } from "./regularisation.js";
import { isResidualCorrelated, prefersConjugate } from "./symptoms.js";

/** A scan is close below both of these heights: in steps, and in wavelengths. */
const CLOSE = { steps: 1.5, wavelengths: 0.2 };
/** A board is no thicker than this many wavelengths, and at least this many steps wide. */
const BOARD = { thickness: 0.15, steps: 6 };
/** In steps: how far below the scan the sheet lies at least. The H of a magnetic current has finer detail than its E. */
const DEPTH = { e: 0.75, h: 1.15 };
/** The strength of the electric currents against the magnetic ones. */
const ELECTRIC_SHARE = 0.1;
/** Past this many points, the sheet has one node under each and not four. */
const MANY_POINTS = 20_000;

/**
 * The sources for a plane that lies so close over a flat device that it undersamples the evanescent field. Dipoles of
 * every kind on the box would explain such a scan by detail between its points, which then wrongly dies away with height.
 * A fine sheet of mostly magnetic current, as on a copper plane, expects a smoother field. Undefined for other scans.
 */
function closeScanSheet({ geometry, box, wavenumber, readings: { probes } }: Problem): Dipoles | undefined {
  const { step, grid, level } = geometry;
  const front = facing(geometry, box);
  const [wavelength, height] = [(2 * Math.PI) / wavenumber, clearanceOf(box, probes.positions)];
  if (!front || !grid || height >= Math.min(CLOSE.steps * step, CLOSE.wavelengths * wavelength)) return undefined;
  const isBoard = sidesOf(box).every((side, axis) =>
    axis === front.axis ? side < BOARD.thickness * wavelength : side > BOARD.steps * step,
  );
  if (!isBoard) return undefined;
  const fine = grid.pointAt.length <= MANY_POINTS;
  const least = !fine ? CLOSE.steps : probes.kinds[0] === MAGNETIC ? DEPTH.h : DEPTH.e;
  const depth = Math.max(height, least * step);
  const margin = 2 * (depth + sidesOf(box)[front.axis]);
  const sheet = widenedAcross(sectionOf(box, front.axis, level - front.sign * depth), front.axis, margin);
  const all = dipolesUnderLattice(sheet, wavenumber, (fine ? 0.8 : 1.6) * step, probes);
  if (!all) return undefined;
  const tangential = range(all.kinds.length).filter((i) => all.directions[3 * i + front.axis] === 0);
  return selectDipoles(
    rescaled(all, (i) => (all.kinds[i] === MAGNETIC ? 1 : ELECTRIC_SHARE)),
    tangential,
  );
}

export interface DipoleOptions {
  /** False keeps the dipoles on the stated box and equally likely, whatever the scan says. */
  readonly adapt?: boolean;
  /** Lets a plane be fitted by iteration where that is much faster. `freedom` then says little, and `refit` is slow. */
  readonly iterate?: boolean;
}

/** A close probe asks for more dipoles than radiation needs. It gets this many, or as many as there are readings. */
const GENEROUS = 2500;
/** Plentiful readings gain nothing from a learned prior, and on large problems it would treble the time. */
const LEARNING = { rows: 2000, work: 2.5e9 };
/** Learning goes on while a round adds this much evidence for each reading. */
const ROUNDS = { gain: 0.1, underdetermined: 5, otherwise: 2 };
const ITERATED = { work: 8e9, readingsAWave: 6, residual: 0.005 };
const KRYLOV_LIMITS = { iterations: 130, stall: 0.995 };
const WIDENING = { rounds: 8, cheapRows: 1000, cheapResidual: 0.015 };

/** The distance from the box at which its dipoles can afford to give a smooth field. */
export function resolvedDistance({ wavenumber, readings, targets }: Problem, box: Box): number {
  const { positions, kinds } = readings.probes;
  const toScan = clearanceOf(box, positions);
  const allowed = Math.max(GENEROUS, kinds.length, dipoleCount(box, wavenumber, toScan + 1 / wavenumber));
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

/** A box with a margin, but none towards a planar scan. Undefined if it comes twice as near to a point as the given one. */
export function widerBox(
  { geometry, readings, targets, box: given }: Problem,
  box: Box,
  margin: number,
): Box | undefined {
  const wider = widenedAcross(box, facing(geometry, given)?.axis, margin);
  const room = (of: Box): number => Math.min(clearanceOf(of, readings.probes.positions), clearanceOf(of, targets));
  return room(wider) < room(given) / 2 ? undefined : wider;
}

/** The log evidence by which a wider box must beat a narrower one. */
export function clearGain(rows: number): number {
  return 10 + 0.02 * rows;
}

export function widenedWarning(box: Box): string {
  return `Part of the field comes from outside the box, so the sources fill ${boxOption(box)}.`;
}

/** Widens a box that leaves part of the field unexplained, for as long as that makes the scan clearly more likely. */
function widenedAttempt(problem: Problem, first: Attempt): Attempt {
  const { wavenumber, sensors } = problem;
  const rows = sensors.scales.length;
  // A small problem is tried wider on less suspicion, as that costs little.
  const suspect = rows <= WIDENING.cheapRows && first.solution.chosen.residual > WIDENING.cheapResidual;
  if (!suspect && !isResidualCorrelated(first, problem)) return first;
  let [best, box] = [first, problem.box];
  for (let round = 0; round < WIDENING.rounds; round++) {
    // A quarter of a wavelength, or a stride of the box's size while much of the field is missing.
    const stride = Math.min(0.15, best.solution.chosen.residual / 2) * Math.max(...sidesOf(box));
    const wider = widerBox(problem, box, Math.max(1.5 / wavenumber, stride));
    if (!wider) break;
    const distance = resolvedDistance(problem, wider);
    if (!isDense(rows, dipoleCount(wider, wavenumber, distance))) break;
    const next = attemptOn(problem, dipolesOnBox(wider, wavenumber, distance));
    if (evidenceOf(next) < evidenceOf(best) + clearGain(rows)) break;
    [best, box] = [{ ...next, warnings: [widenedWarning(wider)] }, wider];
  }
  return best;
}

function learnedAttempt(problem: Problem, first: Attempt): Attempt {
  const base = first.inverse.model.points.dipoles;
  const [rows, unknowns] = [problem.sensors.scales.length, base.kinds.length];
  if (rows > LEARNING.rows || rows * unknowns * Math.min(rows, unknowns) > LEARNING.work) return first;
  let best = first;
  const rounds = rows < unknowns ? ROUNDS.underdetermined : ROUNDS.otherwise;
  for (let round = 0; round < rounds; round++) {
    const { model, system } = best.inverse;
    if (!system) break;
    const { coefficients, curve } = best.solution;
    const { weight } = mostLikely(curve);
    const learned = learnedDipoles(base, model.points.dipoles, problem.wavenumber, system, coefficients, weight);
    const next = attemptOn(problem, learned);
    const gain = evidenceOf(next) - evidenceOf(best);
    if (gain > 0) best = { ...next, warnings: first.warnings };
    if (!(gain > ROUNDS.gain * rows)) break;
  }
  return best;
}

/**
 * A noisy, well-sampled plane needs no factored matrix: a few dozen products by FFT reach its noise. Undefined where the
 * factors are cheap, or are needed because the scan is very clean or shows more than the box explains.
 */
function iteratedAttempt(problem: Problem, distance: number): Attempt | undefined {
  const { box, wavenumber, readings, sensors } = problem;
  const [rows, unknowns] = [sensors.scales.length, dipoleCount(box, wavenumber, distance)];
  const plentiful = rows > ITERATED.readingsAWave * independentWaves(box, (2 * Math.PI) / wavenumber, false);
  if (!plentiful || sensors.parts.length > 1 || rows * unknowns * Math.min(rows, unknowns) < ITERATED.work)
    return undefined;
  const dipoles = dipolesUnderLattice(box, wavenumber, distance, readings.probes, 0);
  if (!dipoles) return undefined;
  const attempt = attemptWith(iterativeInverse(dipoleModel(wavenumber, dipoles), sensors, KRYLOV_LIMITS), problem);
  const { converged, chosen } = attempt.solution;
  const reachedNoise = converged && chosen.residual > ITERATED.residual;
  return reachedNoise && !isResidualCorrelated(attempt, problem) ? attempt : undefined;
}

/** Dipoles on the box. */
export function fitDipoles(problem: Problem, { adapt = true, iterate = false }: DipoleOptions): Attempt {
  const { box, wavenumber } = problem;
  const { probes } = problem.readings;
  refuseTooMany(
    dipoleCount(box, wavenumber, Number.POSITIVE_INFINITY),
    `Check the frequency and the box. ${boxUnits()}`,
  );
  const distance = resolvedDistance(problem, box);
  // A small device keeps its box: its dipoles are dense enough, and a learned prior finds where they are strong.
  const small = probes.kinds.length <= LEARNING.rows && distance < 1.5 * clearanceOf(box, probes.positions);
  const sheet = adapt && !small && closeScanSheet(problem);
  if (sheet) return learnedAttempt(problem, attemptOn(problem, sheet));
  const dense = isDense(probes.kinds.length, dipoleCount(box, wavenumber, distance));
  const iterated = dense && iterate && iteratedAttempt(problem, distance);
  if (iterated) return iterated;
  const aligned = dense ? undefined : dipolesUnderLattice(box, wavenumber, distance, probes);
  const first = attemptOn(problem, aligned ?? dipolesOnBox(box, wavenumber, distance));
  if (!adapt || !first.inverse.system || prefersConjugate(first, problem)) return first;
  return learnedAttempt(problem, widenedAttempt(problem, first));
}
