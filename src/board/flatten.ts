import { InputError } from "../runtime/errors.js";
import type { CopperLayer, Point, Polygon } from "./board.js";
import { type Segment, traceRings } from "./rings.js";

/** One stroke of the painter. Its rings together are filled by the even-odd rule, and it adds or erases. */
export interface Shape {
  readonly rings: readonly Polygon[];
  readonly dark: boolean;
}

/** The sweep works in whole micrometres, where equal means equal. */
const STEPS_PER_METRE = 1e6;
/** A strip or gap thinner than this many micrometres is what rounding leaves between shapes that abut. */
const SLIVER = 0.9;
/** Edges times bands, which bounds the time, and pieces of boundary, which bounds the memory. */
const MOST_WORK = 1e9;
const MOST_SEGMENTS = 4e6;

interface Edge {
  readonly x0: number;
  readonly y0: number;
  readonly y1: number;
  readonly slope: number;
  readonly shape: number;
  /** Just above the current band's floor. */
  x: number;
  /** 1 while the painted area begins at this edge, -1 while it ends here, otherwise 0; and since which y. */
  side: number;
  since: number;
}

export function dark(polygon: Polygon): Shape {
  return { rings: [polygon], dark: true };
}

export function clear(polygon: Polygon): Shape {
  return { rings: [polygon], dark: false };
}

function edgesOf(shapes: readonly Shape[]): Edge[] {
  const edges: Edge[] = [];
  shapes.forEach(({ rings }, shape) => {
    for (const ring of rings) {
      for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
        const low = ring[i][1] < ring[j][1] ? ring[i] : ring[j];
        const high = low === ring[i] ? ring[j] : ring[i];
        const x0 = Math.round(low[0] * STEPS_PER_METRE);
        const y0 = Math.round(low[1] * STEPS_PER_METRE);
        const x1 = Math.round(high[0] * STEPS_PER_METRE);
        const y1 = Math.round(high[1] * STEPS_PER_METRE);
        if (y0 < y1) edges.push({ x0, y0, y1, slope: (x1 - x0) / (y1 - y0), shape, x: x0, side: 0, since: 0 });
      }
    }
  });
  return edges.sort((a, b) => a.y0 - b.y0 || a.x0 - b.x0);
}

function xAt(edge: Edge, y: number): number {
  return edge.x0 + edge.slope * (y - edge.y0);
}

/** Gathers the directed boundary of the painted area, which has the paint on its left. */
class Boundary {
  readonly segments: Segment[] = [];
  /** On the current line: [x, 1] where a segment arrives, [x, -1] where one leaves. */
  #ends: [x: number, flow: number][] = [];

  setSide(edge: Edge, side: number, y: number): void {
    if (side === edge.side) return;
    const x = Math.round(xAt(edge, y));
    if (edge.side !== 0) {
      const low: Point = [Math.round(xAt(edge, edge.since)), edge.since];
      this.segments.push(edge.side > 0 ? [[x, y], low] : [low, [x, y]]);
    }
    this.#ends.push([x, side - edge.side]);
    edge.side = side;
    edge.since = y;
  }

  /** Joins the loose ends on a line. As many segments then leave each point as reach it, so every ring closes. */
  joinEnds(y: number): void {
    const ends = this.#ends.sort((a, b) => a[0] - b[0]);
    for (let i = 1, flow = 0; i < ends.length; i++) {
      flow += ends[i - 1][1];
      const left: Point = [ends[i - 1][0], y];
      const right: Point = [ends[i][0], y];
      if (left[0] === right[0]) continue;
      for (let n = Math.abs(flow); n > 0; n--) this.segments.push(flow > 0 ? [left, right] : [right, left]);
    }
    this.#ends = [];
  }
}

/** Orders the edges just above `y`, and returns the height up to which none ends and no two cross, and the cost. */
function orderBand(active: Edge[], y: number): { top: number; moves: number } {
  let moves = active.length;
  for (let i = 0; i < active.length; i++) {
    const edge = active[i];
    edge.x = xAt(edge, y + 0.5);
    let j = i;
    for (; j > 0 && active[j - 1].x > edge.x; j--) active[j] = active[j - 1];
    active[j] = edge;
    moves += (i - j) / 8;
  }
  let top = Infinity;
  for (let i = 0; i < active.length; i++) {
    top = Math.min(top, active[i].y1);
    const closing = i > 0 ? active[i - 1].slope - active[i].slope : 0;
    if (closing > 1e-9) top = Math.min(top, Math.round(y + 0.5 + (active[i].x - active[i - 1].x) / closing));
  }
  return { top: Math.max(top, y + 1), moves };
}

/** The edges of a band at which paint begins and ends, in turn. The latest shape over a point decides. */
function paintEdges(active: readonly Edge[], isDark: Uint8Array, top: number): Edge[] {
  const found: Edge[] = [];
  // The shapes over the current point, ascending.
  const over: number[] = [];
  for (const edge of active) {
    let at = over.length;
    while (at > 0 && over[at - 1] > edge.shape) at--;
    if (at > 0 && over[at - 1] === edge.shape) {
      for (; at < over.length; at++) over[at - 1] = over[at];
      over.pop();
    } else {
      for (let i = over.length; i > at; i--) over[i] = over[i - 1];
      over[at] = edge.shape;
    }
    const painted = over.length > 0 ? isDark[over[over.length - 1]] : 0;
    if (painted === found.length % 2) continue;
    const last = found.at(-1);
    if (last && edge.x - last.x < SLIVER && xAt(edge, top) - xAt(last, top) < SLIVER) found.pop();
    else found.push(edge);
  }
  return found;
}

function sweep(shapes: readonly Shape[]): Segment[] {
  const edges = edgesOf(shapes);
  const isDark = Uint8Array.from(shapes, (shape) => Number(shape.dark));
  const boundary = new Boundary();
  const active: Edge[] = [];
  let work = 0;
  for (let next = 0, y = edges[0]?.y0; next < edges.length || active.length > 0; ) {
    let kept = 0;
    for (const edge of active) {
      if (edge.y1 > y) active[kept++] = edge;
      else boundary.setSide(edge, 0, y);
    }
    active.length = kept;
    while (next < edges.length && edges[next].y0 <= y) active.push(edges[next++]);
    const band = orderBand(active, y);
    const top = Math.min(band.top, edges[next]?.y0 ?? Infinity);
    const found = paintEdges(active, isDark, top);
    let count = 0;
    for (const edge of active) boundary.setSide(edge, edge === found[count] ? 1 - 2 * (count++ % 2) : 0, y);
    boundary.joinEnds(y);
    y = top;
    work += band.moves;
    if (work > MOST_WORK || boundary.segments.length > MOST_SEGMENTS) {
      throw new InputError(
        "the copper is too intricate to resolve",
        "Export one board, with solid fills, not hatched.",
      );
    }
  }
  return boundary.segments;
}

/**
 * Paints shapes in order, and returns the rings of the result to the nearest micrometre. They do not cross: outer
 * edges run anticlockwise and holes clockwise.
 */
export function flatten(shapes: readonly Shape[]): Polygon[] {
  const inMetres = (point: Point): Point => [point[0] / STEPS_PER_METRE, point[1] / STEPS_PER_METRE];
  return traceRings(sweep(shapes)).map((ring) => ring.map(inMetres));
}

export function shapesOf({ pours, clearances }: CopperLayer): Shape[] {
  return [...pours.map(dark), ...clearances.map(clear)];
}

/** The edges of a face's copper as `flatten` gives them, undrilled. */
export function copperRings(layer: CopperLayer): Polygon[] {
  return flatten(shapesOf(layer));
}
