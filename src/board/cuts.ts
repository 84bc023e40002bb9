import type { Artwork } from "./artwork.js";
import type { Point, Port } from "./board.js";
import { between, distance } from "./polygon.js";

/** A stretch of copper along a cut. `start` and `end` are distances along it. */
export interface Stretch extends Port {
  readonly start: number;
  readonly end: number;
}

/** Of a cut's length: a gap or a stretch shorter than this is what rounding leaves. */
const ROUNDING = 1e-6;

export function middleOf({ from, to }: Port): Point {
  return between(from, to, 0.5);
}

export function widthOf({ from, to }: Port): number {
  return distance(from, to);
}

/** A line moved to its own left. */
export function movedLeft({ from, to }: Port, by: number): Port {
  const scale = by / distance(from, to);
  const move = ([x, y]: Point): Point => [x - scale * (to[1] - from[1]), y + scale * (to[0] - from[0])];
  return { from: move(from), to: move(to) };
}

/** The stretches of copper along a path, and the path's length. */
export function cutAlong(copper: Artwork, path: readonly Point[]): { stretches: Stretch[]; length: number } {
  const stretches: Stretch[] = [];
  let length = 0;
  for (let i = 1; i < path.length; i++) {
    const [a, b] = [path[i - 1], path[i]];
    const [shares, side] = [copper.crossings(a, b), distance(a, b)];
    for (let k = 1; k < shares.length; k++) {
      if (shares[k] - shares[k - 1] < ROUNDING || !copper.covers(between(a, b, (shares[k - 1] + shares[k]) / 2)))
        continue;
      const [start, end] = [length + shares[k - 1] * side, length + shares[k] * side];
      const [to, last] = [between(a, b, shares[k]), stretches.at(-1)];
      if (last && start - last.end <= 2 * ROUNDING * end) stretches[stretches.length - 1] = { ...last, to, end };
      else stretches.push({ from: between(a, b, shares[k - 1]), to, start, end });
    }
    length += side;
  }
  return { stretches, length };
}

/** How far copper runs unbroken from `from` towards `to`. */
export function runOf(copper: Artwork, from: Point, to: Point): number {
  const [first] = cutAlong(copper, [from, to]).stretches;
  return first && first.start <= ROUNDING * distance(from, to) ? first.end : 0;
}

/** The strip under the middle of a line, if it ends on both sides within `reach` times the line's length. */
export function stripAcross(copper: Artwork, line: Port, reach: number): Port | undefined {
  const ends = [0.5 - reach, 0.5 + reach].map((share) => between(line.from, line.to, share));
  const { stretches, length } = cutAlong(copper, ends);
  const strip = stretches.find(({ start, end }) => start <= length / 2 && length / 2 <= end);
  return strip && strip.start > ROUNDING * length && strip.end < (1 - ROUNDING) * length ? strip : undefined;
}
