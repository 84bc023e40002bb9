import { mean, range } from "d3-array";
import type { Via } from "../board/board.js";
import { type ComplexVector, realMatrix } from "../numerics/linalg/matrix.js";
import type { Complex } from "../numerics/linalg/vector.js";
import { residualPowers } from "./bench/bad-readings.js";
import { columnOf, type Fields, partsOf } from "./fit/fields.js";
import type { Setup } from "./fit/setup.js";
import type { Tile } from "./fit/tile.js";
import { within } from "./fit/tiling.js";
import type { LeakEquations, Linearised } from "./leaks/equations.js";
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

/** A via that the tile lacks has no evidence. */
function forVias({ normal, side }: Linearised, tile: Tile, vias: Int32Array, scale: number): Linearised {
  if (vias === tile.factors.vias) return { normal, scale, side: side.map((value) => scale * value) };
  const own = new Map(Array.from(tile.factors.vias, (via, i) => [via, i]));
  const width = normal.rows / tile.factors.vias.length;
  const from = new Int32Array(width * vias.length).map(
    (_, i) => width * (own.get(vias[Math.floor(i / width)]) ?? -1) + (i % width),
  );
  const matrix = realMatrix(from.length, from.length);
  for (const j of range(from.length).filter((j) => from[j] >= 0)) {
    const [to, column] = [columnOf(matrix, j), columnOf(normal, from[j])];
    for (let i = 0; i < to.length; i++) if (from[i] >= 0) to[i] = scale * column[from[i]];
  }
  return {
    normal: matrix,
    side: new Float64Array(2 * from.length).map((_, i) =>
      from[i >> 1] < 0 ? 0 : scale * side[2 * from[i >> 1] + (i & 1)],
    ),
  };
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
  local: Float64Array,
  tile: Tile,
  vias: Int32Array,
): LeakEquations[] {
  const { model, corrected, faults, noise, detail } = fit;
  const { leaks } = model.setup.expected;
  const [part, gaps] = [model.partOf(tile, corrected), tile.gapsAmong(faults)];
  // Without phase the gaps stay filled in, as the phases are marginalised over every reading.
  const { normal, rightHandSides } = tile.leakEquations(part, hasPhase ? gaps : []);
  const clutter = new Map(Array.from(tile.factors.vias, (via, i) => [via, tile.factors.clutter[i]]));
  const feeds = feedPhasors(model.setup, fit.whole ?? corrected);
  const error = model.priors["model.error"] ** 2;
  return noise.map((power, f) => {
    const side = new Float64Array(2 * normal.rows).map(
      (_, i) => rightHandSides.values[(2 * f + (i & 1)) * normal.rows + (i >> 1)],
    );
    const field = { ...part, columns: 2, values: part.values.subarray(2 * f * part.rows, (2 * f + 2) * part.rows) };
    // The edges set `detail`. Where they are weaker than their prior, the sound holes need not be.
    const nuisance = Math.max(detail[f], Math.sqrt(detail[f]));
    const walls = (): number[][] => Array.from(tile.factors.vias, (via) => wallOf(leaks[via]));
    const equations = hasPhase ? { normal, side } : withoutPhase(tile, field, { normal, side }, walls());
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
function subtractSteady(
  { normal, scale = 1, side, misfits }: LeakEquations,
  steady: SteadyMoments,
  vias: Int32Array,
): void {
  for (const [i, via] of vias.entries()) {
    for (let at = 0; at < 2 * PATTERNS; at++)
      for (const axis of [0, 1])
        side[2 * PATTERNS * i + at] -=
          scale *
          columnOf(normal, PATTERNS * i + axis)[PATTERNS * i + (at >> 1)] *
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
  const misfits = bands.map(localMisfits);
  const leaks = new Array<ViaLeak>(vias.length).fill(unseenLeak(priors));
  for (const { core, factors } of tiles) {
    const members = Array.from(factors.vias, (via) => vias[via]);
    const isOwned = ({ x, y }: Via): boolean => within(core, [x, y]);
    const owned = members.filter(isOwned);
    if (owned.length === 0) continue;
    const middle = [mean(owned, ({ x }) => x) as number, mean(owned, ({ y }) => y) as number] as const;
    const equations = bands.flatMap((fit, b) => {
      const tile = fit.model.tiles.find((each) => within(each.core, middle)) ?? fit.model.tiles[0];
      return bandEquations(fit, hasPhase, misfits[b], tile, factors.vias);
    });
    for (const [f, each] of equations.entries()) if (steady[f]) subtractSteady(each, steady[f], factors.vias);
    for (const [i, leak] of searchLeaks(equations, members, placed.height, priors, isOwned).entries())
      if (isOwned(members[i])) leaks[factors.vias[i]] = leak;
  }
  return leaks;
}
