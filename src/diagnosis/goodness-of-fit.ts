import { max, mean, median, min, sum } from "d3-array";
import { dot } from "../numerics/linalg/entrywise.js";
import { FEED_LEEWAY, type FeedMatch, matchFeeds } from "./feed-match.js";
import { columnsOf } from "./fit/fields.js";
import { WIDTH } from "./fit/stencils.js";
import type { Limits } from "./limits.js";
import type { BandFit, ScanFit } from "./scan-fit.js";
import { strayLeak } from "./stray-leak.js";

/** How well a scan is explained. */
export interface FitQuality {
  /** The correlation of the residual from one reading to the next. White noise leaves it below zero, as the fit takes the smooth part. */
  readonly structure: number;
  /** The power of the nuisance sources against their prior: low for a scan that is too smooth, and high for one too sharp. */
  readonly detail: number;
  /** As in `BenchFit`. */
  readonly smoothness: number;
  /** Of the noisiest frequency, as a share of the scan's level. */
  readonly noiseFloor: number;
  /** The share of the readings that were set aside. */
  readonly setAside: number;
  /** Only over a face with feeds or slots. */
  readonly feeds?: FeedMatch;
  /** In scan heights: the mean spacing of the points around the median via, in the band with the closest. */
  readonly spacing: number;
  /** As `strayLeak` gives it. Retrieved phases make their own, so a scan without phase has none. */
  readonly stray: number;
}

/** Σ column·(the mean of its four nearest readings), over the readings that count. */
function sharedWithNeighbours(column: Float64Array, same: Int32Array, faults: Uint8Array): number {
  let shared = 0;
  for (let row = 0; row < column.length; row++) {
    for (let at = WIDTH * row + 1; !faults[row] && at <= WIDTH * row + 4; at++)
      if (same[at] !== row) shared += column[row] * column[same[at]];
  }
  return shared / 4;
}

function structureOf({ model, residual: { stitched }, faults }: BandFit): number {
  const shared = sum(columnsOf(stitched), (column) => sharedWithNeighbours(column, model.setup.stencils.same, faults));
  return shared / (dot(stitched.values, stitched.values) || 1);
}

export function qualityOf({ bands, hasPhase }: ScanFit): FitQuality {
  return {
    structure: mean(bands, structureOf) as number,
    detail: median(bands.flatMap(({ detail }) => detail)) as number,
    smoothness: mean(bands, ({ smoothness }) => smoothness) as number,
    noiseFloor: max(bands, ({ model, noise }) => model.floor * Math.sqrt(Math.max(...noise))) as number,
    setAside: sum(bands, ({ faults }) => faults.filter(Boolean).length) / sum(bands, ({ faults }) => faults.length),
    stray: hasPhase ? (max(bands, strayLeak) as number) : 0,
    feeds: matchFeeds(bands[bands.length >> 1]),
    spacing: min(
      bands,
      ({ model }) =>
        median(model.setup.footprints, ({ rows, spacing }) => (rows.length > 0 ? spacing : undefined)) ?? 0,
    ) as number,
  };
}

/** The goodness-of-fit test. The last three flaws only give cause to try other hypotheses. */
const FLAWS = {
  /** No longer a poor fit in places, but another scan than the design would give. A white residual is noise, however strong. */
  unlike: (q) => !(q.structure < 0.26 && q.detail < 10) && !(q.noiseFloor > 0.1 && q.structure < 0.15),
  noise: (q) => !(q.noiseFloor < 10 ** (-26 / 20)),
  /** A powered board's edges and feeds give a scan more detail than this. */
  smooth: (q) => q.detail < 0.015,
  gaps: (q) => q.setAside > 0.15,
  /** Sources that lie nearer than the points are apart can explain any scan, so a good fit then proves nothing. */
  coarse: (q) => q.spacing > 0.95,
  /** A very strong leak leaves structure too. But a scan that was read wrongly also strains the nuisance sources. */
  rough: (q, most) =>
    q.detail > most.detail || (q.structure > most[q.feeds ? "structure.feeds" : "structure.plain"] && q.detail > 0.5),
  "stray leak": (q, most) => q.stray > most.stray,
  "faint stray": (q, most) => q.stray > most["hint.stray"],
  "other feeds": (q, least) => (q.feeds?.likeness ?? 1) < least["hint.likeness"],
  /** The scan is smoother than its feeds would make it, or without feeds, sharper or smoother than its sources would. */
  "other height": (q, most) =>
    q.feeds
      ? q.feeds.height > FEED_LEEWAY
      : q.detail > most["hint.detail"] || (q.smoothness > most["hint.smoothness"] && q.structure < 0),
} as const satisfies Record<string, (quality: FitQuality, limits: Limits) => boolean>;

export type Flaw = keyof typeof FLAWS;

/** None if the fit can be believed. Of the first three, only the first that holds: each makes the next one meaningless. */
export function flawsOf(quality: FitQuality, limits: Limits): Flaw[] {
  const flaws = (Object.keys(FLAWS) as Flaw[]).filter((flaw) => FLAWS[flaw](quality, limits));
  const isGross = (flaw: Flaw): boolean => ["unlike", "noise", "smooth"].includes(flaw);
  return flaws.filter((flaw, i) => i === 0 || !isGross(flaw));
}

/** What setting a reading aside costs in log likelihood: about what the spike test demands of it. */
const FAULT_COST = 12;

/** Minus the log marginal likelihood for each reading, with the overall scale fitted. It compares fits of the same readings. */
export function costOf({ bands }: ScanFit): number {
  const costs = bands.map(({ model, residual, levels, faults }) => {
    const count = faults.length * levels.length;
    const determinant =
      sum(model.tiles, ({ factors }) => factors.logDeterminant) / model.overlap - 2 * sum(model.weights, Math.log);
    const perReading = Math.log(residual.misfit / count) + 2 * (mean(levels, Math.log) as number);
    return count * perReading + levels.length * (determinant + FAULT_COST * faults.filter(Boolean).length);
  });
  return sum(costs) / sum(bands, ({ faults, levels }) => faults.length * levels.length);
}
