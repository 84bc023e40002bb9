import { greatest, range, sort } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { gatherRows, scaled } from "../../numerics/linalg/vector.js";
import { gaussianMatrix } from "../../numerics/linear-model.js";
import { seededRandom } from "../../numerics/random.js";
import {
  costOf,
  distanceBetween,
  fieldOf,
  type MagnitudeProblem,
  resized,
  sampled,
  strongerThan,
} from "./magnitudes.js";
import { descend, type Minimum } from "./newton.js";
import { RANK, SEARCH_WEIGHT, searchIn } from "./search.js";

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
