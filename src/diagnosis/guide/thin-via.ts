// A via too small to fill a cell is a thin wire: an admittance that loads the four cells round it, in the shares of a
// bilinear interpolation. So it keeps its true place and radius on any grid.
import { cross, sum } from "d3-array";
import type { Hole } from "../../board/board.js";
import { cellAt, cellCentre } from "../../board/cells.js";
import type { CellGrid } from "../../board/raster.js";
import type { Complex } from "../../numerics/linalg/vector.js";

/** One of the cells round a via. `at` is its column and row among them, 0 or 1. */
interface Tap {
  readonly at: readonly number[];
  readonly cell: number;
  readonly share: number;
}

export interface ThinVia {
  readonly taps: readonly Tap[];
  /** In units of one link between cells. It is negative for a via thicker than its taps alone would make it. */
  readonly admittance: number;
  /** In cells. */
  readonly radius: number;
}

/** How far a unit current into a cell of an endless grid raises it above another, by the columns and rows between them. */
const DROP = [
  [0, 1 / 4, 1 - 2 / Math.PI],
  [1 / 4, 1 / Math.PI, 2 / Math.PI - 1 / 4],
  [1 - 2 / Math.PI, 2 / Math.PI - 1 / 4],
];
/** In cells, the radius of the wire that a single cell acts as: e^−γ / √8. */
const CELL_RADIUS = 0.1985;
/** Keeps the admittance finite where the taps alone have the via's radius. */
const LEAST_IMPEDANCE = 1e-4;

/** Whether a via could fall between the centres of cells. */
export function isThin({ diameter }: Hole, step: number): boolean {
  return diameter < Math.SQRT2 * step;
}

function dropAt(taps: readonly Tap[], [column, row]: readonly number[]): number {
  return sum(taps, ({ at, share }) => share * DROP[Math.abs(at[0] - column)][Math.abs(at[1] - row)]);
}

/** It loads only the cells that `isLive` accepts. */
export function thinVia({ x, y, diameter }: Hole, grid: CellGrid, isLive: (cell: number) => boolean): ThinVia {
  const { step, columns } = grid;
  const first = cellAt(grid, x - step / 2, y - step / 2);
  const live = cross([0, 1], [0, 1]).flatMap((at) => {
    const cell = first + at[0] + at[1] * columns;
    const [cx, cy] = cellCentre(grid, cell);
    const [along, across] = [1 - Math.abs(cx - x) / step, 1 - Math.abs(cy - y) / step];
    return isLive(cell) && along > 0 && across > 0 ? [{ at, cell, share: along * across }] : [];
  });
  const total = sum(live, ({ share }) => share);
  const taps = live.map((tap) => ({ ...tap, share: tap.share / total }));
  const radius = diameter / 2 / step;
  const impedance =
    Math.log(CELL_RADIUS / radius) / (2 * Math.PI) + sum(taps, ({ at, share }) => share * dropAt(taps, at));
  return { taps, admittance: 1 / (Math.abs(impedance) < LEAST_IMPEDANCE ? LEAST_IMPEDANCE : impedance), radius };
}

/**
 * The via's drive, 2π·r·∇V, and then its current, as `GuideField` holds them. V leaves out the field of the via's own current.
 * `voltageOf` gives undefined for a cell that is not live.
 */
export function thinViaDrive(
  { taps, admittance, radius }: ThinVia,
  columns: number,
  voltageOf: (cell: number) => Complex | undefined,
): number[] {
  const drive = [0, 0, 0, 0];
  const current = [0, 1].map(
    (part) => admittance * sum(taps, ({ cell, share }) => share * (voltageOf(cell)?.[part] ?? 0)),
  );
  for (const { at, cell, share } of taps) {
    for (const [axis, stride] of [1, columns].entries()) {
      // A central difference, or a one-sided one at a copper edge.
      const ends = [-1, 1].map((side) => (voltageOf(cell + side * stride) ? side : 0));
      if (ends[0] === ends[1]) continue;
      for (const [end, side] of ends.entries()) {
        const weight = ((2 * end - 1) * share * 2 * Math.PI * radius) / (ends[1] - ends[0]);
        const [voltage, drop] = [
          voltageOf(cell + side * stride) ?? [0, 0],
          dropAt(taps, at.with(axis, at[axis] + side)),
        ];
        for (const part of [0, 1]) drive[2 * axis + part] += weight * (voltage[part] - current[part] * drop);
      }
    }
  }
  return [...drive, ...current];
}
