import { sum } from "d3-array";
import type { Board, Face, Via } from "../src/board/board.js";
import type { CellGrid } from "../src/board/raster.js";
import { magnitudes } from "../src/numerics/linalg/vector.js";
import { materialVariation } from "./cell-surroundings.js";
import { bySize, type CellField, logMeanRatio, planeMisfit } from "./field-variation.js";

/** A 3×3 patch of cells on each via. It depends on the design alone, so a batch shares it. */
export interface ViaPatches {
  readonly grids: readonly CellGrid[];
  /** For each via, the share without metal of a square three diameters wide around it. */
  readonly material: Float64Array;
}

/** For each via. The variations are log₁₀ of their ratio to the median via's. */
export interface ViaVariation {
  readonly variationX: Float64Array;
  readonly variationY: Float64Array;
  readonly variationLarger: Float64Array;
  readonly variationSmaller: Float64Array;
  readonly material: Float64Array;
}

function patchOn({ x, y }: Via, step: number): CellGrid {
  return { x0: x - 1.5 * step, y0: y - 1.5 * step, step, columns: 3, rows: 3 };
}

/** Rounded, since standardising would blow up the raster's noise on a board whose vias all stand alike. */
function materialAround(board: Board, face: Face, via: Via): number {
  const reach = 1.5 * via.diameter;
  const vias = board.vias.filter(
    ({ x, y, diameter }) => Math.max(Math.abs(via.x - x), Math.abs(via.y - y)) < reach + diameter,
  );
  const shares = materialVariation({ ...board, vias }, face, patchOn(via, via.diameter));
  return Math.round((100 * sum(shares)) / shares.length) / 100;
}

/** The cells are one radius apart, which puts the outer ones on the rim, where a leak's field bends most. */
export function viaPatches(board: Board, face: Face): ViaPatches {
  return {
    grids: board.vias.map((via) => patchOn(via, via.diameter / 2)),
    material: Float64Array.from(board.vias, (via) => materialAround(board, face, via)),
  };
}

/** The total over all cells is not at hand, and one over the vias would rise with every defect: hence the median. */
function relativeMisfits(phasors: Float64Array): Float64Array {
  const values = magnitudes(phasors);
  const misfits = Float64Array.from({ length: values.length / 9 }, (_, i) =>
    planeMisfit(values.subarray(9 * i, 9 * i + 9), 3, 1, 1),
  );
  const known = misfits.filter((misfit) => misfit > 0).sort();
  return misfits.map((misfit) => misfit / known[known.length >> 1]);
}

/** `fields` holds the field at `cellPoints(patches.grids, z)`, at one or more frequencies. */
export function viaVariation({ grids, material }: ViaPatches, fields: readonly CellField[]): ViaVariation {
  if (fields.length === 0 || fields.some(({ hx, hy }) => hx.length !== 18 * grids.length || hy.length !== hx.length)) {
    throw new RangeError("The variation at the vias needs Hx and Hy at the nine cells of each patch.");
  }
  const variationX = logMeanRatio(fields.map(({ hx }) => relativeMisfits(hx)));
  const variationY = logMeanRatio(fields.map(({ hy }) => relativeMisfits(hy)));
  return { variationX, variationY, ...bySize(variationX, variationY), material };
}
