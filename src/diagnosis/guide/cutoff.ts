import { bisectLeft, bisectRight, greatest, least, median, range } from "d3-array";
import type { Board, Via } from "../../board/board.js";
import { findPorts } from "../../board/feeds.js";
import { centreOf } from "../../board/nearby.js";
import { between, bounds, distance } from "../../board/polygon.js";
import { SPEED_OF_LIGHT } from "../../numerics/constants.js";
import { apart, type Neighbours, nextEdge, triangulate } from "./neighbours.js";

export interface Walls {
  /** In metres, of the vias that bound the guide: the median diameter, and the median distance from one to its nearest. */
  readonly diameter: number;
  readonly pitch: number;
  /** Of the guide's first mode, in Hz. Null where no via faces a wall. */
  readonly cutoff: number | null;
}

/** Two vias this many of their own pitches apart have a way between them. A lattice's diagonal, at 1.41, is none. */
const OPENING = 1.6;
/** In pitches, the narrowest guide. A feed's fences stand closer. */
const NARROWEST = 4;
/** So many vias are asked how far they see. */
const SAMPLED_VIAS = 400;

/** Two vias, by their indices, with a way between them. */
type Opening = readonly [number, number];

/** The openings that a walk from the driven port passes without crossing a row of vias, and then all openings. */
function openingsOf(board: Board, { triangles, halfedges, centres, pitches }: Neighbours): [Opening[], Opening[]] {
  const { vias } = board;
  const { min, max } = bounds(board.outline);
  const ends = (edge: number): Opening => [triangles[edge], triangles[nextEdge(edge)]];
  const isOpen = (edge: number): boolean => {
    const [a, b] = ends(edge);
    // Slivers along the board's edge would lead from the end of one guide into the next.
    const isSliver = centres[Math.floor(edge / 3)].some((at, axis) => at < min[axis] || at > max[axis]);
    return !isSliver && apart(vias[a], vias[b]) > OPENING * Math.max(pitches[a], pitches[b]);
  };
  const open = range(triangles.length).filter(isOpen);
  const [port] = board.ports.length > 0 ? board.ports : findPorts(board);
  const fromPort = (edge: number): number => {
    const [a, b] = ends(edge).map((via) => centreOf(vias[via]));
    return distance(between(a, b, 0.5), between(port.from, port.to, 0.5));
  };
  const first = port && least(open, fromPort);
  const passed = new Set(first === undefined ? [] : [first]);
  for (const edge of passed) {
    for (const next of [nextEdge(edge), nextEdge(nextEdge(edge)), halfedges[edge]]) {
      if (next >= 0 && isOpen(next)) passed.add(next);
    }
  }
  return [[...passed].map(ends), open.map(ends)];
}

/** How far a via sees straight across its row, on the side of `towards`. */
function widthAt(vias: readonly Via[], via: Via, next: Via, towards: Via): number {
  const pitch = apart(via, next);
  const [ux, uy] = [(next.x - via.x) / pitch, (next.y - via.y) / pitch];
  const across = ({ x, y }: Via): number => (x - via.x) * uy - (y - via.y) * ux;
  const side = Math.sign(across(towards));
  let width = Infinity;
  for (const other of vias) {
    if (Math.abs((other.x - via.x) * ux + (other.y - via.y) * uy) < 0.6 * pitch && side * across(other) > 0)
      width = Math.min(width, side * across(other));
  }
  return width;
}

/** The widths that the vias beside some openings see through them, ascending. */
function widthsOf(vias: readonly Via[], { nearest, pitches }: Neighbours, openings: readonly Opening[]): number[] {
  const looks = [
    ...new Map(
      openings.flatMap(([a, b]): Opening[] => [
        [a, b],
        [b, a],
      ]),
    ),
  ];
  return looks
    .filter((_, i) => i % Math.ceil(looks.length / SAMPLED_VIAS) === 0)
    .flatMap(([via, towards]) => {
      const width = widthAt(vias, vias[via], vias[nearest[via]], vias[towards]);
      return Number.isFinite(width) && width > NARROWEST * pitches[via] ? [width] : [];
    })
    .sort((a, b) => a - b);
}

/**
 * Reads the guide from the vias that bound the driven port's way, or any open space where that way is no guide, so that
 * stitching has no say. The commonest width is the guide's. Its walls act as solid ones
 * d²/(0.95·pitch) closer together.
 */
export function wallsOf(board: Board): Walls {
  const { vias, permittivity } = board;
  const neighbours = triangulate(vias);
  const readings = openingsOf(board, neighbours).map((openings) => ({
    walls: openings.length > 0 ? [...new Set(openings.flat())] : range(vias.length),
    widths: widthsOf(vias, neighbours, openings),
  }));
  const { walls, widths } = readings.find((reading) => reading.widths.length > 0) ?? readings[0];
  const diameter = median(walls, (via) => vias[via].diameter) ?? Number.NaN;
  const pitch = median(walls.map((via) => neighbours.pitches[via]).filter(Number.isFinite)) ?? 2 * diameter;
  const commonest = greatest(widths, (width) => bisectLeft(widths, 1.03 * width) - bisectRight(widths, 0.97 * width));
  if (commonest === undefined) return { diameter, pitch, cutoff: null };
  const width = commonest - diameter ** 2 / (0.95 * pitch);
  return { diameter, pitch, cutoff: SPEED_OF_LIGHT / (2 * width * Math.sqrt(permittivity)) };
}
