import { median } from "d3-array";
import { cellCentre, gridAround } from "../board/cells.js";
import { type CellGrid, polygonShare } from "../board/raster.js";
import { turned } from "../board/transform.js";
import { wavenumberAt } from "../numerics/constants.js";
import { withWorkspace } from "../numerics/kernels/arena.js";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import { gram, multiply } from "../numerics/linalg/product.js";
import { type Dipoles, MAGNETIC } from "../scan/dipoles.js";
import { commonLevel } from "./fit/layout.js";
import type { ReconstructedField } from "./fitted-sources.js";
import type { LeakEquations } from "./leaks/equations.js";
import { searchLeaks, type ViaLeak } from "./leaks/search.js";
import type { ScanFit } from "./scan-fit.js";
import { assemble } from "./sources/basis.js";
import { leakPrior } from "./sources/faults.js";
import { type FaceFrame, faceProbes, levelAt } from "./sources/frame.js";
import { holeSources, PATTERNS } from "./sources/hole-sources.js";

/**
 * In scan heights: where the map lies, how far below it a blurred leak seems to lie, and a cell's side. In cells: the
 * reach of the clutter's median, and how many make one independent sample.
 */
const MAP = { height: 0.25, blurred: 0.6, step: 1 / 3, reach: 7, cellsASample: 9 };

/** Hx at every cell and then Hy, in the drawn board's frame. */
function probesOn(frame: FaceFrame, grid: CellGrid, height: number): Dipoles {
  const count = grid.columns * grid.rows;
  const [positions, directions] = [new Float64Array(6 * count), new Float64Array(6 * count)];
  for (let row = 0; row < 2 * count; row++) {
    const [x, y] = cellCentre(grid, row % count);
    positions.set(
      [...turned([x - frame.shift[0], y - frame.shift[1]], -frame.angle), levelAt(frame.board, frame.face, height)],
      3 * row,
    );
    directions.set(turned(row < count ? [1, 0] : [0, 1], -frame.angle), 3 * row);
  }
  return { positions, directions, kinds: new Uint8Array(2 * count).fill(MAGNETIC) };
}

/** Each value less the mean of its four neighbours, times its cell's weight. A cell holds `width` numbers. */
function sharpened(values: Float64Array, width: number, { columns }: CellGrid, weights: Float64Array): Float64Array {
  return values.map((value, i) => {
    const weight = weights[Math.floor(i / width) % weights.length];
    if (weight === 0) return 0;
    return (
      weight *
      (value - (values[i - width] + values[i + width] + values[i - width * columns] + values[i + width * columns]) / 4)
    );
  });
}

/** One over the clutter at each cell of the board: the median power around it, which one leak hardly moves. */
function clutterWeights(field: ComplexVector, grid: CellGrid, onBoard: Float64Array): Float64Array {
  const sharp = sharpened(field, 2, grid, onBoard);
  const powers = onBoard.map(
    (_, cell) => Math.hypot(...[cell, cell + onBoard.length].flatMap((i) => [sharp[2 * i], sharp[2 * i + 1]])) ** 2 / 2,
  );
  return onBoard.map((inside, cell) => {
    if (!inside) return 0;
    const [column, row, around] = [cell % grid.columns, Math.floor(cell / grid.columns), [] as number[]];
    for (let j = Math.max(0, row - MAP.reach); j <= Math.min(grid.rows - 1, row + MAP.reach); j++) {
      for (let i = Math.max(0, column - MAP.reach); i <= Math.min(grid.columns - 1, column + MAP.reach); i++) {
        if (onBoard[j * grid.columns + i]) around.push(powers[j * grid.columns + i]);
      }
    }
    const clutter = median(around) ?? 0;
    return clutter > 0 ? 1 / Math.sqrt(clutter * MAP.cellsASample) : 0;
  });
}

/**
 * The evidence for leaks in maps that another method reconstructed, one for each frequency: bumps with the shape of a via's
 * dipole, against the clutter around them. The fit gives only the leaks' expected size.
 */
export function leaksInMaps({ bands, placed: { height } }: ScanFit, fields: readonly ReconstructedField[]): ViaLeak[] {
  const { frame } = bands[0].model.setup;
  const { outline, vias } = frame.board;
  const grid = gridAround(outline, MAP.step * height, MAP.step * height);
  const onBoard = Float64Array.from(polygonShare([outline], grid), (share) => Number(share > 0.499));
  const blurred = faceProbes(frame, probesOn(frame, grid, MAP.blurred * height));
  const frequencies = bands.flatMap(({ model, levels }) =>
    levels.map((level, f) => ({ level, f, expected: model.setup.expected })),
  );
  const equations = frequencies.map(({ level, f, expected }, i): LeakEquations => {
    const field = fields[i].field(probesOn(frame, grid, MAP.height * height)).map((value) => value / level);
    const weights = clutterWeights(field, grid, onBoard);
    const scales = new Float64Array(2 * weights.length).fill(1 / commonLevel(expected.levels));
    const shapes = withWorkspace((space) => {
      const dipoles = assemble(space, holeSources(vias, height), wavenumberAt(fields[i].frequency), blurred, scales);
      return { ...dipoles, values: sharpened(dipoles.values, 1, grid, weights) };
    });
    const data = { rows: 2, columns: scales.length, values: sharpened(field, 2, grid, weights) };
    return {
      normal: gram(shapes, "columns"),
      side: multiply(data, shapes).values,
      isReal: false,
      feeds: [0, 0],
      priorsOf: expected.leaks.map((leak) => (...given) => {
        const { mean, covariance } = leakPrior(leak, f, ...given);
        return { mean: mean.slice(0, 4), covariance: [0, 1, PATTERNS, PATTERNS + 1].map((i) => covariance[i]) };
      }),
      misfits: new Float64Array(vias.length).fill(1),
    };
  });
  return searchLeaks(equations, vias, height, bands[0].model.priors);
}
