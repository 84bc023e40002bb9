import { type BoardDraft, type CopperLayer, type Hole, holesOf, type Point, type Polygon, type Port } from "./board.js";
import { type Bounds, bounds, circle, contains, distance, nearestOnSegment, signedArea } from "./polygon.js";
import { withoutNeedlessCorners } from "./rings.js";

/** How far from the outline, or from a pin's hole, a feed is looked for. Fabricators keep copper back from both. */
const SETBACKS = [0, 0.1, 0.25, 0.5, 1, 1.5].map((mm) => mm / 1000);
/** Keeps a cut off the edges that it would otherwise run along. */
const NUDGE = 1e-5;
/** More strips or pins than this are hatching, headers or parts, not the feeds of a microwave board. */
const MOST_PADS = 64;

type Artboard = Pick<BoardDraft, "outline" | "copper" | "vias" | "unplatedHoles" | "componentHoles">;

/** A stretch of copper along a cut. `start` and `end` are distances along it. */
interface Span extends Port {
  readonly start: number;
  readonly end: number;
}

function between(a: Point, b: Point, share: number): Point {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}

const middle = ({ from, to }: Port): Point => between(from, to, 0.5);
const width = ({ start, end }: Span): number => end - start;

/** A line moved to its own left, which is into the board on an anticlockwise cut. */
function movedLeft({ from, to }: Port, by: number): Port {
  const scale = by / distance(from, to);
  const move = ([x, y]: Point): Point => [x - scale * (to[1] - from[1]), y + scale * (to[0] - from[0])];
  return { from: move(from), to: move(to) };
}

const boxes = new WeakMap<Polygon, Bounds>();

/** The polygons of a layer whose boxes meet that of some points. A hatched pour has tens of thousands of others. */
function near({ pours, clearances }: CopperLayer, points: readonly Point[]): CopperLayer {
  const { min, max } = bounds(points);
  const meets = (polygon: Polygon): boolean => {
    const box = boxes.get(polygon) ?? bounds(polygon);
    boxes.set(polygon, box);
    return box.min[0] <= max[0] && box.max[0] >= min[0] && box.min[1] <= max[1] && box.max[1] >= min[1];
  };
  return { pours: pours.filter(meets), clearances: clearances.filter(meets) };
}

function isCopper({ pours, clearances }: CopperLayer, point: Point): boolean {
  const covers = (polygon: Polygon): boolean => contains(polygon, point);
  return pours.some(covers) && !clearances.some(covers);
}

/** Where the edges of a layer cross the segment from `a` to `b`, as ascending shares of it, with 0 and 1. */
function crossings({ pours, clearances }: CopperLayer, a: Point, b: Point): number[] {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const shares = [0, 1];
  for (const polygon of [...pours, ...clearances]) {
    for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
      const before = dx * (polygon[j][1] - a[1]) - dy * (polygon[j][0] - a[0]);
      const after = dx * (polygon[i][1] - a[1]) - dy * (polygon[i][0] - a[0]);
      if (before > 0 === after > 0) continue;
      const [x, y] = between(polygon[j], polygon[i], before / (before - after));
      const share = ((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy);
      if (share > 0 && share < 1) shares.push(share);
    }
  }
  return shares.sort((p, q) => p - q);
}

function spansAlong(layer: CopperLayer, path: readonly Point[]): { spans: Span[]; length: number } {
  const spans: Span[] = [];
  let length = 0;
  let copper = isCopper(near(layer, [path[0]]), path[0]);
  for (let i = 1; i < path.length; i++) {
    const [a, b] = [path[i - 1], path[i]];
    const local = near(layer, [a, b]);
    const [shares, side] = [crossings(local, a, b), distance(a, b)];
    for (let k = 1; k < shares.length; k++) {
      const [start, end] = [length + shares[k - 1] * side, length + shares[k] * side];
      if (shares.length > 2) copper = isCopper(local, between(a, b, (shares[k - 1] + shares[k]) / 2));
      if (!copper) continue;
      const span = { from: between(a, b, shares[k - 1]), to: between(a, b, shares[k]), start, end };
      const last = spans.at(-1);
      if (last && start - last.end < NUDGE) spans[spans.length - 1] = { ...last, to: span.to, end };
      else spans.push(span);
    }
    length += side;
  }
  return { spans, length };
}

/** As `spansAlong`, round a closed loop. A loop that never leaves the copper has no spans. */
function spansAround(layer: CopperLayer, loop: Polygon): { spans: Span[]; length: number } {
  const { spans, length } = spansAlong(layer, [...loop, loop[0]]);
  const [first, last] = [spans[0], spans[spans.length - 1]];
  if (!first || first.start + length - last.end >= NUDGE) return { spans, length };
  const joined = { ...last, to: first.to, end: length + first.end };
  return { spans: first === last ? [] : [...spans.slice(1, -1), joined], length };
}

/** An anticlockwise loop with every side moved inwards. */
function inset(loop: Polygon, by: number): Polygon {
  return loop.map((point, i): Point => {
    const a = movedLeft({ from: loop[(i + loop.length - 1) % loop.length], to: point }, 1).to;
    const b = movedLeft({ from: point, to: loop[(i + 1) % loop.length] }, 1).from;
    const [nx, ny] = [a[0] + b[0] - 2 * point[0], a[1] + b[1] - 2 * point[1]];
    const mitre = (2 * by) / Math.max(nx * nx + ny * ny, 0.25);
    return [point[0] + mitre * nx, point[1] + mitre * ny];
  });
}

/** A feed runs on into the board, still narrow, and no hole ties it to the ground on the way. */
function runsInwards(layer: CopperLayer, span: Span, holes: readonly Hole[]): boolean {
  const size = distance(span.from, span.to);
  if (size < 0.95 * width(span) || size < 5 * NUDGE) return false;
  const depth = Math.max(1.2 * size, 0.001);
  const deeper = movedLeft(span, depth);
  const axis = [middle(span), middle(deeper)] as const;
  const [along] = spansAlong(layer, axis).spans;
  if (!along || width(along) < depth - NUDGE) return false;
  const reach = Math.max(1.5, 0.0015 / size);
  const cut = [between(deeper.from, deeper.to, 0.5 - reach), between(deeper.from, deeper.to, 0.5 + reach)];
  const across = spansAlong(layer, cut);
  const centre = across.length / 2;
  const strip = across.spans.find(({ start, end }) => start <= centre && centre <= end);
  if (!strip || strip.start < NUDGE || strip.end > across.length - NUDGE) return false;
  return holes.every(({ x, y }) => distance([x, y], nearestOnSegment(...axis, [x, y])) > size / 2);
}

/** Of the copper that a cut round the board meets, the strips that are not the ground beside or between feeds. */
function stripsAround(layer: CopperLayer, loop: Polygon, widest: number, holes: readonly Hole[]): Span[] {
  const { spans, length } = spansAround(layer, loop);
  if (spans.length > MOST_PADS) return [];
  const neighbours = spans.map((span, i) => {
    const [before, after] = [spans[(i + spans.length - 1) % spans.length], spans[(i + 1) % spans.length]];
    const gaps = [span.start - before.end, after.start - span.end].map((gap) => (gap + length) % length);
    return [before, after].filter((other, k) => gaps[k] < 2 * Math.max(width(span), Math.min(width(other), widest)));
  });
  // Of the three pads of an edge connector, the middle one carries the signal whatever their widths.
  const isMiddle = (i: number): boolean =>
    neighbours[i].length === 2 && neighbours[i].every((other) => neighbours[spans.indexOf(other)].length === 1);
  return spans.filter((span, i) => {
    const isGround = neighbours[i].some((other) => isMiddle(spans.indexOf(other)) || width(other) < 0.95 * width(span));
    return width(span) <= widest && (isMiddle(i) || !isGround) && runsInwards(layer, span, holes);
  });
}

function edgePorts(board: Artboard): Port[] {
  const corners = withoutNeedlessCorners(board.outline, 1e-9);
  const loop = signedArea(corners) > 0 ? corners : corners.toReversed();
  const { min, max } = bounds(loop);
  const widest = Math.min(max[0] - min[0], max[1] - min[1]) / 3;
  const ports: Port[] = [];
  for (const setback of SETBACKS) {
    for (const layer of [board.copper.top, board.copper.bottom]) {
      for (const span of stripsAround(layer, inset(loop, setback + NUDGE), widest, holesOf(board))) {
        const known = ports.some(
          (port) => distance(middle(port), middle(span)) <= setback + 2 * NUDGE + width(span) / 2,
        );
        if (!known) ports.push(movedLeft(span, -NUDGE));
      }
    }
  }
  return ports;
}

/** The one narrow strip that leaves a pin's pad. A ground pin has copper all round, or several spokes. */
function pinPort(board: Artboard, { x, y, diameter }: Hole): Port | undefined {
  for (const setback of SETBACKS) {
    const loop = circle([x, y], diameter + 2 * (setback + NUDGE), 32).toReversed();
    for (const layer of [board.copper.top, board.copper.bottom]) {
      const { spans, length } = spansAround(layer, loop);
      if (spans.length === 1 && width(spans[0]) < length / 3) return { from: spans[0].from, to: spans[0].to };
    }
  }
  return undefined;
}

/**
 * Finds feeds from the copper alone: where a coplanar strip or a microstrip reaches the outline or, on a board with
 * none such, a connector's pin. Looking along a feed into the board, `from` is on the right. The order is by x and
 * then y, and does not say which port is driven.
 */
export function findPorts(board: Artboard): Port[] {
  const atEdge = edgePorts(board);
  const pins = atEdge.length > 0 ? [] : (board.componentHoles ?? []);
  const ports = [...atEdge, ...(pins.length > MOST_PADS ? [] : pins.flatMap((pin) => pinPort(board, pin) ?? []))];
  const rounded = ([x, y]: Point): Point => [Math.round(x * 1e7) / 1e7 + 0, Math.round(y * 1e7) / 1e7 + 0];
  return ports
    .map(({ from, to }) => ({ from: rounded(to), to: rounded(from) }))
    .sort((a, b) => middle(a)[0] - middle(b)[0] || middle(a)[1] - middle(b)[1]);
}
