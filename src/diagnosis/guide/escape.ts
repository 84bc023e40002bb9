// A via that parts no longer carries its current, which then spreads between the plates as from a source in the via's place.
// The other vias hem it in, so it reaches only the copper's nearest edges. That is far less than a wavelength: the field is static.
import { median } from "d3-array";
import type { Board, Point, Via } from "../../board/board.js";
import { cellAt, cellCentre, cellsNear } from "../../board/cells.js";
import { gridSolver } from "../../numerics/linalg/dissection.js";
import { Neighbours } from "../../numerics/neighbours.js";
import { rememberLast } from "../../runtime/remember.js";
import { addCells, addThinVia, isLive } from "./guide-field.js";
import { triangulate } from "./neighbours.js";
import { cellsOfVia, PLATED, type Plates, platesOf } from "./plates.js";
import { isThin, thinVia } from "./thin-via.js";

/** The field is solved this many pitches round a via, on cells of a third of a pitch, and on no more than so many either way. */
const WINDOW = { pitches: 5, cellsAPitch: 3, mostCells: 24 };

/** The plated cell nearest to a place on an edge, and the share of its voltage that crosses the bare substrate between them. */
function tapAt({ grid, kinds }: Plates, thickness: number, place: Point): { cell: number; share: number } {
  let [cell, gap] = [-1, Infinity];
  for (const each of cellsNear(grid, place, 3 * thickness + grid.step)) {
    if (kinds[each] !== PLATED) continue;
    const centre = cellCentre(grid, each);
    const apart = Math.sqrt((centre[0] - place[0]) ** 2 + (centre[1] - place[1]) ** 2);
    if (apart < gap - 1e-6 * grid.step) [cell, gap] = [each, apart];
  }
  return { cell, share: thickness / (thickness + Math.max(0, gap - grid.step)) };
}

/** The plates on cells of their own, and what every via's window shares. */
const groundOf = rememberLast((board: Board, frequency: number) => {
  const pitch = median(triangulate(board.vias).pitches.filter(Number.isFinite)) ?? 3 * board.thickness;
  const whole = platesOf(board, pitch / WINDOW.cellsAPitch, frequency);
  const reach = Math.min(WINDOW.pitches * pitch, WINDOW.mostCells * whole.grid.step);
  const nearVias = new Neighbours(Float64Array.from(board.vias.flatMap(({ x, y }) => [x, y, 0])), reach);
  return { whole, reach, nearVias, plates: { ...whole, unknowns: new Int32Array(whole.kinds.length).fill(-1) } };
});

/**
 * For each of the board's `vias`, the voltage between the plates at those of the `places` that it reaches, once it has lost a current of 1 V
 * in the units of `GuideField.viaCurrent`. The places lie on the copper's edges.
 */
export function escapingVoltages(
  board: Board,
  frequency: number,
  places: readonly Point[],
  vias: readonly Via[],
): [place: number, volts: number][][] {
  const { whole, reach, nearVias, plates } = groundOf(board, frequency);
  const { grid, kinds } = whole;
  const taps = places.map((place) => tapAt(whole, board.thickness, place));
  const nearPlaces = new Neighbours(Float64Array.from(places.flatMap(([x, y]) => [x, y, 0])), reach);
  const { unknowns } = plates;
  const isSolved = (cell: number): boolean => isLive(plates, cell);
  return vias.map((via) => {
    const reached = nearPlaces.within(via.x, via.y, 0).filter(({ point }) => taps[point].cell >= 0);
    if (reached.length === 0 || kinds[cellAt(grid, via.x, via.y)] !== PLATED) return [];
    const own = cellsOfVia(grid, via);
    const cells = Int32Array.from(
      cellsNear(grid, [via.x, via.y], reach).filter((cell) => isLive(whole, cell) || own.includes(cell)),
    );
    for (const [i, cell] of cells.entries()) unknowns[cell] = i;
    const firstRow = Math.floor(cells[0] / grid.columns) * grid.columns;
    const voltage = gridSolver(
      cells.map((cell) => cell - firstRow),
      grid.columns,
    )((add) => {
      addCells(add, board, plates, cells, 0);
      for (const { point } of nearVias.within(via.x, via.y, 0)) {
        const other = board.vias[point];
        if (other !== via && isThin(other, grid.step)) addThinVia(add, plates, thinVia(other, grid, isSolved));
      }
      const source = new Float64Array(2 * cells.length);
      for (const { cell, share } of thinVia(via, grid, isSolved).taps) source[2 * unknowns[cell]] = share;
      return source;
    });
    const voltages = reached
      .filter(({ point }) => unknowns[taps[point].cell] >= 0)
      .map(({ point }): [number, number] => [point, taps[point].share * voltage[2 * unknowns[taps[point].cell]]]);
    for (const cell of cells) unknowns[cell] = -1;
    return voltages;
  });
}
