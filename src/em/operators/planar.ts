// Between parallel planes of one lattice the coupling depends only on the offset, so it is a convolution.
import { Lease, type Workspace } from "../../numerics/kernels/arena.js";
import { runKernel, shareOf } from "../../numerics/kernels/runtime.js";
import { type Block, pointerOf, zeroBlock } from "../../numerics/linalg/block.js";
import { fftLength, transformBlock } from "../../numerics/linalg/fft.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Vector3 } from "../../numerics/vector3.js";
import { blankDipoles, type Dipoles } from "../../scan/dipoles.js";
import type { PlaneLattice, Ruler } from "../../scan/grid.js";
import { dipoleMatrix } from "./dipole-matrix.js";
import {
  coordinatesOf,
  latticeTolerance,
  rulerOf,
  type Shift,
  shiftedLatticeOf,
  stepOf,
  UNSHIFTED,
} from "./lattice.js";
import { type DipoleOperator, type OperatorPlan, requireLength } from "./operator.js";

/** Spectra take 16 bytes a cell. */
const MOST_SPECTRUM_CELLS = 4e7;
const LONGEST_SIDE = 8192;
/** Rough costs in nanoseconds for a cell: of a transform, and of a product of spectra. */
const TRANSFORM_COST = 12;
const PRODUCT_COST = 2;

/** One Cartesian component of one kind of dipole on one copy of a lattice. */
interface Channel {
  readonly height: number;
  readonly offset: Vector3;
  readonly kind: number;
  readonly axis: number;
  /** For each dipole with such a component: its index, its cell of the grid, and the component. */
  readonly members: number[];
  readonly cells: number[];
  readonly weights: number[];
}

/** The probes or the sources. */
interface ChannelSet {
  readonly count: number;
  readonly rulers: readonly Ruler[];
  readonly channels: readonly Channel[];
}

interface Convolution {
  readonly wavenumber: number;
  readonly axes: readonly number[];
  /** The padded grid's sides. */
  readonly sides: readonly number[];
  readonly probes: ChannelSet;
  readonly sources: ChannelSet;
}

function channelsOf(
  dipoles: Dipoles,
  axes: readonly number[],
  rulers: readonly Ruler[],
  heights: readonly number[],
  rows: number,
  shifts: readonly Shift[] = UNSHIFTED,
): ChannelSet {
  const { positions, directions, kinds } = dipoles;
  const channels = new Map<number, Omit<Channel, "offset">>();
  const markOf = (i: number, side: number): number =>
    Math.round((positions[3 * i + axes[side]] - rulers[side].origin) / rulers[side].step);
  kinds.forEach((kind, i) => {
    const layer = heights.findLastIndex((height) => height <= positions[3 * i + axes[2]]);
    for (let axis = 0; axis < 3; axis++) {
      if (directions[3 * i + axis] === 0) continue;
      const key = 6 * layer + 3 * kind + axis;
      const channel = channels.get(key) ?? { height: heights[layer], kind, axis, members: [], cells: [], weights: [] };
      channels.set(key, channel);
      channel.members.push(i);
      channel.cells.push(markOf(i, 0) + rows * markOf(i, 1));
      channel.weights.push(directions[3 * i + axis]);
    }
  });
  const copies = [...channels.values()].flatMap((channel) =>
    shifts.map(({ offset, weightOf }) => ({
      ...channel,
      offset,
      weights: channel.weights.map((weight, i) => weight * weightOf(channel.members[i])),
    })),
  );
  return { count: kinds.length, rulers, channels: copies };
}

/** `count` unit dipoles for each channel, in the plane's origin at that channel's height. */
function unitDipoles(channels: readonly Channel[], normal: number, count: number): Dipoles {
  const total = count * channels.length;
  const dipoles = blankDipoles(total);
  for (let i = 0; i < total; i++) {
    const { height, offset, kind, axis } = channels[Math.floor(i / count)];
    dipoles.positions[3 * i + normal] = height + offset[normal];
    dipoles.directions[3 * i + axis] = 1;
    dipoles.kinds[i] = kind;
  }
  return dipoles;
}

/** The transform of the coupling of each probe channel (outer list) to each source channel (inner), over the cell count. */
function storeSpectra(space: Workspace, { wavenumber, axes, sides, probes, sources }: Convolution): Block[][] {
  const [rows, columns] = sides;
  const offsetAt = (side: number, cell: number): number => {
    const [to, from] = [probes.rulers[side], sources.rulers[side]];
    return to.origin - from.origin + to.step * (cell < to.count ? cell : cell - sides[side]);
  };
  const senders = unitDipoles(sources.channels, axes[2], 1);
  senders.directions.set(senders.directions.map((value) => value / (rows * columns)));
  return probes.channels.map((channel) => {
    const spectra = sources.channels.map(() => zeroBlock(rows, columns, 2, space));
    const line = unitDipoles([channel], axes[2], rows);
    for (let j = 0; j < columns; j++) {
      for (let i = 0; i < rows; i++) {
        line.positions[3 * i + axes[0]] = offsetAt(0, i) + channel.offset[axes[0]];
        line.positions[3 * i + axes[1]] = offsetAt(1, j) + channel.offset[axes[1]];
      }
      const { data } = dipoleMatrix(wavenumber, line, senders);
      for (const [s, { array }] of spectra.entries())
        array.set(data.subarray(2 * rows * s, 2 * rows * (s + 1)), 2 * rows * j);
    }
    for (const spectrum of spectra) transformBlock(spectrum, false);
    return spectra;
  });
}

function transformChannel(grid: Block, set: ChannelSet, index: number, vector: ComplexVector): void {
  const { members, cells, weights } = set.channels[index];
  grid.array.fill(0);
  for (let i = 0; i < members.length; i++) {
    grid.array[2 * cells[i]] += weights[i] * vector[2 * members[i]];
    grid.array[2 * cells[i] + 1] += weights[i] * vector[2 * members[i] + 1];
  }
  transformBlock(grid, false, set.rulers[0].count);
}

function addChannel(vector: ComplexVector, set: ChannelSet, index: number, grid: Block): void {
  const { members, cells, weights } = set.channels[index];
  transformBlock(grid, true, set.rulers[0].count);
  for (let i = 0; i < members.length; i++) {
    vector[2 * members[i]] += weights[i] * grid.array[2 * cells[i]];
    vector[2 * members[i] + 1] += weights[i] * grid.array[2 * cells[i] + 1];
  }
}

function addSpectrum(sum: Block, coupling: Block, spectrum: Block, sign: number): void {
  const cells = sum.rows * sum.columns;
  const share = shareOf(cells, 64);
  const values = [...[sum, coupling, spectrum].map(pointerOf), cells, sign, share];
  runKernel("addSpectrum", Math.ceil(cells / share), 10 * PRODUCT_COST * cells, values);
}

function operatorOf(convolution: Convolution, cost: number): DipoleOperator {
  const { sides, probes, sources } = convolution;
  const lease = new Lease();
  const spectra = storeSpectra(lease.open(), convolution);
  const newGrid = (): Block => zeroBlock(sides[0], sides[1], 2, lease.open());
  const [sourceGrid, probeGrids] = [newGrid(), probes.channels.map(newGrid)];
  return {
    rows: probes.count,
    columns: sources.count,
    method: "fft",
    cost,
    apply(x) {
      lease.open();
      requireLength(x, sources.count);
      for (const grid of probeGrids) grid.array.fill(0);
      for (const s of sources.channels.keys()) {
        transformChannel(sourceGrid, sources, s, x);
        for (const [p, grid] of probeGrids.entries()) addSpectrum(grid, spectra[p][s], sourceGrid, 1);
      }
      const y = new Float64Array(2 * probes.count);
      for (const [p, grid] of probeGrids.entries()) addChannel(y, probes, p, grid);
      return y;
    },
    applyAdjoint(y) {
      lease.open();
      requireLength(y, probes.count);
      for (const [p, grid] of probeGrids.entries()) transformChannel(grid, probes, p, y);
      const x = new Float64Array(2 * sources.count);
      for (const s of sources.channels.keys()) {
        sourceGrid.array.fill(0);
        for (const [p, grid] of probeGrids.entries()) addSpectrum(sourceGrid, spectra[p][s], grid, -1);
        addChannel(x, sources, s, sourceGrid);
      }
      return x;
    },
    release: () => lease.release(),
  };
}

/** Rulers of one step for the probes and for the sources along an axis, if the finer set's step suits both. */
function sharedRulers(sets: readonly Dipoles[], axis: number, tolerance: number): Ruler[] | undefined {
  const [scan, sources] = sets.map((dipoles) => coordinatesOf(dipoles, axis, tolerance));
  // The step comes from the scan, whose longer span fixes it better.
  const step = stepOf(scan) / Math.max(1, Math.round(stepOf(scan) / stepOf(sources)));
  const rulers = [scan, sources].flatMap((values) => rulerOf(values, step, tolerance) ?? []);
  return rulers.length === 2 ? rulers : undefined;
}

/** The FFT operator, if the probes lie on or near a plane lattice and the sources on a few others, parallel and commensurate. */
export function planConvolution(wavenumber: number, scan: Dipoles, sources: Dipoles): OperatorPlan | undefined {
  const clearanceOf = ({ axes, height }: PlaneLattice): number =>
    sources.positions.reduce(
      (least, value, i) => (i % 3 === axes[2] ? Math.min(least, Math.abs(value - height)) : least),
      Number.POSITIVE_INFINITY,
    );
  const found = shiftedLatticeOf(scan, wavenumber, clearanceOf);
  if (!found) return undefined;
  const { lattice, probes, shifts } = found;
  const { axes, height } = lattice;
  const heights = coordinatesOf(sources, axes[2], 0);
  const tolerance = latticeTolerance(wavenumber, clearanceOf(lattice));
  const [u, v] = [axes[0], axes[1]].map((axis) => sharedRulers([probes, sources], axis, tolerance));
  if (!u || !v) return undefined;
  const sides = [u, v].map(([to, from]) => fftLength(to.count + from.count - 1));
  const cells = sides[0] * sides[1];
  if (Math.max(...sides) > LONGEST_SIDE || cells * heights.length > MOST_SPECTRUM_CELLS) return undefined;
  const convolution = {
    wavenumber,
    axes,
    sides,
    probes: channelsOf(probes, axes, [u[0], v[0]], [height], sides[0], shifts),
    sources: channelsOf(sources, axes, [u[1], v[1]], heights, sides[0]),
  };
  const [m, n] = [convolution.probes.channels.length, convolution.sources.channels.length];
  if (cells * m * n > MOST_SPECTRUM_CELLS) return undefined;
  const cost = cells * (TRANSFORM_COST * (m + n) + PRODUCT_COST * m * n);
  return { cost, build: () => operatorOf(convolution, cost) };
}
