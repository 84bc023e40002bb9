import { max, median, sum } from "d3-array";
import { contains, distanceToEdge } from "../src/board/polygon.js";
import { columnsOf, powersOf } from "../src/diagnosis/fit/fields.js";
import { matchedOutput, sensitivityOf } from "../src/diagnosis/leaks/likelihood.js";
import type { ViaLeak } from "../src/diagnosis/leaks/search.js";
import type { BandFit, ScanFit } from "../src/diagnosis/scan-fit.js";
import { FAULTS } from "../src/diagnosis/sources/faults.js";
import { distanceToPort } from "../src/diagnosis/sources/frame.js";
import { Neighbours } from "../src/numerics/neighbours.js";
import type { ViaVariation } from "./cell-patches.js";

/** From the sources. Each is a ratio to the noise, to a prediction or to the scan's height, so none is a position or a level. */
const SOURCE_FEATURES = [
  "odds",
  "sensitivity",
  "strength",
  "misfit",
  "clutter",
  "edge",
  "connector",
  "evenness",
  "alongWall",
  "phase",
  "coherence",
  "contrast",
  "surroundings",
  "shadow",
  "alone",
  "kind",
  "compared",
  "feeds",
  "retrieved",
] as const;
/** The thesis's, from the map around a via. The two variations are sorted by size, so a quarter turn changes neither. */
export const MAP_FEATURES = ["variationLarger", "variationSmaller", "material"] as const;

export const FEATURE_SETS = {
  sources: SOURCE_FEATURES,
  thesis: MAP_FEATURES,
  both: [...SOURCE_FEATURES, ...MAP_FEATURES],
} as const;
/** What tells the kinds of defect apart. Further features did no better on designs that were left out. */
export const KIND_FEATURES = ["kind", "alongWall", "clutter", "shadow", "strength"] as const;
export const KIND_CLASSES = ["open", "partial"] as const;
export type FeatureSet = keyof typeof FEATURE_SETS;

/** A value for each via. The map's features are there only when they were asked for, as they cost a reconstruction. */
export type ViaColumns = Record<(typeof SOURCE_FEATURES)[number], Float64Array> &
  Partial<Pick<ViaVariation, (typeof MAP_FEATURES)[number]>>;

/** In scan heights: nothing further from a via than this bears on it. */
const NEAR = 4;

/** For each via, the power of the field's bend around it against the noise. The model's errors grow with it. */
function roughnessOf({ model, bend }: BandFit): number[] {
  const powers = powersOf(columnsOf(model.weighted(bend)));
  return model.setup.footprints.map(({ rows, weights: shares }) =>
    shares.reduce((total, share, i) => total + share * powers[rows[i]], 0),
  );
}

/** `docs/method.md` says what each feature means. */
export function sourceColumns(fit: ScanFit, leaks: readonly ViaLeak[]): ViaColumns {
  const { bands } = fit;
  const { height } = fit.placed;
  const { setup, tiles, priors } = bands[0].model;
  const { board } = setup.frame;
  const { vias, outline } = board;
  const places = vias.map(({ x, y }) => [x, y] as const);
  const outputs = leaks.map(({ evidence, ratios }) =>
    evidence.map((each) => matchedOutput(each, ratios.fault, priors)),
  );
  const roughness = roughnessOf(bands[0]);
  const drops = leaks.map((leak) => leak.drops);
  const evidence = drops.map((each) => sum(each));
  const index = new Neighbours(Float64Array.from(vias.flatMap(({ x, y }) => [x / height, y / height, 0])), NEAR);
  const around = vias.map(({ x, y }, via) =>
    index.within(x / height, y / height, 0).filter(({ point }) => point !== via),
  );
  const clutter = new Float64Array(vias.length);
  for (const { factors } of tiles)
    for (const [i, via] of factors.vias.entries()) clutter[via] = Math.max(clutter[via], factors.clutter[i]);
  const column = (valueAt: (leak: ViaLeak, via: number) => number): Float64Array => Float64Array.from(leaks, valueAt);
  // Log odds run far to either side of zero. This keeps the decisive range, near zero, linear.
  const odds = column(({ logOdds }) => Math.asinh(logOdds / 8));
  return {
    odds,
    alone: odds,
    // Past these odds the kind is certain, and the rest is the guide model's error.
    kind: column(({ ratios }) => Math.asinh(Math.max(-12, Math.min(12, ratios.open - ratios.partial)) / 4)),
    compared: column(() => Number(bands[0].whole !== undefined)),
    feeds: column(() => Number(setup.showsFeeds)),
    retrieved: column(() => Number(!fit.hasPhase)),
    sensitivity: column((leak) => Math.log10(1 + sensitivityOf(leak.evidence, [FAULTS.unplated], priors))),
    strength: column((leak) => leak.strength.decibels),
    misfit: column(({ misfit }) => Math.log(misfit)),
    clutter,
    edge: column((_, via) =>
      contains(outline, places[via]) ? Math.min(NEAR, distanceToEdge(outline, places[via]) / height) : 0,
    ),
    connector: column((_, via) => Math.min(2 * NEAR, distanceToPort(board, places[via]) / height)),
    evenness: column((_, via) =>
      evidence[via] > 0 ? evidence[via] ** 2 / sum(drops[via], (drop) => drop * drop) / drops[via].length : 0,
    ),
    // Without phase, only the part along the wall is ever seen.
    alongWall: column((_, via) =>
      !fit.hasPhase
        ? 0.7
        : Math.min(1, sum(outputs[via], ({ value: [re, im] }) => re * re + im * im) / (1 + evidence[via])),
    ),
    phase: column((leak, via) => {
      const along = sum(outputs[via], ({ value: [re, im], expected }, f) => {
        const [cos, sin] = leak.evidence[f].phasor;
        return expected * (re * cos + im * sin);
      });
      return Math.asinh(along / Math.sqrt(sum(outputs[via], ({ expected }) => expected ** 2) / 2) / 5) || 0;
    }),
    coherence: column(({ ratios }) => Math.asinh(ratios.any / 4)),
    contrast: column((_, via) => Math.log((1 + evidence[via]) / (1 + roughness[via]))),
    surroundings: column((_, via) => {
      const sound = around[via].filter(({ point }) => !leaks[point].found);
      return Math.log(1 + (median(sound, ({ point }) => evidence[point] / drops[point].length) ?? 2));
    }),
    shadow: column((_, via) => {
      const leaking = around[via].filter(({ point }) => leaks[point].found);
      const strongest = max(leaking, ({ point, squared }) => evidence[point] / (1 + squared / 4)) ?? 0;
      return Math.log1p(strongest / (3 + evidence[via]));
    }),
  };
}
