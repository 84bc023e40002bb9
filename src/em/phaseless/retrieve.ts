import { max, maxIndex, mean, range, rollup } from "d3-array";
import { adjointOf } from "../../numerics/linalg/block.js";
import { type ComplexMatrix, type ComplexVector, diagonalMatrix } from "../../numerics/linalg/matrix.js";
import { multiply, multiplyVector } from "../../numerics/linalg/product.js";
import { bestGain, magnitudes, norm, quotient, scaled } from "../../numerics/linalg/vector.js";
import { seededRandom, shuffled } from "../../numerics/random.js";
import { length, minus, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { type Dipoles, ELECTRIC, MAGNETIC, rescaled } from "../../scan/dipoles.js";
import { readingCount } from "../../scan/readings.js";
import { type Box, componentsOf, type FieldMap } from "../../scan/scan.js";
import { selectPoints } from "../../scan/select.js";
import { surfaceIndex } from "../../scan/surfaces.js";
import { clearGain, resolvedDistance, widenedWarning, widerBox } from "../inverse/dipole-fit.js";
import { type FitOptions, problemOf, type SourceFit } from "../inverse/fit.js";
import { DRAWS } from "../inverse/inverse.js";
import { learnedDipoles } from "../inverse/learned-prior.js";
import type { Problem } from "../inverse/problem.js";
import { solutionOf } from "../inverse/regularisation.js";
import { fittedReadings, type Sensors, sensorMatrix } from "../inverse/sensors.js";
import { type SingularSystem, singularSystem } from "../inverse/singular-system.js";
import { boxUnits, centreOf, distanceToBox, sidesOf } from "../mesh/box.js";
import { dipoleCount, dipolesOnBox } from "../sources/lattice.js";
import { dipoleModel } from "../sources/model.js";
import { fieldOf, type MagnitudeProblem, misfitOf, resized, withMagnitudes } from "./magnitudes.js";
import { type Answer, type Hints, STARTS, solveMagnitudes } from "./solve.js";

/** Sources fitted to magnitudes. Their overall phase is arbitrary: the strongest reading is given a phase of zero. */
export interface Retrieval extends Omit<SourceFit, "refit" | "fieldAt"> {
  readonly starts: number;
  /** The starts that ended at this answer. */
  readonly agreeing: number;
  /** The largest relative difference at the probes to another answer that fits as well, or that noise leaves open. */
  readonly spread: number;
}

/** The matrix is formed, so a scan is thinned to this many entries, but not below this many readings. */
const LIMIT = { entries: 3e7, fewestRows: 1200 };
/** A wider box is tried while this share of the magnitudes is unexplained, up to so many times. */
const WIDENING = { residual: 0.008, unconfirmed: 0.04, rounds: 5, work: 1.2e7 };
/** The prior is learned up to so many times, while the answer is uncertain by more than this. */
const LEARNING = { rounds: 2, uncertainty: 0.015, decisive: 0.9, otherKind: 0.01 };
/** This many agreeing starts confirm an answer. */
const CONFIRMED = 3;
const POOR_FIT = 0.1;

/** The few hundred combinations of some dipoles that a scan can see, strongest first. */
export interface ReducedBasis {
  readonly dipoles: Dipoles;
  readonly system: SingularSystem;
  /** n×r: the dipoles' coefficients in each combination, scaled so that the strongest has rows of unit length. */
  readonly combinations: ComplexMatrix;
  /** m×r: the rows that each combination gives. */
  readonly fields: ComplexMatrix;
  /** r: their lengths. */
  readonly strengths: Float64Array;
  /** Weaker combinations than this were left out. */
  readonly resolution: number;
}

/** Many dipoles are factored more coarsely, since the time grows with the rank. */
const RESOLUTION = { few: 1e-5, many: 2e-4, dipoles: 1200 };

function basisFrom(
  dipoles: Dipoles,
  matrix: ComplexMatrix,
  resolution: number,
  fieldsOf: (combinations: ComplexMatrix) => ComplexMatrix,
): ReducedBasis {
  const system = singularSystem(matrix, resolution);
  const { values } = system;
  const combinations = system.expand(diagonalMatrix(values.map(() => 1 / values[0])));
  const strengths = values.map((value) => value / values[0]);
  return { dipoles, system, combinations, fields: fieldsOf(combinations), strengths, resolution };
}

function basisOf(wavenumber: number, dipoles: Dipoles, sensors: Sensors): ReducedBasis {
  const matrix = sensorMatrix(sensors, dipoleModel(wavenumber, dipoles));
  const resolution = dipoles.kinds.length > RESOLUTION.dipoles ? RESOLUTION.many : RESOLUTION.few;
  return basisFrom(dipoles, matrix, resolution, (combinations) => multiply(matrix, combinations));
}

/**
 * The basis of the same dipoles with other lengths D. With A ≈ U·Σ·Vᴴ, only the small matrix Σ·Vᴴ·D is factored again.
 */
function reweighed(
  { dipoles: old, system, combinations, fields, strengths, resolution }: ReducedBasis,
  dipoles: Dipoles,
): ReducedBasis {
  const [rank, top] = [strengths.length, system.values[0]];
  const ratios = Float64Array.from(
    old.kinds,
    (_, i) => length(vectorAt(dipoles.directions, i)) / length(vectorAt(old.directions, i)),
  );
  const small = adjointOf(combinations);
  for (let i = 0; i < small.data.length; i++)
    small.data[i] *= top * top * strengths[(i >> 1) % rank] * ratios[Math.floor(i / 2 / rank)];
  return basisFrom(dipoles, small, resolution, (next) => {
    const mix = multiply(small, next);
    return multiply(fields, { ...mix, data: mix.data.map((part, i) => part / strengths[(i >> 1) % rank]) });
  });
}

/** `second` marks the rows of the second component. */
interface PhaselessScan extends Problem, Pick<Hints, "second"> {}

interface Round {
  readonly box: Box;
  readonly basis: ReducedBasis;
  readonly problem: MagnitudeProblem;
  readonly answer: Answer;
  readonly field: ComplexVector;
  readonly residual: number;
  /** Amplitudes as likely as the error: draws of the noise's effect, in turn with the differences to rival answers. */
  readonly errors: readonly ComplexVector[];
  readonly spread: number;
  /** The spread of an earlier round that this one did not resolve. */
  readonly inherited?: number;
}

/** The same sensors, scaled so that each surface's magnitudes have the same rms, and all of them unit length. */
function balanced({ readings, sensors }: Problem, surfaceOf: Int32Array): Sensors {
  const sizes = magnitudes(readings.values).map((size, row) => size * sensors.scales[row]);
  const surface = (row: number): number => surfaceOf[readings.pointIndex[row]];
  const powers = rollup(range(sizes.length), (rows) => mean(rows, (row) => sizes[row] ** 2), surface);
  const weights = sizes.map((_, row) => 1 / Math.sqrt(sizes.length * (powers.get(surface(row)) || 1)));
  return {
    ...sensors,
    scales: sensors.scales.map((scale, row) => scale * weights[row]),
    parts: sensors.parts.map((part) => rescaled(part, (row) => weights[row])),
  };
}

/** The phases of a wave from the box's centre, of one from its whole surface, and of one in between. */
function outgoingWaves({ wavenumber, readings: { probes } }: Problem, box: Box): ComplexVector[] {
  return [0, 0.5, 1].map((share) =>
    Float64Array.from(
      range(probes.kinds.length).flatMap((row) => {
        const point = vectorAt(probes.positions, row);
        const way = (1 - share) * length(minus(point, centreOf(box))) + share * distanceToBox(box, point);
        return [Math.cos(wavenumber * way), -Math.sin(wavenumber * way)];
      }),
    ),
  );
}

function roundOn(scan: PhaselessScan, box: Box, basis: ReducedBasis, earlier?: Round): Round {
  const measured = magnitudes(scan.readings.values).map((size, row) => size * scan.sensors.scales[row]);
  const problem = { fields: basis.fields, strengths: basis.strengths, measured };
  const hints = { guesses: outgoingWaves(scan, box), earlier: earlier?.field, second: scan.second };
  const answer = solveMagnitudes(problem, { ...hints, least: basis.resolution });
  const field = fieldOf(problem, answer.amplitudes);
  const noise = answer.errors(DRAWS).map((draw) => resized(problem, draw));
  const own = resized(problem, answer.amplitudes);
  const rivals = answer.rivals.map((rival) =>
    scaled(rival, bestGain(fieldOf(problem, rival), field)).map((part, i) => part - own[i]),
  );
  const power = (error: ComplexVector): number => (norm(fieldOf(problem, error)) / norm(field)) ** 2;
  return {
    box,
    basis,
    problem,
    answer,
    field,
    residual: Math.sqrt(misfitOf(problem, field)) / norm(measured),
    errors: noise.map((draw, j) => draw.map((part, i) => part + (rivals[j % rivals.length]?.[i] ?? 0))),
    spread: Math.sqrt(Math.max(mean(noise, power) ?? 0, max(rivals, power) ?? 0)),
  };
}

const coefficientsOf = ({ basis, problem }: Round, amplitudes: ComplexVector): ComplexVector =>
  multiplyVector(basis.combinations, resized(problem, amplitudes));

/** Widens the box for as long as that makes the scan clearly more likely. */
function widenedRound(scan: PhaselessScan): Round {
  const { wavenumber, sensors } = scan;
  const rows = sensors.scales.length;
  const roundIn = (box: Box, earlier?: Round): Round => {
    const dipoles = dipolesOnBox(box, wavenumber, resolvedDistance(scan, box));
    return roundOn(scan, box, basisOf(wavenumber, dipoles, sensors), earlier);
  };
  let best = roundIn(scan.box);
  for (let round = 0; round < WIDENING.rounds; round++) {
    // Where the starts disagree, a small residual is more likely a local minimum's than the box's.
    if (best.residual < (best.answer.agreeing < CONFIRMED ? WIDENING.unconfirmed : WIDENING.residual)) break;
    const box = widerBox(scan, best.box, Math.max(2 / wavenumber, 0.17 * Math.max(...sidesOf(best.box))));
    if (!box || rows * dipoleCount(box, wavenumber, resolvedDistance(scan, box)) > WIDENING.work) break;
    const next = roundIn(box, best);
    if (next.answer.evidence < best.answer.evidence + clearGain(rows)) break;
    best = next;
  }
  return best;
}

/**
 * Tries narrower priors on the same dipoles, which leave fewer local minima: electric or magnetic dipoles alone, and then
 * priors learned from the best answer so far. Each is kept if it makes the scan more likely.
 */
function narrowedRound(scan: PhaselessScan, first: Round): Round {
  const plain = first.basis;
  let best = first;
  const improvesWith = (dipoles: Dipoles): boolean => {
    const next = roundOn(scan, best.box, reweighed(plain, dipoles), best);
    if (next.answer.evidence < best.answer.evidence) return false;
    // A prior that picks one of several equally good answers has not shown the others to be wrong.
    const open = Math.max(best.inherited ?? 0, best.answer.rivals.length > 0 ? best.spread : 0);
    best = { ...next, inherited: next.residual < LEARNING.decisive * best.residual ? 0 : open };
    return true;
  };
  for (const kind of [ELECTRIC, MAGNETIC]) {
    if (best.answer.agreeing >= CONFIRMED) break;
    improvesWith(rescaled(plain.dipoles, (i) => (plain.dipoles.kinds[i] === kind ? 1 : LEARNING.otherKind)));
  }
  for (let round = 0; round < LEARNING.rounds; round++) {
    const { basis, answer, spread } = best;
    if (spread < LEARNING.uncertainty && answer.agreeing > 1) break;
    const [coefficients, weight] = [coefficientsOf(best, answer.amplitudes), Math.SQRT2 * answer.weight];
    const learned = learnedDipoles(plain.dipoles, basis.dipoles, scan.wavenumber, basis.system, coefficients, weight);
    if (!improvesWith(learned)) break;
  }
  return best;
}

/** A random part of a scan that is too large for its matrix to be formed. */
function thinned(map: FieldMap, scan: Problem): FieldMap {
  const unknowns = dipoleCount(scan.box, scan.wavenumber, resolvedDistance(scan, scan.box));
  const [rows, points] = [Math.floor(LIMIT.entries / unknowns), map.points.length / 3];
  if (rows >= readingCount(map)) return map;
  if (rows < LIMIT.fewestRows) {
    throw new InputError(
      `without phase, the box may need at most ${LIMIT.entries / LIMIT.fewestRows} unknowns, and this one needs ${unknowns}`,
      `Tighten the box, or measure with phase. ${boxUnits()}`,
    );
  }
  return selectPoints(map, shuffled(range(points), seededRandom(1)).slice(0, (points * rows) / readingCount(map)));
}

/** Fits dipoles on a box to a map of magnitudes on two or more surfaces. */
export function retrievePhase(
  whole: FieldMap,
  box: Box,
  options: Pick<FitOptions, "probe" | "targets"> = {},
): Retrieval {
  const full = problemOf(whole, box, options);
  const map = thinned(whole, full);
  const given = problemOf(map, box, options);
  const firsts = componentsOf(map)[0][1].filter((value, i) => i % 2 === 0 && !Number.isNaN(value)).length;
  const second = Uint8Array.from(given.sensors.scales, (_, row) => Number(row >= firsts));
  const scan = { ...given, sensors: balanced(given, surfaceIndex(map)), second };
  const best = narrowedRound(scan, widenedRound(scan));
  const { basis, problem, answer, field, residual, spread, inherited = 0 } = best;

  const strongest = maxIndex(magnitudes(scan.readings.values));
  const [re, im] = field.subarray(2 * strongest);
  const turn = quotient([Math.hypot(re, im), 0], [re, im]);
  const coefficients = scaled(coefficientsOf(best, answer.amplitudes), turn);
  const model = dipoleModel(scan.wavenumber, basis.dipoles);
  // The L-curve is that of the readings with their retrieved phase.
  const completed = withMagnitudes(problem.measured, field);
  const projected = multiplyVector(basis.fields, completed, { adjoint: true }).map(
    (part, i) => part / basis.strengths[i >> 1],
  );
  const { values } = basis.system;
  const linear = solutionOf({ values, projected, expand: (c) => c }, completed, { noise: residual });
  const warnings = [
    map !== whole && `Without phase, only ${readingCount(map)} of the ${readingCount(whole)} readings were used.`,
    best.box !== box && widenedWarning(best.box),
    residual > POOR_FIT &&
      `The sources leave ${(100 * residual).toFixed(0)} % of the magnitudes unexplained. Check the box, the distance between the surfaces, and that the source's level did not change.`,
  ];
  return {
    ...linear,
    chosen: { ...linear.chosen, weight: answer.weight, residual },
    coefficients,
    model,
    warnings: warnings.filter((warning) => warning !== false),
    starts: STARTS,
    agreeing: answer.agreeing,
    spread: Math.max(spread, inherited),
    residual() {
      const fitted = fittedReadings(full.sensors, model, coefficients);
      return withMagnitudes(magnitudes(full.readings.values), fitted).map((part, i) => part - fitted[i]);
    },
    errors: () => ({
      draws: best.errors.map((error) => scaled(coefficientsOf(best, error), turn)),
      even: Math.hypot(residual, inherited),
    }),
  };
}
