import { checkModel, SHIPPED_MODEL_PATH } from "../../models/model-file.js";
import { pointInside } from "../../src/em/inverse/problem.js";
import { nearestTo } from "../../src/em/mesh/box.js";
import { dipoleCount } from "../../src/em/sources/lattice.js";
import { readJson } from "../../src/formats/files.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { vectorAt } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import { checkOptions, validate } from "../../src/runtime/validate.js";
import { axisPositions, describePoint } from "../../src/sampling/axes.js";
import { viaStrategy } from "../../src/sampling/board-vias.js";
import { distinctCandidates, selectCandidates } from "../../src/sampling/candidates.js";
import { errorEstimator } from "../../src/sampling/error-estimate.js";
import { isBlocked, obstaclesOf } from "../../src/sampling/keep-out.js";
import { Logbook } from "../../src/sampling/logbook.js";
import { Sampler, type SamplingPlan } from "../../src/sampling/sampler.js";
import { type Candidates, STARTING_POINTS, type Strategy } from "../../src/sampling/strategy.js";
import { splitCellStrategy, voronoiCellStrategy } from "../../src/sampling/thesis.js";
import { uncertaintyStrategy } from "../../src/sampling/uncertainty.js";
import { uniformStrategy } from "../../src/sampling/uniform.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { surfaceOf } from "../../src/scan/interpolation/surface.js";
import type { Box, PointSet } from "../../src/scan/scan.js";
import {
  DEFAULT_BUDGET,
  MOST_CANDIDATES,
  MOST_POINTS,
  type Pool,
  poolSchema,
  type SamplerOptions,
  type SamplerSettings,
  samplerSchema,
} from "./options.js";

/** The source model's uncertainty needs a dense matrix of readings by sources. */
const DENSE = { sources: 12_000, entries: 50_000_000 };

function sourceCount(candidates: Candidates, box: Box): number {
  const { point, distance } = nearestTo(box, cartesianPoints(candidates));
  if (distance < 1e-9) {
    throw pointInside(
      "scan",
      point,
      "inside the source box",
      `Correct ${option("box")}, or keep the probe out with ${option("keepOut")}.`,
    );
  }
  return dipoleCount(box, wavenumberAt(Math.max(...candidates.frequencies)), distance);
}

function strategyFor(candidates: Candidates, { strategy, box, board }: SamplerSettings, budget: number): Strategy {
  switch (strategy) {
    case "uniform":
      return uniformStrategy(candidates, budget);
    case "thesis": {
      const surface = surfaceOf(candidates);
      return (surface.shape === "sphere" ? voronoiCellStrategy : splitCellStrategy)(candidates, surface);
    }
    case "uncertainty":
      if (board)
        return viaStrategy(
          candidates,
          board,
          budget,
          checkModel(readJson(SHIPPED_MODEL_PATH), SHIPPED_MODEL_PATH).priors,
        );
      if (box) return uncertaintyStrategy(candidates, box);
      throw new InputError(
        "the uncertainty strategy needs the device",
        `Give its extent with ${option("box")}, or ${option("board")}.`,
      );
  }
}

/** How the settings choose points and estimate the error. */
function methodFor(
  candidates: Candidates,
  settings: SamplerSettings,
  budget: number,
): Pick<SamplingPlan, "strategy" | "estimate"> {
  const { box, strategy, targetErrorDb } = settings;
  const sources = box ? sourceCount(candidates, box) : 0;
  const readings = budget * Object.keys(candidates.components).length;
  const fits = sources <= DENSE.sources && sources * readings <= DENSE.entries;
  if (!fits && (strategy === "uncertainty" || targetErrorDb !== undefined)) {
    throw new InputError(
      `the box needs ${sources} sources for ${readings} readings, and the limits are ${DENSE.sources} sources and ${DENSE.entries} for their product`,
      `Check that ${option("box")} is in mm, lower ${option("budget")}, or use ${option("strategy", "thesis")} with no target.`,
    );
  }
  const estimate = box && fits ? errorEstimator(candidates, box) : undefined;
  return { strategy: strategyFor(candidates, settings, budget), estimate };
}

function candidatesIn(pool: Pool): Candidates {
  const remedy = "Give the pool's coordinates, points, frequencies and components.";
  const { coordinates, points, frequencies, components } = validate(poolSchema, pool, remedy);
  const count = points.length / 3;
  if (count > MOST_CANDIDATES) {
    throw new InputError(`the pool has ${count} points, over the limit of ${MOST_CANDIDATES}`, "Use a coarser pool.");
  }
  const flags: [string, Uint8Array][] = Array.isArray(components)
    ? components.map((name) => [name, new Uint8Array(count).fill(1)])
    : Object.entries(components);
  if (flags.some(([, own]) => own.length !== count) || !flags.some(([, own]) => own.includes(1))) {
    throw new InputError("the pool's components do not cover its points", "Give each component a flag for each point.");
  }
  const ascending = [...new Set(frequencies)].sort((a, b) => a - b);
  return { coordinates, points, frequencies: ascending, components: Object.fromEntries(flags) };
}

/** A logbook over the candidates that holds an earlier run. `onStray` hears of an asked point that is no candidate. */
function logbookOf(
  candidates: Candidates,
  resume: SamplerSettings["resume"],
  onStray: (asked: PointSet, index: number) => void,
): Logbook {
  const logbook = new Logbook(candidates);
  if (!resume) return logbook;
  const positions = cartesianPoints(resume.asked);
  for (let i = 0; 3 * i < positions.length; i++) {
    const candidate = logbook.candidateAt(vectorAt(positions, i));
    if (candidate === undefined) onStray(resume.asked, i);
    else logbook.markAsked([candidate]);
  }
  logbook.record(resume.maps);
  return logbook;
}

/** The candidates outside the keep-out regions, and those that were measured before a region was set. */
function openCandidates(all: Candidates, { keepOut, resume }: SamplerSettings): Candidates {
  const earlier = logbookOf(all, resume, (asked, index) => {
    const problem = `the point at ${describePoint(asked, index)} was asked for earlier, but is not in this pool`;
    throw new InputError(problem, "Resume with the pool that the session began with, or start a new session.");
  });
  const obstacles = obstaclesOf(keepOut, all.coordinates);
  const open = axisPositions(all).flatMap((at, i) => (earlier.isMeasured(i) || !isBlocked(obstacles, at) ? [i] : []));
  return selectCandidates(all, open);
}

/** `twins` are pool points that repeat a place, as at a pole: a budget may count them, but they are not visited. */
function checkedBudget(wanted: number | undefined, open: number, twins: number, fenced: boolean): number {
  const pool = `the pool's ${open + twins} points${fenced ? " outside the keep-out regions" : ""}`;
  const refuse = (problem: string, remedy: string): never => {
    throw new InputError(problem, remedy, { place: wanted === undefined ? undefined : optionName("budget") });
  };
  if (open < STARTING_POINTS) refuse(`${pool} are fewer than the starting set of ${STARTING_POINTS}`, "Give more.");
  const remedy = `Give a budget from ${STARTING_POINTS} to ${Math.min(open + twins, MOST_POINTS)}.`;
  const budget = wanted ?? Math.min(open, DEFAULT_BUDGET);
  if (budget < STARTING_POINTS) refuse(`a budget of ${budget} is below the starting set of ${STARTING_POINTS}`, remedy);
  if (budget > open + twins) refuse(`a budget of ${budget} is above ${pool}`, remedy);
  if (budget > MOST_POINTS) refuse(`a budget of ${budget} is above the limit of ${MOST_POINTS}`, remedy);
  return Math.min(budget, open);
}

/** A sampler for a live scanner. It is given positions only, and learns a value when it is told it. */
export function createSampler(pool: Pool, options: SamplerOptions): Sampler {
  const settings = checkOptions(samplerSchema, options);
  const given = candidatesIn(pool);
  const distinct = distinctCandidates(given);
  const candidates = openCandidates(distinct, settings);
  const twins = (given.points.length - distinct.points.length) / 3;
  const budget = checkedBudget(settings.budget, candidates.points.length / 3, twins, settings.keepOut.length > 0);
  const { batch, targetErrorDb } = settings;
  const plan = { ...methodFor(candidates, settings, budget), budget, batch, targetErrorDb };
  // An unanswered point that a new keep-out region covers is dropped.
  const logbook = logbookOf(candidates, settings.resume, () => {});
  return new Sampler(candidates, plan, logbook);
}
