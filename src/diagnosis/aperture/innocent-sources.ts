import type { Board } from "../../board/board.js";
import { bounds } from "../../board/polygon.js";
import { ACROSS, ALONG, type Basis, BasisBuilder, type Term } from "./basis.js";
import { EDGE_OFFSET, type EdgeCurrents } from "./excitation.js";
import type { Site } from "./kernel.js";
import { linesAround, type Openings, sitesAlong, towardsCopper } from "./openings.js";

/**
 * Bumps of current along a line. Their standard deviation, in volts for 1 V at the driven port, has a part that is the
 * same everywhere, a part in proportion to the voltage on the copper edges nearby, and a part at corners.
 */
interface Bumps {
  readonly part: Term["part"];
  /** Between bumps: one on each site, half the scan height, or a number of grains. */
  readonly every: "site" | "fine" | number;
  readonly even?: number;
  readonly driven?: number;
  readonly corner?: number;
}

/** A line of sources: its distance from the copper and its depth in grains, and its sites' spacing in scan heights. */
interface Ring {
  readonly offset: number;
  readonly depth: number;
  readonly spacing: number;
  readonly bumps: readonly Bumps[];
}

/**
 * The field in an opening changes fast only near a driven edge, so the rings grow coarser and sink as they leave the
 * copper. The deviations maximise the marginal likelihood of full-wave scans of sound boards, rounded up towards the
 * design that needed most. The first ring lies on the copper and absorbs an error in where the edge is.
 */
const RINGS: readonly Ring[] = [
  {
    offset: -0.75,
    depth: 0,
    spacing: 0.5,
    bumps: [
      { part: ALONG, every: 10, even: 0.0032 },
      { part: ACROSS, every: 10, even: 0.0008 },
    ],
  },
  {
    offset: EDGE_OFFSET,
    depth: 0,
    spacing: 0.25,
    bumps: [
      { part: ALONG, every: "fine", driven: 0.06, corner: 0.0032 },
      { part: ALONG, every: 4, driven: 0.3 },
      { part: ALONG, every: 10, even: 0.004, driven: 1 },
      { part: ACROSS, every: "fine", driven: 0.06, corner: 0.0024 },
      { part: ACROSS, every: 10, even: 0.0006 },
    ],
  },
  {
    offset: 1.3,
    depth: 0,
    spacing: 0.6,
    bumps: [
      { part: ALONG, every: "site", driven: 0.07 },
      { part: ALONG, every: 10, even: 0.032, driven: 0.45 },
      { part: ACROSS, every: "site", driven: 0.1 },
      { part: ACROSS, every: 10, even: 0.0006 },
    ],
  },
  {
    offset: 3.5,
    depth: 0.5,
    spacing: 0.9,
    bumps: [
      { part: ALONG, every: "site", driven: 0.045 },
      { part: ALONG, every: 10, even: 0.014, driven: 0.12 },
      { part: ACROSS, every: "site", driven: 0.1 },
      { part: ACROSS, every: 10, even: 0.0036 },
    ],
  },
  {
    offset: 7.5,
    depth: 2.5,
    spacing: 1.5,
    bumps: [
      { part: ALONG, every: "site", driven: 0.06 },
      { part: ACROSS, every: "site", even: 0.02, driven: 0.4 },
    ],
  },
  {
    offset: 15,
    depth: 7,
    spacing: 2.8,
    bumps: [
      { part: ALONG, every: "site", even: 0.032, driven: 0.7 },
      { part: ACROSS, every: "site", even: 0.06, driven: 0.7 },
    ],
  },
  { offset: 30, depth: 16, spacing: 5, bumps: [{ part: ALONG, every: "site", even: 0.2 }] },
];

/** Sheets of sources over the scan, with their images, for the room's field. Lengths are in grains. */
const ROOM = [
  { above: 19, pitch: 12, deviation: 0.014 },
  { above: 39, pitch: 22, deviation: 0.01 },
];

/** In grains: how far past the outline the openings must be known. */
export const REACH = RINGS[RINGS.length - 1].offset + 2;

/** In volts. The guide model may be wrong about a port that it thinks is idle. */
const LEAST_AT_A_PORT = 0.08;

/** The lengths that size the model, in metres. */
export interface Scales {
  readonly height: number;
  readonly grain: number;
}

/** The root mean square, over the frequencies, of the current on each edge site, in volts. */
export function edgeLevels({ ports }: Board, { sites, moments }: EdgeCurrents, grain: number): Float64Array {
  return Float64Array.from(sites, ({ x, y, length }, s) => {
    const power = moments.reduce((sum, moment) => sum + moment[4 * s] ** 2 + moment[4 * s + 1] ** 2, 0);
    const atPort = ports.some(
      ({ from, to }) => Math.hypot(x - (from[0] + to[0]) / 2, y - (from[1] + to[1]) / 2) < 1.5 * grain,
    );
    return Math.max(Math.sqrt(power / moments.length) / length, atPort ? LEAST_AT_A_PORT : 0);
  });
}

/** Gaussian bumps round a closed line of `count` sites, each as (site, weight) pairs. */
function bumpShapes(count: number, sitesApart: number, width: number): [number, number][][] {
  const bumps = Math.max(1, Math.round(count / sitesApart));
  const cutoff = Math.exp(-4.5);
  return Array.from({ length: bumps }, (_, bump) => {
    const shape: [number, number][] = [];
    for (let site = 0; site < count; site++) {
      const apart = Math.abs((site * bumps) / count - bump);
      const weight = Math.exp(-0.5 * (Math.min(apart, bumps - apart) / width) ** 2) - cutoff;
      if (weight > 0) shape.push([site, weight]);
    }
    return shape;
  });
}

function addBumps(builder: BasisBuilder, line: Site[], bumps: Bumps, drive: number[], scales: Scales): void {
  const { part, every, even = 0, driven = 0, corner = 0 } = bumps;
  const spacing = line.reduce((sum, { length }) => sum + length, 0) / line.length;
  const bend = line.map((_, i) => {
    const [before, after] = [-2, 2].map((step) => line[(i + step + line.length) % line.length]);
    return Math.hypot(after.tx - before.tx, after.ty - before.ty);
  });
  const shapes =
    every === "site"
      ? line.map((_, i): [number, number][] => [[i, 1]])
      : every === "fine"
        ? bumpShapes(line.length, scales.height / 2 / spacing, 0.46)
        : bumpShapes(line.length, (every * scales.grain) / spacing, 0.8);
  for (const shape of shapes) {
    const mean = (values: readonly number[]): number =>
      shape.reduce((sum, [i, weight]) => sum + weight * values[i], 0) /
      shape.reduce((sum, [, weight]) => sum + weight, 0);
    const deviation = Math.hypot(even, driven * mean(drive), corner * mean(bend));
    builder.add(
      part,
      shape.map(([i, weight]) => [line[i], deviation * weight * line[i].length]),
    );
  }
}

function addRoom(builder: BasisBuilder, board: Board, { height, grain }: Scales): void {
  const { min, max } = bounds(board.outline);
  for (const { above, pitch, deviation } of ROOM) {
    const [xs, ys] = [0, 1].map((axis) => {
      const count = Math.floor((max[axis] - min[axis] + 2 * above * grain) / (pitch * grain) + 1e-6) + 2;
      return Array.from(
        { length: count },
        (_, i) => (min[axis] + max[axis]) / 2 + (i - (count - 1) / 2) * pitch * grain,
      );
    });
    const weight = (deviation * pitch ** 2 * grain) / 2;
    for (const [x, y] of xs.flatMap((along) => ys.map((across) => [along, across]))) {
      const pair = [1, -1].map((side): [Site, number] => [
        { x, y, z: side * (height + above * grain), tx: 1, ty: 0, length: 0 },
        weight,
      ]);
      builder.add(ALONG, pair);
      builder.add(ACROSS, pair);
    }
  }
}

/**
 * Everything but the vias that may radiate over a face. Tangential E vanishes on copper, so that is magnetic current in
 * the openings, and the room. Each pattern is scaled so that its amplitude has a prior variance of 1.
 */
export function innocentSources(board: Board, openings: Openings, edges: EdgeCurrents, scales: Scales): Basis {
  const { height, grain } = scales;
  const levels = edgeLevels(board, edges, grain);
  const driveAt = ({ x, y }: Site, reach: number): number =>
    edges.sites.reduce(
      (most, edge, s) => Math.max(most, levels[s] / (1 + ((edge.x - x) ** 2 + (edge.y - y) ** 2) / reach ** 2)),
      0,
    );
  const builder = new BasisBuilder();
  for (const { offset, depth, spacing, bumps } of RINGS) {
    const traced = Math.max(offset, EDGE_OFFSET);
    for (const outline of linesAround(openings, traced * grain)) {
      const line = sitesAlong(outline, spacing * height, -depth * grain).map((site) =>
        towardsCopper(site, (traced - offset) * grain),
      );
      const drive = line.map((site) => driveAt(site, (3 + traced) * grain));
      for (const kind of bumps) addBumps(builder, line, kind, drive, scales);
    }
  }
  addRoom(builder, board, scales);
  return builder;
}
