import type { Board, Hole, Point } from "../../board/board.js";
import { cellCentre, cellsNear } from "../../board/cells.js";
import { ETA, wavenumberAt } from "../../numerics/constants.js";
import { type AddEntry, gridSolver } from "../../numerics/linalg/dissection.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { cellsOfVia, GAP, OFF_BOARD, PLATED, type Plates } from "./plates.js";
import { isThin, type ThinVia, thinVia, thinViaDrive } from "./thin-via.js";

/** The field inside a sound board, with 1 V incident at its first port and 50 Ω on every port. */
export interface GuideField {
  /** Between the plates, in volts, in the order of `Plates.unknowns`. */
  readonly voltage: ComplexVector;
  /**
   * For each via, x and then y of ∮ (∂V/∂n)·n dl round its barrel, in volts. It points to the side on which the barrel
   * carries its current, and grows with that current.
   */
  readonly viaDrive: ComplexVector;
  /** For each via, ∮ ∂V/∂n dl round its barrel, in volts: the whole current that it carries. */
  readonly viaCurrent: ComplexVector;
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

/** How many of a cell's two neighbours, `stride` away, are of a kind. */
function beside({ kinds }: Plates, cell: number, stride: number, kind: number): number {
  return Number(kinds[cell - stride] === kind) + Number(kinds[cell + stride] === kind);
}

/** The admittance between two plated neighbours. */
function link(plates: Plates, thickness: number, a: number, b: number): number {
  const { grid, unknowns } = plates;
  const sideways = Math.abs(a - b) === 1 ? grid.columns : 1;
  const gaps = beside(plates, a, sideways, GAP) + beside(plates, b, sideways, GAP);
  const rims = beside(plates, a, sideways, OFF_BOARD) + beside(plates, b, sideways, OFF_BOARD);
  // A barrel stands on the face between two cells, half a link away.
  const shortened = unknowns[a] < 0 || unknowns[b] < 0 ? 2 : 1;
  return shortened * (1 + (thickness * (FRINGE.gapCurrent * gaps + FRINGE.rimCurrent * rims)) / (2 * grid.step));
}

export function addCells(add: AddEntry, board: Board, plates: Plates, cells: Int32Array, frequency: number): void {
  const { grid, kinds, unknowns } = plates;
  const { columns, step } = grid;
  const { thickness, permittivity } = board;
  const k2 = wavenumberAt(frequency) ** 2;
  const loss = Math.max(LEAST_LOSS, board.lossTangent);
  const acrossGap = -k2 * thickness ** 2 * (1 + permittivity) * ACROSS_GAP.capacitance;
  const edges = (cell: number, kind: number): number =>
    (beside(plates, cell, 1, kind) + beside(plates, cell, columns, kind)) * step * thickness;
  const offsets = [-1, 1, -columns, columns];
  cells.forEach((cell, i) => {
    add(i, i, 1e-9, 0);
    for (const offset of offsets) {
      const other = cell + offset;
      if (kinds[other] === OFF_BOARD) continue;
      const plated = kinds[cell] === PLATED && kinds[other] === PLATED;
      const re = plated ? link(plates, thickness, cell, other) : acrossGap;
      const im = plated ? 0 : -acrossGap * ACROSS_GAP.loss;
      add(i, i, re, im);
      if (other < cell && unknowns[other] >= 0) add(i, unknowns[other], -re, -im);
    }
    if (kinds[cell] !== PLATED) return;
    const inSubstrate = k2 * permittivity * (step ** 2 + FRINGE.gapCharge * edges(cell, GAP));
    const inAir = k2 * FRINGE.rimCharge * edges(cell, OFF_BOARD);
    add(i, i, -inSubstrate - inAir, inSubstrate * loss + inAir * FRINGE.rimLoss);
  });
}

export function addThinVia(add: AddEntry, { unknowns }: Plates, { taps, admittance }: ThinVia): void {
  for (const [i, a] of taps.entries()) {
    for (const b of taps.slice(i)) add(unknowns[a.cell], unknowns[b.cell], admittance * a.share * b.share, 0);
  }
}

export function isLive({ kinds, unknowns }: Plates, cell: number): boolean {
  return kinds[cell] === PLATED && unknowns[cell] >= 0;
}

function voltageOf({ unknowns }: Plates, voltage: ComplexVector, cell: number): Complex {
  return unknowns[cell] < 0 ? [0, 0] : [voltage[2 * unknowns[cell]], voltage[2 * unknowns[cell] + 1]];
}

/** The drive of a via that fills cells, and then its current, from the currents that flow into them. */
function thickViaDrive(via: Hole, plates: Plates, thickness: number, voltage: ComplexVector): number[] {
  const { grid, kinds } = plates;
  const drive = [0, 0, 0, 0, 0, 0];
  for (const cell of cellsOfVia(grid, via).filter((each) => kinds[each] === PLATED)) {
    for (const other of [cell - 1, cell + 1, cell - grid.columns, cell + grid.columns]) {
      if (!isLive(plates, other)) continue;
      const [a, b, outside] = [cellCentre(grid, cell), cellCentre(grid, other), voltageOf(plates, voltage, other)];
      const outward = [(a[0] + b[0]) / 2 - via.x, (a[1] + b[1]) / 2 - via.y];
      const length = Math.max(Math.hypot(...outward), grid.step / 2);
      const shares = [outward[0] / length, outward[1] / length, 1];
      for (let i = 0; i < 6; i++) drive[i] += link(plates, thickness, cell, other) * shares[i >> 1] * outside[i & 1];
    }
  }
  return drive;
}

function solvedCells({ unknowns }: Plates): Int32Array {
  const cells: number[] = [];
  for (let cell = 0; cell < unknowns.length; cell++) if (unknowns[cell] >= 0) cells.push(cell);
  return new Int32Array(cells);
}

/**
 * Solves ∇²V + k²εV = 0 between the plates by finite differences, with V = 0 on the vias. Admittances are in units of
 * 1/(jωμt). It has no field outside the board, so it is good to a few dB: enough for a prior, not for a verdict.
 */
export function guideFields(board: Board, plates: Plates, frequencies: readonly number[]): GuideField[] {
  const { grid, unknowns } = plates;
  const cells = solvedCells(plates);
  const thin = board.vias.map((via) =>
    isThin(via, grid.step) ? thinVia(via, grid, (cell) => isLive(plates, cell)) : undefined,
  );
  const solve = gridSolver(cells, grid.columns);
  return frequencies.map((frequency) => {
    const voltage = solve((add) => {
      addCells(add, board, plates, cells, frequency);
      for (const via of thin) if (via) addThinVia(add, plates, via);
      const sources = new Float64Array(2 * cells.length);
      for (const [port, loaded] of plates.ports.entries()) {
        const admittance = (wavenumberAt(frequency) * ETA * board.thickness) / PORT_OHMS / loaded.length;
        for (const i of loaded.map((cell) => unknowns[cell]).filter((unknown) => unknown >= 0)) {
          add(i, i, 0, admittance);
          if (port === 0) sources[2 * i + 1] = 2 * admittance;
        }
      }
      return sources;
    });
    const liveVoltage = (cell: number): Complex | undefined =>
      isLive(plates, cell) ? voltageOf(plates, voltage, cell) : undefined;
    const drives = thin.map((via, index) =>
      via
        ? thinViaDrive(via, grid.columns, liveVoltage)
        : thickViaDrive(board.vias[index], plates, board.thickness, voltage),
    );
    const part = (from: number, to: number): ComplexVector =>
      Float64Array.from(drives.flatMap((drive) => drive.slice(from, to)));
    return { voltage, viaDrive: part(0, 4), viaCurrent: part(4, 6) };
  });
}

/** The voltage at a point, from the plated cells around it; zero where there are none. */
export function voltageAt(plates: Plates, { voltage }: GuideField, point: Point): Complex {
  const { grid, kinds } = plates;
  let [re, im, total] = [0, 0, 1e-9];
  for (const cell of cellsNear(grid, point, grid.step)) {
    if (kinds[cell] !== PLATED) continue;
    const [x, y] = cellCentre(grid, cell);
    const weight = Math.max(0, 1 - Math.hypot(x - point[0], y - point[1]) / grid.step);
    const value = voltageOf(plates, voltage, cell);
    re += weight * value[0];
    im += weight * value[1];
    total += weight;
  }
  return [re / total, im / total];
}
