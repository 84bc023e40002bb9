import type { Point } from "./board.js";
import type { Shape } from "./flatten.js";

const MOST_BANDS = 2048;
/** Of edges listed in bands, which bounds the memory where many edges are tall. */
const MOST_ENTRIES = 8e6;

/**
 * Shapes painted in order, and indexed by bands of y. It answers questions about single points and lines without
 * merging the shapes, in a time that depends on the edges at that height alone.
 */
export class Artwork {
  /** x0, y0, x1, y1 of each edge, with y0 ≤ y1. */
  readonly #edges: Float64Array;
  readonly #shapeOf: Int32Array;
  readonly #shapes: readonly Shape[];
  /** The edges of band b are `#listed[#starts[b]]` up to `#starts[b + 1]`, in the order of their shapes. */
  readonly #starts: Int32Array;
  readonly #listed: Int32Array;
  readonly #bandOf: (y: number) => number;

  constructor(shapes: readonly Shape[]) {
    const count = shapes.reduce((sum, { rings }) => rings.reduce((more, ring) => more + ring.length, sum), 0);
    const [edges, shapeOf] = [new Float64Array(4 * count), new Int32Array(count)];
    let next = 0;
    shapes.forEach(({ rings }, shape) => {
      for (const ring of rings) {
        for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
          const low = ring[i][1] < ring[j][1] ? ring[i] : ring[j];
          const high = low === ring[i] ? ring[j] : ring[i];
          edges[4 * next] = low[0];
          edges[4 * next + 1] = low[1];
          edges[4 * next + 2] = high[0];
          edges[4 * next + 3] = high[1];
          shapeOf[next++] = shape;
        }
      }
    });
    [this.#edges, this.#shapeOf, this.#shapes] = [edges, shapeOf, shapes];
    this.#bandOf = bandsFor(edges);
    const eachEntry = (visit: (band: number, edge: number) => void): void => {
      for (let edge = 0; edge < count; edge++) {
        const last = this.#bandOf(edges[4 * edge + 3]);
        for (let band = this.#bandOf(edges[4 * edge + 1]); band <= last; band++) visit(band, edge);
      }
    };
    const starts = new Int32Array(MOST_BANDS + 1);
    eachEntry((band) => starts[band + 1]++);
    for (let band = 0; band < MOST_BANDS; band++) starts[band + 1] += starts[band];
    const [listed, ends] = [new Int32Array(starts[MOST_BANDS]), starts.slice()];
    eachEntry((band, edge) => {
      listed[ends[band]++] = edge;
    });
    [this.#starts, this.#listed] = [starts, listed];
  }

  /** Whether the last shape over a point is dark. */
  covers([x, y]: Point): boolean {
    const [edges, band] = [this.#edges, this.#bandOf(y)];
    let shape = -1;
    let inside = false;
    for (let entry = this.#starts[band + 1] - 1; entry >= this.#starts[band]; entry--) {
      const edge = this.#listed[entry];
      if (this.#shapeOf[edge] !== shape && inside) break;
      shape = this.#shapeOf[edge];
      const at = 4 * edge;
      const y0 = edges[at + 1];
      const y1 = edges[at + 3];
      if (y0 <= y && y < y1 && x < edges[at] + ((y - y0) * (edges[at + 2] - edges[at])) / (y1 - y0)) inside = !inside;
    }
    return inside && this.#shapes[shape].dark;
  }

  /** The share of some points that is covered; 0 of none. */
  shareOf(points: readonly Point[]): number {
    return points.filter((point) => this.covers(point)).length / (points.length || 1);
  }

  /** Where edges cross the segment from `a` to `b`, as ascending shares of it, with 0 and 1. */
  crossings([ax, ay]: Point, [bx, by]: Point): number[] {
    const [edges, dx, dy] = [this.#edges, bx - ax, by - ay];
    const shares = new Set([0, 1]);
    const end = this.#starts[this.#bandOf(Math.max(ay, by)) + 1];
    for (let entry = this.#starts[this.#bandOf(Math.min(ay, by))]; entry < end; entry++) {
      const at = 4 * this.#listed[entry];
      const before = dx * (edges[at + 1] - ay) - dy * (edges[at] - ax);
      const after = dx * (edges[at + 3] - ay) - dy * (edges[at + 2] - ax);
      if (before > 0 === after > 0) continue;
      const x = edges[at] + ((edges[at + 2] - edges[at]) * before) / (before - after);
      const y = edges[at + 1] + ((edges[at + 3] - edges[at + 1]) * before) / (before - after);
      const share = ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy);
      if (share > 0 && share < 1) shares.add(share);
    }
    return [...shares].sort((p, q) => p - q);
  }
}

/** Equal bands over all but the outermost edges, since the backdrop of a negative layer has its corners far away. */
function bandsFor(edges: Float64Array): (y: number) => number {
  const step = 4 * Math.ceil(edges.length / 4000);
  const heights = Float64Array.from(
    { length: Math.ceil(edges.length / (step || 1)) },
    (_, i) => edges[i * step + 1],
  ).sort();
  const trimmed = Math.min(4, heights.length >> 2);
  const [low, high] = [heights[trimmed] ?? 0, heights[heights.length - 1 - trimmed] ?? 0];
  const range = high - low || 1;
  let spanned = 1;
  for (let at = 0; at < edges.length; at += 4) spanned += Math.min(1, (edges[at + 3] - edges[at + 1]) / range);
  const bands = Math.max(1, Math.floor(Math.min(MOST_BANDS, edges.length / 16, MOST_ENTRIES / spanned)));
  return (y) => Math.max(0, Math.min(bands - 1, Math.floor(((y - low) / range) * bands)));
}
