import { sum } from "d3-array";
import { viaPatches, viaVariation } from "../../features/cell-patches.js";
import { MAP_FEATURES, sourceColumns, type ViaColumns } from "../../features/via-features.js";
import type { Board } from "../../src/board/board.js";
import { outlookOf } from "../../src/diagnosis/find-leaks.js";
import { dropsOf, strengthOf } from "../../src/diagnosis/leaks/search.js";
import type { Analysis, Context } from "./analysis.js";
import { type Doubts, findDoubts } from "./doubts.js";
import { fieldOnCells, middleOf } from "./map-features.js";

/** What the verdict reads of one via. The names are those of `ViaLeak` and its functions. */
export interface ViaFinding {
  readonly logOdds: number;
  readonly openRatio: number;
  readonly sensitivity: number;
  readonly evidence: number;
  readonly strength: { readonly decibels: number; readonly error: number };
  /** By the copper-aware fit, whatever the method. */
  readonly ownLogOdds: number;
  readonly carriesCurrent: boolean;
}

/** What the verdict on a unit rests on. It is small, so that training can keep it for every unit. */
export interface Findings {
  readonly board: Board;
  readonly hasPhase: boolean;
  readonly showsFeeds: boolean;
  readonly columns: ViaColumns;
  readonly vias: readonly ViaFinding[];
  readonly doubts: Doubts;
}

/** With at least the features that are named. */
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
  const vias = leaks.map(
    (leak, via): ViaFinding => ({
      logOdds: leak.logOdds,
      openRatio: leak.openRatio,
      ...outlookOf(fit, leak, via),
      evidence: sum(dropsOf(leak)),
      strength: strengthOf(leak),
      ownLogOdds: ownLeaks[via].logOdds,
    }),
  );
  return {
    board,
    hasPhase: fit.hasPhase,
    showsFeeds: fit.bands[0].model.setup.showsFeeds,
    columns,
    vias,
    doubts: findDoubts(analysis, context),
  };
}
