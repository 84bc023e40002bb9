import { mean, range } from "d3-array";
import type { Via } from "../board/board.js";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import type { Complex } from "../numerics/linalg/vector.js";
import { residualPowers } from "./bench/bad-readings.js";
import { type Fields, partsOf, phasorsOf } from "./fit/fields.js";
import type { Setup } from "./fit/setup.js";
import type { Tile } from "./fit/tile.js";
import { within } from "./fit/tiling.js";
import { entryOf, type LeakEquations, type Linearised } from "./leaks/equations.js";
import { driven, type Evidence } from "./leaks/likelihood.js";
import { searchLeaks, unseenLeak, type ViaLeak } from "./leaks/search.js";
import { alongWall, wallOf, withoutPhase } from "./magnitudes/linearise.js";
import type { BandFit, ScanFit } from "./scan-fit.js";
import type { ExpectedLeak } from "./sources/expected-leaks.js";
import { leakPrior } from "./sources/faults.js";
import { PATTERNS } from "./sources/hole-sources.js";

/** What the holes of a sound board seem to leak at one frequency. */
export interface SteadyMoments {
  /** x and y for each via of the board. */
  readonly moments: ComplexVector;
  /** For each via, the noise that comes with its moment, against that of one scan. */
  readonly noise: readonly number[];
}

/** For each via, the mean squared residual around it, against the scan's noise. */
function localMisfits({ model, residual, noise, faults }: BandFit): Float64Array {
  const powers = residualPowers(residual.stitched, model.freedom);
  const usual = noise.reduce((total, power) => total + power, 0);
  return Float64Array.from(model.setup.footprints, ({ rows, weights }) => {
    let [total, weight] = [0, 1e-9];
    for (let i = 0; i < rows.length; i++) {
      if (faults[rows[i]]) continue;
      total += weights[i] * powers[rows[i]];
      weight += weights[i];
    }
    return total / weight / usual;
  });
}

/** How many leaks the feeds count for, in showing the phase. Over a face without them, the cables and edges hardly tell. */
const FEED_VOTES = { shown: 3, hidden: 0.1 };

/** For each frequency, the phase of some readings against the guide model's field where that is strong, as `LeakEquations.feeds`. */
function feedPhasors(setup: Setup, readings: Fields): Complex[] {
  const { fields, depths } = setup.expected;
  return range(readings.columns / 2).map((f) => {
    const [re, im] = partsOf(readings, f);
    let [along, across, predicted, measured] = [0, 0, 0, 0];
    for (let row = 0, at = 2 * f * re.length; row < re.length; row++, at += 2) {
      const weight = depths[row] > 0 ? fields[at] ** 2 + fields[at + 1] ** 2 : 0;
      along += weight * (fields[at] * re[row] + fields[at + 1] * im[row]);
      across += weight * (fields[at] * im[row] - fields[at + 1] * re[row]);
      predicted += weight * weight;
      measured += weight * (re[row] ** 2 + im[row] ** 2);
    }
    const votes = FEED_VOTES[setup.showsFeeds ? "shown" : "hidden"];
    const scale = votes / Math.sqrt(Math.hypot(along, across) * Math.sqrt(predicted * measured));
    return [scale * along || 0, scale * across || 0];
  });
}

/** The phasors at some places of a vector, times `scale`. Zero where the place is −1. */
function picked(phasors: ComplexVector, places: Int32Array, scale = 1): ComplexVector {
  return new Float64Array(2 * places.length).map((_, i) => scale * (phasors[2 * places[i >> 1] + (i & 1)] ?? 0));
}

/** A via that the tile lacks has no evidence. */
function forVias({ normal, places, side }: Linearised, tile: Tile, vias: Int32Array, scale: number): Linearised {
  const own = new Map(Array.from(tile.factors.vias, (via, i) => [via, i]));
  const width = side.length / 2 / own.size;
  const from = new Int32Array(width * vias.length).map(
    (_, i) => width * (own.get(vias[Math.floor(i / width)]) ?? -1) + (i % width),
  );
  return { normal, scale, places: from.map((at) => places?.[at] ?? at), side: picked(side, from, scale) };
}

function priorOf(via: ExpectedLeak, f: number, hasPhase: boolean, drive?: number): Evidence["priorOf"] {
  if (!hasPhase) return (fault, _, priors) => alongWall(leakPrior(via, f, fault, [0, 0], priors));
  return (fault, phasor, priors) => {
    const prior = leakPrior(via, f, fault, phasor, priors);
    return drive ? driven(prior, drive) : prior;
  };
}

/** One tile's equations at each frequency of a band, for the listed vias. */
function bandEquations(
  fit: BandFit,
  hasPhase: boolean,
  { local, feeds }: { local: Float64Array; feeds: readonly Complex[] },
  tile: Tile,
  vias: Int32Array,
): LeakEquations[] {
  const { model, corrected, faults, noise, detail } = fit;
  const { leaks } = model.setup.expected;
  const [part, gaps] = [model.partOf(tile, corrected), tile.gapsAmong(faults)];
  // Without phase the gaps stay filled in, as the phases are marginalised over every reading.
  const { normal, places, sides } = tile.leakEquations(part, hasPhase ? gaps : []);
  const phasors = phasorsOf(sides);
  const clutter = new Map(Array.from(tile.factors.vias, (via, i) => [via, tile.factors.clutter[i]]));
  const error = model.priors["model.error"] ** 2;
  return noise.map((power, f) => {
    const linear = { normal, places, side: picked(phasors[f], places) };
    const field = { ...part, columns: 2, values: part.values.subarray(2 * f * part.rows, (2 * f + 2) * part.rows) };
    // The edges set `detail`. Where they are weaker than their prior, the sound holes need not be.
    const nuisance = Math.max(detail[f], Math.sqrt(detail[f]));
    const walls = (): number[][] => Array.from(tile.factors.vias, (via) => wallOf(leaks[via]));
    const equations = hasPhase ? linear : withoutPhase(tile, field, linear, walls());
    return {
      ...forVias(equations, tile, vias, 1 / (power + error)),
      isReal: !hasPhase,
      feeds: [feeds[f][0] + (fit.votes?.[f][0] ?? 0), feeds[f][1] + (fit.votes?.[f][1] ?? 0)],
      priorsOf: Array.from(vias, (via) => priorOf(leaks[via], f, hasPhase, fit.drive)),
      // A via's filters pass noise, and the part of the nuisance sources that looks like a leak. Each counts as strong as it is.
      misfits: Float64Array.from(vias, (via) => {
        const share = clutter.get(via) ?? 0;
        return ((Math.max(1, local[via]) - share) * power + share * nuisance + error) / (power + error);
      }),
    };
  });
}

/** In place. `vias` are the board's indices of those in the equations. */
function subtractSteady(equations: LeakEquations, steady: SteadyMoments, vias: Int32Array): void {
  const { side, misfits } = equations;
  for (const [i, via] of vias.entries()) {
    for (let at = 0; at < 2 * PATTERNS; at++)
      for (const axis of [0, 1])
        side[2 * PATTERNS * i + at] -=
          entryOf(equations, PATTERNS * i + (at >> 1), PATTERNS * i + axis) *
          steady.moments[4 * via + 2 * axis + (at & 1)];
    misfits[i] += steady.noise[via];
  }
}

/** Searches tile by tile, and each via keeps the result of the tile whose core holds it. `steady` is by frequency, band after band. */
export function findLeaks(
  { bands, placed, hasPhase }: ScanFit,
  steady: readonly (SteadyMoments | undefined)[] = [],
): ViaLeak[] {
  const { setup, tiles, priors } = bands[0].model;
  const { vias } = setup.frame.board;
  const wholes = bands.map((fit) => ({
    local: localMisfits(fit),
    feeds: feedPhasors(fit.model.setup, fit.whole ?? fit.corrected),
  }));
  const leaks = new Array<ViaLeak>(vias.length).fill(unseenLeak(priors));
  for (const { core, factors } of tiles) {
    const members = Array.from(factors.vias, (via) => vias[via]);
    const isOwned = ({ x, y }: Via): boolean => within(core, [x, y]);
    const owned = members.filter(isOwned);
    if (owned.length === 0) continue;
    const middle = [mean(owned, ({ x }) => x) as number, mean(owned, ({ y }) => y) as number] as const;
    const equations = bands.flatMap((fit, b) => {
      const tile = fit.model.tiles.find((each) => within(each.core, middle)) ?? fit.model.tiles[0];
      return bandEquations(fit, hasPhase, wholes[b], tile, factors.vias);
    });
    for (const [f, each] of equations.entries()) if (steady[f]) subtractSteady(each, steady[f], factors.vias);
    for (const [i, leak] of searchLeaks(equations, members, placed.height, priors, isOwned).entries())
      if (isOwned(members[i])) leaks[factors.vias[i]] = leak;
  }
  return leaks;
}
