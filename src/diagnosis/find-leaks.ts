import { mean, range } from "d3-array";
import type { Via } from "../board/board.js";
import { realMatrix } from "../numerics/linalg/matrix.js";
import { gatherRows } from "../numerics/linalg/vector.js";
import { residualPowers } from "./bench/bad-readings.js";
import { columnOf } from "./fit/fields.js";
import type { Tile } from "./fit/tile.js";
import { within } from "./fit/tiling.js";
import { type LeakEquations, type Linearised, type SteadyMoments, subtractSteady } from "./leaks/equations.js";
import { PREVALENCE, searchLeaks, sensitivityOf, type ViaLeak } from "./leaks/search.js";
import { alongWalls, withoutPhase } from "./magnitudes/linearise.js";
import type { BandFit, ScanFit } from "./scan-fit.js";
import { carriesCurrent } from "./sources/expected-leaks.js";

/** The model's own error does not fall with the noise, so even the cleanest scan has this share of the assumed noise. */
const LEAST_NOISE = 0.3;
/** Nor are the nuisance sources taken to be weaker than this against their prior. At 0.35, wide sound holes seem to leak. */
const LEAST_DETAIL = 0.7;
/** A misfit that stands above the noise is not white, so it mimics a leak more than its power suggests. */
const LOCAL_EXPONENT = 1.5;

/** For each via, the mean squared residual around it against the scan's noise. */
function localMisfits({ model, residual, noise, faults }: BandFit): Float64Array {
  const powers = residualPowers(residual.stitched, model.freedom);
  const usual = noise.reduce((total, power) => total + Math.max(LEAST_NOISE, power), 0);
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

function gatherScaled(to: Float64Array, from: Float64Array, places: Int32Array, scale: number): void {
  for (let i = 0; i < to.length; i++) if (places[i] >= 0) to[i] = scale * from[places[i]];
}

/** A via that the tile lacks has no evidence. */
function forVias({ normal, rightHandSide }: Linearised, tile: Tile, vias: Int32Array, scale: number): Linearised {
  const own = new Map(Array.from(tile.factors.vias, (via, i) => [via, i]));
  const size = 2 * vias.length;
  const from = Int32Array.from(range(size), (i) => 2 * (own.get(vias[i >> 1]) ?? -1) + (i & 1));
  const matrix = realMatrix(size, size);
  for (let j = 0; j < size; j++)
    if (from[j] >= 0) gatherScaled(columnOf(matrix, j), columnOf(normal, from[j]), from, scale);
  return {
    normal: matrix,
    rightHandSide: new Float64Array(2 * size).map((_, i) =>
      from[i >> 1] < 0 ? 0 : scale * rightHandSide[2 * from[i >> 1] + (i & 1)],
    ),
  };
}

/** One tile's equations at each frequency of a band, for the listed vias. */
function bandEquations(
  fit: BandFit,
  hasPhase: boolean,
  misfits: Float64Array,
  tile: Tile,
  vias: Int32Array,
): LeakEquations[] {
  const { model, corrected, faults, noise, detail } = fit;
  const { expected, geometry } = model.setup;
  const [part, gaps] = [model.partOf(tile, corrected), tile.gapsAmong(faults)];
  // Without phase the gaps stay filled in, as the phases are marginalised over every reading.
  const { normal, rightHandSides } = tile.leakEquations(part, hasPhase ? gaps : []);
  const clutter = new Map(Array.from(tile.factors.vias, (via, i) => [via, tile.factors.clutter[i]]));
  return noise.map((power, f) => {
    const scale = 1 / Math.max(LEAST_NOISE, power);
    const priorsOf = (listed: Int32Array): Float64Array =>
      gatherRows(expected.covariances.subarray(3 * f * geometry.board.vias.length), 3, listed).map(
        (value) => value * geometry.priors["leak.size"] ** 2,
      );
    const rightHandSide = new Float64Array(2 * normal.rows).map(
      (_, i) => rightHandSides.values[(2 * f + (i & 1)) * normal.rows + (i >> 1)],
    );
    const field = { ...part, columns: 2, values: part.values.subarray(2 * f * part.rows, (2 * f + 2) * part.rows) };
    const complex = { normal, rightHandSide };
    return {
      ...forVias(
        hasPhase ? complex : withoutPhase(tile, field, complex, alongWalls(priorsOf(tile.factors.vias)).directions),
        tile,
        vias,
        scale,
      ),
      ...(hasPhase ? { priors: priorsOf(vias) } : alongWalls(priorsOf(vias))),
      // Where the nuisance sources are stronger or weaker than their prior, so is the part of them that looks like a leak.
      misfits: Float64Array.from(
        vias,
        (via) =>
          Math.max(1, misfits[via]) ** LOCAL_EXPONENT +
          (clutter.get(via) ?? 0) * (Math.max(LEAST_DETAIL, scale * detail[f]) - 1),
      ),
    };
  });
}

const UNSEEN: ViaLeak = {
  found: false,
  alone: [],
  misfit: 1,
  logOdds: Math.log(PREVALENCE),
  openRatio: 0,
  partialRatio: 0,
  evidence: [],
};

/** Searches tile by tile, and each via keeps the result of the tile whose core holds it. `steady` is by frequency, band after band. */
export function findLeaks(
  { bands, placed, hasPhase }: ScanFit,
  steady: readonly (SteadyMoments | undefined)[] = [],
): ViaLeak[] {
  const { setup, tiles } = bands[0].model;
  const { vias } = setup.frame.board;
  const misfits = bands.map(localMisfits);
  const leaks = vias.map(() => UNSEEN);
  for (const { core, factors } of tiles) {
    const members: Via[] = Array.from(factors.vias, (via) => vias[via]);
    const owned = members.filter(({ x, y }) => within(core, [x, y]));
    if (owned.length === 0) continue;
    const middle = [mean(owned, ({ x }) => x) as number, mean(owned, ({ y }) => y) as number] as const;
    const equations = bands.flatMap((fit, b) => {
      const tile = fit.model.tiles.find((each) => within(each.core, middle)) ?? fit.model.tiles[0];
      return bandEquations(fit, hasPhase, misfits[b], tile, factors.vias);
    });
    for (const [f, each] of equations.entries()) if (steady[f]) subtractSteady(each, steady[f], factors.vias);
    for (const [i, leak] of searchLeaks(equations, members, placed.height, setup.geometry.priors).entries()) {
      if (within(core, [members[i].x, members[i].y])) leaks[factors.vias[i]] = leak;
    }
  }
  return leaks;
}

/** What the guide model says of a via: whether it carries current, and the drop in misfit to count on were it open. */
export function outlookOf(
  { bands }: ScanFit,
  leak: ViaLeak,
  via: number,
): { carriesCurrent: boolean; sensitivity: number } {
  const expected = bands.map(({ model }) => model.setup.expected);
  return {
    carriesCurrent: expected.some(({ currents }) => carriesCurrent(currents[via])),
    sensitivity: sensitivityOf(leak) * (mean(expected, ({ trusted }) => trusted[via]) as number),
  };
}
