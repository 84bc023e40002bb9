import { sum } from "d3-array";
import { viaPatches, viaVariation } from "../../features/cell-patches.js";
import { MAP_FEATURES, sourceColumns, type ViaColumns } from "../../features/via-features.js";
import type { Board } from "../../src/board/board.js";
import { sensitivityOf } from "../../src/diagnosis/leaks/likelihood.js";
import type { ViaLeak } from "../../src/diagnosis/leaks/search.js";
import type { ScanFit } from "../../src/diagnosis/scan-fit.js";
import { TESTS } from "../../src/diagnosis/sources/faults.js";
import type { Analysis, Context } from "./analysis.js";
import { type Doubts, findDoubts } from "./doubts.js";
import { fieldOnCells, middleOf } from "./map-features.js";
import type { Comparison } from "./other-boards.js";

export type Test = keyof typeof TESTS;

/** What the verdict reads of one via. */
export interface ViaFinding {
  readonly logOdds: number;
  /** By the copper-aware fit, whatever the method. */
  readonly ownLogOdds: number;
  /** For each test: the drop in misfit that its faintest fault would give, and the log likelihood ratio of such faults against none. */
  readonly sensitivity: Readonly<Record<Test, number>>;
  readonly ratio: Readonly<Record<Test, number>>;
  readonly evidence: number;
  readonly strength: { readonly decibels: number; readonly error: number };
  /** The guide's current, or else that of a feed which it fences on the scanned face. */
  readonly carriesCurrent: boolean;
  readonly fencesFeed: boolean;
  /** The ids of the vias that could explain its leak nearly as well. */
  readonly rivals: readonly string[];
  /** Whether the scan by itself could not have shown it open, though it can against other boards. */
  readonly needsOthers?: boolean;
}

/** What the verdict on a unit rests on. It is small, so that training can keep it for every unit. */
export interface Findings {
  readonly board: Board;
  readonly hasPhase: boolean;
  readonly columns: ViaColumns;
  readonly vias: readonly ViaFinding[];
  readonly doubts: Doubts;
  readonly compared?: Pick<Comparison, "golden" | "lot" | "shared"> & { readonly drive: number };
}

/** The drop in misfit at which a leak is found about as often as not. */
export const DETECTABLE = 10;

export function viaFindings({ bands }: ScanFit, leaks: readonly ViaLeak[], own = leaks): ViaFinding[] {
  const [{ priors }, expected] = [bands[0].model, bands.map(({ model }) => model.setup.expected)];
  return leaks.map(({ logOdds, ratios, evidence, drops, strength, rivals }, via) => ({
    logOdds,
    ownLogOdds: own[via].logOdds,
    sensitivity: {
      open: sensitivityOf(evidence, TESTS.open, priors),
      cracks: sensitivityOf(evidence, TESTS.cracks, priors),
    },
    ratio: { open: ratios.open, cracks: ratios.partial },
    evidence: sum(drops),
    strength,
    carriesCurrent: expected.some(({ leaks, fences }) => leaks[via].carriesCurrent && !fences[via]),
    fencesFeed: expected.some(({ fences }) => fences[via]),
    rivals: rivals.map(({ id }) => id),
  }));
}

/** Of a scan by itself, with at least the features that are named. */
export function findingsOf(analysis: Analysis, context: Context, features: readonly string[]): Findings {
  const { fit, leaks, ownLeaks } = analysis;
  const { board, face } = fit.placed;
  let columns = sourceColumns(fit, leaks);
  if (MAP_FEATURES.some((name) => features.includes(name))) {
    const patches = viaPatches(board, face);
    const { variationLarger, variationSmaller, material } = viaVariation(patches, [
      fieldOnCells(analysis, middleOf(analysis).field, patches.grids),
    ]);
    columns = { ...columns, variationLarger, variationSmaller, material };
  }
  return {
    board,
    hasPhase: fit.hasPhase,
    columns,
    vias: viaFindings(fit, leaks, ownLeaks),
    doubts: findDoubts(analysis, context),
  };
}

/**
 * The findings against other boards. A via keeps those of the scan by itself where most of the lot hints at a leak, and where the
 * other boards add more noise than they take away.
 */
export function comparedFindings(alone: Findings, { fit, leaks, golden, lot, shared }: Comparison): Findings {
  const [vias, columns] = [viaFindings(fit, leaks), { ...sourceColumns(fit, leaks), alone: alone.columns.odds }];
  const { drive = 1 } = fit.bands[0];
  const byItself = alone.vias.map(({ sensitivity: { open, cracks }, ...own }) => ({
    ...own,
    sensitivity: { open: open * drive ** 2, cracks: cracks * drive ** 2 },
  }));
  const isAlone = byItself.map(
    ({ sensitivity }, via) => shared[via] || sensitivity.open > 2 * vias[via].sensitivity.open,
  );
  const merged = Object.entries(alone.columns).map(([name, values]) => [
    name,
    values.map((value, via) =>
      isAlone[via] ? value : ((columns as ViaColumns)[name as keyof ViaColumns]?.[via] ?? value),
    ),
  ]);
  return {
    ...alone,
    compared: { golden, lot, shared, drive },
    columns: Object.fromEntries(merged),
    vias: byItself.map((own, via) =>
      isAlone[via] ? own : { ...vias[via], needsOthers: own.sensitivity.open < DETECTABLE },
    ),
  };
}
