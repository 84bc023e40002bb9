import type { Board } from "../../board/board.js";
import { cellCentre, cellsNear } from "../../board/cells.js";
import { between, distance } from "../../board/polygon.js";
import { type CellGrid, copperShare, polygonShare } from "../../board/raster.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { delaunayOf } from "./neighbours.js";

/** In nepers: the field is followed until its estimate has fallen by 70 dB. */
const FAINTEST = 8;
/** The walk takes cells in the order of their decay, to within this many nepers. */
const BUCKET = 0.05;
/** The pitch of a square lattice, over the distance to the nearest via along the easiest way through it. */
const PITCH_PER_CLEARANCE = 1.7;
/** A floor under ln(a / 2πr) + 0.53, which holds only for thin wires. Without it, a wall would seem tighter than it is. */
const LEAST_THINNESS = 2;

/**
 * In nepers per metre, how fast the field dies away in each cell. The vias nearby count as a square lattice of wires, with
 * the cut-off k² = 2π / (a²·(ln(a / 2πr) + 0.53)). That is too low between solid walls, which errs towards reaching far.
 * A copper edge may be a line's, so nothing decays along one.
 */
function decayRates(board: Board, grid: CellGrid, frequency: number): Float32Array {
  const { vias } = board;
  const k2 = board.permittivity * wavenumberAt(frequency) ** 2;
  const [top, bottom] = (["top", "bottom"] as const).map((face) => copperShare(board, face, grid, { holes: false }));
  const triangulation = delaunayOf(vias);
  let nearest = 0;
  return polygonShare([board.outline], grid).map((share, cell) => {
    if (share === 0) return Infinity;
    if (vias.length === 0 || Math.min(top[cell], bottom[cell]) < 0.98 * share) return 0;
    const [x, y] = cellCentre(grid, cell);
    nearest = triangulation.find(1000 * x, 1000 * y, nearest);
    const via = vias[nearest];
    const pitch = PITCH_PER_CLEARANCE * (Math.hypot(via.x - x, via.y - y) + grid.step / 4);
    const cutoff2 =
      (2 * Math.PI) / (pitch ** 2 * Math.max(LEAST_THINNESS, Math.log(pitch / (Math.PI * via.diameter)) + 0.53));
    return Math.sqrt(Math.max(0, cutoff2 - k2));
  });
}

/**
 * Marks with 1 the cells that the driven port's field can reach at up to `frequency`, by Dijkstra's search for the least
 * decay. The grid needs a ring of empty cells round the board.
 */
export function reachOf(board: Board, grid: CellGrid, frequency: number): Uint8Array {
  const { columns, step } = grid;
  const rates = decayRates(board, grid, frequency);
  const decays = new Float64Array(rates.length).fill(Infinity);
  const buckets = Array.from({ length: Math.ceil(FAINTEST / BUCKET) + 1 }, (): number[] => []);
  const offer = (cell: number, decay: number): void => {
    if (decay >= FAINTEST || decay > decays[cell] - BUCKET || rates[cell] === Infinity) return;
    decays[cell] = decay;
    buckets[Math.floor(decay / BUCKET)].push(cell);
  };
  for (const { from, to } of board.ports.slice(0, 1)) {
    for (const cell of cellsNear(grid, between(from, to, 0.5), distance(from, to) + 4 * step)) offer(cell, 0);
  }
  const moves = [1, columns, columns - 1, columns + 1].flatMap((stride, i) =>
    [-stride, stride].map((offset) => ({ offset, length: i < 2 ? step : Math.SQRT2 * step })),
  );
  for (const bucket of buckets) {
    for (const cell of bucket) {
      for (const { offset, length } of moves) offer(cell + offset, decays[cell] + length * rates[cell]);
    }
  }
  return Uint8Array.from(decays, (decay) => Number(decay < FAINTEST));
}
