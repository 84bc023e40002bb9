import type { Board, Point } from "../../board/board.js";
import { cellCentre, cellsNear } from "../../board/cells.js";
import { ETA, wavenumberAt } from "../../numerics/constants.js";
import { solveBanded } from "../../numerics/linalg/banded.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { GAP, OFF_BOARD, PLATED, type Plates } from "./plates.js";

/** The field inside a sound board, with 1 V incident at its first port and 50 Ω on every port. */
export interface GuideField {
  /** Between the plates, in volts, for each cell. */
  readonly voltage: ComplexVector;
  /**
   * For each via, x and then y of ∮ (∂V/∂n)·n dl round its barrel, in volts. It points to the side on which the barrel
   * carries its current, and grows with that current.
   */
  readonly viaDrive: ComplexVector;
}

/**
 * The field that fringes past an edge acts as extra copper, of these widths in substrate thicknesses. Those at a gap
 * give a microstrip or coplanar feed roughly its impedance and speed.
 */
const FRINGE = { gapCurrent: 1.25, gapCharge: 0.35, rimCurrent: 0.6, rimCharge: 0.6, rimLoss: 0.3 };
/** The capacitance across a gap, in ε₀·(1 + εr) for a gap as wide as the board is thick, and its radiation loss. */
const ACROSS_GAP = { capacitance: 0.2, loss: 0.1 };
const PORT_OHMS = 50;
/** A floor under the loss tangent, which keeps a closed cavity's resonances finite. */
const LEAST_LOSS = 0.002;

/**
 * Solves ∇²V + k²εV = 0 between the plates by finite differences, with V = 0 on the vias. Admittances are in units of
 * 1/(jωμt). It has no field outside the board, so it is good to a few dB: enough for a prior, not for a verdict.
 */
export function guideField(board: Board, plates: Plates, frequency: number): GuideField {
  const { grid, kinds, vias } = plates;
  const { columns, rows, step } = grid;
  const { thickness, permittivity } = board;
  const k2 = wavenumberAt(frequency) ** 2;
  const loss = Math.max(LEAST_LOSS, board.lossTangent);
  // The unknowns run along the narrow side first, which keeps the band narrow.
  const unknown = (cell: number): number =>
    columns <= rows ? cell : (cell % columns) * rows + Math.floor(cell / columns);
  const beside = (cell: number, stride: number, kind: number): number =>
    Number(kinds[cell - stride] === kind) + Number(kinds[cell + stride] === kind);
  const fringeWidth = (cell: number, stride: number): number =>
    thickness * (FRINGE.gapCurrent * beside(cell, stride, GAP) + FRINGE.rimCurrent * beside(cell, stride, OFF_BOARD));
  const acrossGap = -k2 * thickness ** 2 * (1 + permittivity) * ACROSS_GAP.capacitance;
  const link = (a: number, b: number): Complex => {
    if (kinds[a] !== PLATED || kinds[b] !== PLATED) return [acrossGap, -acrossGap * ACROSS_GAP.loss];
    const sideways = Math.abs(a - b) === 1 ? columns : 1;
    // A barrel stands on the face between two cells, half a link away.
    const shortened = vias[a] >= 0 || vias[b] >= 0 ? 2 : 1;
    return [shortened * (1 + (fringeWidth(a, sideways) + fringeWidth(b, sideways)) / (2 * step)), 0];
  };
  const isFree = (cell: number): boolean => kinds[cell] !== OFF_BOARD && vias[cell] < 0;
  const neighboursOf = (cell: number): number[] =>
    [cell - 1, cell + 1, cell - columns, cell + columns].filter((other) => kinds[other] !== OFF_BOARD);

  const solution = solveBanded(kinds.length, Math.min(columns, rows), (add) => {
    for (let cell = 0; cell < kinds.length; cell++) {
      const i = unknown(cell);
      add(i, i, isFree(cell) ? 1e-9 : 1, 0);
      if (!isFree(cell)) continue;
      for (const other of neighboursOf(cell)) {
        const [re, im] = link(cell, other);
        add(i, i, re, im);
        if (other < cell && isFree(other)) add(i, unknown(other), -re, -im);
      }
      if (kinds[cell] !== PLATED) continue;
      const edges = (kind: number): number => (beside(cell, 1, kind) + beside(cell, columns, kind)) * step * thickness;
      const inSubstrate = k2 * permittivity * (step ** 2 + FRINGE.gapCharge * edges(GAP));
      const inAir = k2 * FRINGE.rimCharge * edges(OFF_BOARD);
      add(i, i, -inSubstrate - inAir, inSubstrate * loss + inAir * FRINGE.rimLoss);
    }
    const sources = new Float64Array(2 * kinds.length);
    for (const [port, cells] of plates.ports.entries()) {
      const admittance = (wavenumberAt(frequency) * ETA * thickness) / PORT_OHMS / cells.length;
      for (const i of cells.filter(isFree).map(unknown)) {
        add(i, i, 0, admittance);
        if (port === 0) sources[2 * i + 1] = 2 * admittance;
      }
    }
    return sources;
  });
  const voltage = solution.map((_, i) => solution[2 * unknown(i >> 1) + (i & 1)]);

  const viaDrive = new Float64Array(4 * board.vias.length);
  for (const [cell, via] of vias.entries()) {
    if (via < 0 || kinds[cell] !== PLATED) continue;
    for (const other of neighboursOf(cell).filter((next) => isFree(next) && kinds[next] === PLATED)) {
      const [a, b] = [cellCentre(grid, cell), cellCentre(grid, other)];
      const outward = [(a[0] + b[0]) / 2 - board.vias[via].x, (a[1] + b[1]) / 2 - board.vias[via].y];
      const weight = link(cell, other)[0] / Math.max(Math.hypot(...outward), step / 2);
      for (let i = 0; i < 4; i++) viaDrive[4 * via + i] += weight * outward[i >> 1] * voltage[2 * other + (i & 1)];
    }
  }
  return { voltage, viaDrive };
}

/** The voltage at a point, from the plated cells around it; zero where there are none. */
export function voltageAt({ grid, kinds }: Plates, { voltage }: GuideField, point: Point): Complex {
  let [re, im, total] = [0, 0, 1e-9];
  for (const cell of cellsNear(grid, point, grid.step)) {
    if (kinds[cell] !== PLATED) continue;
    const [x, y] = cellCentre(grid, cell);
    const weight = Math.max(0, 1 - Math.hypot(x - point[0], y - point[1]) / grid.step);
    re += weight * voltage[2 * cell];
    im += weight * voltage[2 * cell + 1];
    total += weight;
  }
  return [re / total, im / total];
}
