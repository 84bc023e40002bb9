import { greatest, mean, range, sort } from "d3-array";
import { solveTriangular } from "../../numerics/linalg/cholesky.js";
import { hermitianEigen } from "../../numerics/linalg/eigen.js";
import {
  asColumn,
  type ComplexMatrix,
  type ComplexVector,
  columnAt,
  diagonalMatrix,
  matrixOfColumns,
} from "../../numerics/linalg/matrix.js";
import { gram, multiply, multiplyVector } from "../../numerics/linalg/product.js";
import { gatherRows, joined, norm, scaled } from "../../numerics/linalg/vector.js";
import { factorWithNoise, gaussianMatrix } from "../../numerics/linear-model.js";
import { seededRandom } from "../../numerics/random.js";
import { alternate, reflect } from "./iterations.js";
import {
  costOf,
  descend,
  distanceBetween,
  fieldOf,
  type MagnitudeProblem,
  type Minimum,
  resized,
  sampled,
  strongerThan,
  withMagnitudes,
} from "./magnitudes.js";

/** The regularisation weight of the search. A larger one draws every start to the same wrong, smooth answer. */
const SEARCH_WEIGHT = 0.02;
/** The relaxation falls from the first figure, at which the iteration wanders, to the second, at which it settles. */
const RELAXATION = { first: 0.97, last: 0.7 };
/** A lifted start is this many fields, whose powers add. */
const RANK = 3;
/** The share by which all but the strongest of them shrink in an iteration rises from the first figure to the second. */
const SQUEEZE = { first: 5e-4, last: 0.2 };
const MOMENTUM = 0.9;
const ITERATIONS = { spectral: 25, reflecting: 150, lifted: 150, settling: 40 };

/** Iterations between the fields that the sources can make and those that have the measured magnitudes. */
interface Search {
  /** The spectral start: the field that is largest where the readings are unexpectedly large. */
  spectralStart(): ComplexVector;
  /** From each field, by reflections, which climb out of most local minima. */
  reflect(starts: readonly ComplexVector[]): ComplexVector[];
  /**
   * From each `RANK` fields to one. Several fields whose powers add have ways round the local minima of a single one, as
   * in a convex relaxation. They are gradually squeezed into one.
   */
  lift(starts: readonly ComplexVector[]): ComplexVector[];
  /** From each field downhill. Gives the amplitudes that it ends at. */
  settle(starts: readonly ComplexVector[]): ComplexVector[];
}

const inRows = (rows: number, data: ComplexVector): ComplexMatrix => ({ rows, columns: data.length / 2 / rows, data });
const columnsOf = (matrix: ComplexMatrix): ComplexVector[] => range(matrix.columns).map((j) => columnAt(matrix, j));

/** In each `RANK` columns, shrinks in place all but their strongest combination, which it gives. */
function squeeze({ rows, columns, data }: ComplexMatrix, share: number): ComplexVector[] {
  return range(0, columns, RANK).map((first) => {
    const group = { rows, columns: RANK, data: data.subarray(2 * rows * first, 2 * rows * (first + RANK)) };
    const mix = asColumn(columnAt(hermitianEigen(gram(group, "columns")).vectors, 0));
    const strongest = multiply(group, mix);
    const kept = multiply(strongest, mix, { adjointB: true }).data;
    for (let i = 0; i < kept.length; i++) group.data[i] += share * (kept[i] - group.data[i]);
    return strongest.data;
  });
}

function searchIn({ fields, measured }: MagnitudeProblem): Search {
  // With L·Lᴴ = BᴴB + α² and Q = B·L⁻ᴴ, the regularised fit of a field z is Q·Qᴴ·z.
  const factor = factorWithNoise(gram(fields, "columns"), SEARCH_WEIGHT ** 2);
  const identity = diagonalMatrix(new Float64Array(factor.rows).fill(1));
  const toAmplitudes = solveTriangular(factor, identity, { adjoint: true });
  const q = multiply(fields, toAmplitudes);
  const sized = (data: ComplexVector, rank = 1): ComplexVector => withMagnitudes(measured, data, rank);
  const shares = (data: ComplexVector): ComplexVector => multiply(q, inRows(q.rows, data), { adjointA: true }).data;
  const made = (data: ComplexVector): ComplexVector => multiply(q, inRows(q.columns, data)).data;
  const fitted = (data: ComplexVector): ComplexVector => made(shares(data));
  return {
    spectralStart() {
      const expected = new Float64Array(q.rows);
      for (let i = 0; i < fields.data.length; i++) expected[(i >> 1) % q.rows] += fields.data[i] ** 2;
      const surprise = measured.map((size, i) => (size * size) / (expected[i] || 1));
      const usual = mean(surprise) ?? 1;
      const arbitrary = new Float64Array(2 * q.columns).map((_, i) => Math.cos(i * i));
      let field = multiplyVector(q, arbitrary);
      for (let pass = 0; pass < ITERATIONS.spectral; pass++) {
        const stressed = field.map((part, i) => (part * surprise[i >> 1]) / (surprise[i >> 1] + usual));
        field = fitted(scaled(stressed, [1 / norm(stressed), 0]));
      }
      return field;
    },
    reflect(starts) {
      const relaxationAt = (progress: number): number =>
        RELAXATION.first + (RELAXATION.last - RELAXATION.first) * progress ** 2;
      const ends = reflect({ measured: sized, explained: fitted }, joined(starts), ITERATIONS.reflecting, relaxationAt);
      return columnsOf(inRows(q.rows, ends));
    },
    lift(starts) {
      let strongest: ComplexVector[] = [];
      const project = (data: ComplexVector, round: number): ComplexVector => {
        const next = inRows(q.columns, shares(sized(made(data), RANK)));
        strongest = squeeze(next, SQUEEZE.first * (SQUEEZE.last / SQUEEZE.first) ** (round / ITERATIONS.lifted));
        return next.data;
      };
      alternate(project, shares(sized(joined(starts), RANK)), ITERATIONS.lifted, () => MOMENTUM);
      return columnsOf(multiply(q, matrixOfColumns(strongest)));
    },
    settle(starts) {
      const project = (data: ComplexVector): ComplexVector => shares(sized(made(data)));
      const settled = alternate(project, shares(sized(joined(starts))), ITERATIONS.settling, () => MOMENTUM);
      return columnsOf(multiply(toAmplitudes, inRows(q.columns, settled)));
    },
  };
}

export interface Hints {
  /** Fields over all rows whose phases are worth a start each. Random starts make up the number. */
  readonly guesses: readonly ComplexVector[];
  /** An earlier answer, as a field. It is followed too, but is no independent start. */
  readonly earlier?: ComplexVector;
  /** For each row, whether it reads the second component: the magnitudes tie its phase only loosely to the first's. */
  readonly second: Uint8Array;
  /** The least weight that the columns support. */
  readonly least: number;
}

export interface Answer extends Minimum {
  /** How many of the `STARTS` ended here. */
  readonly agreeing: number;
  /** The amplitudes of other minima that explain the magnitudes about as well. */
  readonly rivals: readonly ComplexVector[];
}

export const STARTS = 8;
/** Fields that differ by less than this are one answer. */
const SAME = 0.1;
/** The search looks at this many rows for each column that it uses, and at no fewer than the second figure. */
const ROWS = { aColumn: 6, fewest: 1500 };
/** The search's best answers are refined, up to this many, while their cost is within this factor of the least. */
const REFINED = { most: 4, cost: 1.5 };
const STEPS = { each: 16, best: 8 };
/** A minimum whose cost is within this factor of the least fits as well. */
const AS_GOOD = 1.03;

interface Candidate {
  readonly amplitudes: ComplexVector;
  readonly field: ComplexVector;
  /** The independent starts that led here. */
  votes: number;
}

/** The distinct ones, from the lowest cost up, each with the votes of those like it. */
function distinct<T extends Candidate>(candidates: readonly T[], cost: (candidate: T) => number): T[] {
  const kept: T[] = [];
  for (const candidate of sort(candidates, cost)) {
    const twin = kept.find(({ field }) => distanceBetween(field, candidate.field) < SAME);
    if (twin) twin.votes += candidate.votes;
    else kept.push({ ...candidate });
  }
  return kept;
}

/** Searches from several starts on a part of the rows, refines the best few, and finishes the best of all on every row. */
export function solveMagnitudes(whole: MagnitudeProblem, { guesses, earlier, second, least }: Hints): Answer {
  const random = seededRandom(1);
  const count = Math.max(ROWS.fewest, ROWS.aColumn * strongerThan(whole, SEARCH_WEIGHT / 5).strengths.length);
  const { part, rows } = sampled(whole, count, random);
  const coarse = strongerThan(part, SEARCH_WEIGHT / 5);
  const search = searchIn(coarse);
  const candidates = (fields: readonly ComplexVector[], votes: number): Candidate[] =>
    search.settle(fields).map((amplitudes) => ({ amplitudes, field: fieldOf(coarse, amplitudes), votes }));
  const searchCost = ({ amplitudes }: Candidate): number => costOf(coarse, amplitudes, SEARCH_WEIGHT);

  const starts = [search.spectralStart(), ...guesses.map((guess) => gatherRows(guess, 2, rows))];
  const drawn = range(RANK * (STARTS - starts.length)).map(() =>
    fieldOf(coarse, gaussianMatrix(coarse.strengths.length, 1, 1, random).data),
  );
  const found = distinct(candidates([...search.reflect(starts), ...search.lift(drawn)], 1), searchCost);
  const turned = [1, 2, 3].map((quarters) => {
    const other = scaled(found[0].field, [Math.cos((quarters * Math.PI) / 2), Math.sin((quarters * Math.PI) / 2)]);
    return other.map((value, i) => (second[rows[i >> 1]] ? value : found[0].field[i]));
  });
  const further = [...(second.includes(1) ? turned : []), ...(earlier ? [gatherRows(earlier, 2, rows)] : [])];
  const all = distinct([...found, ...(further.length > 0 ? candidates(further, 0) : [])], searchCost);

  const minima = all
    .filter((candidate, i) => i < REFINED.most && searchCost(candidate) < REFINED.cost * searchCost(all[0]))
    .map(({ amplitudes, votes }) => {
      const minimum = descend(part, { amplitudes, weight: SEARCH_WEIGHT / 2 }, STEPS.each, least);
      return { ...minimum, field: fieldOf(part, minimum.amplitudes), votes };
    });
  const { weight } = greatest(minima, ({ evidence }) => evidence) ?? minima[0];
  const cost = ({ amplitudes }: Candidate): number => costOf(part, amplitudes, weight);
  const [best, ...others] = distinct(minima, cost);
  return {
    ...descend(whole, best, STEPS.best, least),
    agreeing: best.votes,
    rivals: others
      .filter((other) => cost(other) < AS_GOOD * cost(best))
      .map(({ amplitudes }) => resized(whole, amplitudes)),
  };
}
