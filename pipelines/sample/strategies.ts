import { pointInside } from "../../src/em/inverse/problem.js";
import { nearestTo } from "../../src/em/mesh/box.js";
import { dipoleCount } from "../../src/em/sources/lattice.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { viaStrategy } from "../../src/sampling/board-vias.js";
import { errorEstimator } from "../../src/sampling/error-estimate.js";
import type { SamplingPlan } from "../../src/sampling/sampler.js";
import { splitCellStrategy } from "../../src/sampling/split-cells.js";
import type { Candidates, Strategy } from "../../src/sampling/strategy.js";
import { uncertaintyStrategy } from "../../src/sampling/uncertainty.js";
import { uniformStrategy } from "../../src/sampling/uniform.js";
import { voronoiCellStrategy } from "../../src/sampling/voronoi-cells.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { surfaceOf } from "../../src/scan/interpolation/surface.js";
import type { Box } from "../../src/scan/scan.js";
import type { SamplerSettings } from "./options.js";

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
      if (board) return viaStrategy(candidates, board, budget);
      if (box) return uncertaintyStrategy(candidates, box);
      throw new InputError(
        "the uncertainty strategy needs the device",
        `Give its extent with ${option("box")}, or ${option("board")}.`,
      );
  }
}

/** How the settings choose points and estimate the error. */
export function methodFor(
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
