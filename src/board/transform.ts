import type { BoardDraft, CopperLayer, Hole, Point, Polygon } from "./board.js";

function mapBoard<B extends BoardDraft>(
  board: B,
  map: (point: Point) => Point,
  resize = (length: number): number => length,
): B {
  const polygon = (points: Polygon): Polygon => points.map(map);
  const layer = ({ pours, clearances }: CopperLayer): CopperLayer => ({
    pours: pours.map(polygon),
    clearances: clearances.map(polygon),
  });
  const hole = <T extends Hole>(original: T): T => {
    const [x, y] = map([original.x, original.y]);
    return { ...original, x, y, diameter: resize(original.diameter) };
  };
  return {
    ...board,
    outline: polygon(board.outline),
    copper: { top: layer(board.copper.top), bottom: layer(board.copper.bottom) },
    vias: board.vias.map(hole),
    unplatedHoles: board.unplatedHoles.map(hole),
    ...(board.componentHoles && { componentHoles: board.componentHoles.map(hole) }),
    ports: board.ports.map(({ from, to }) => ({ from: map(from), to: map(to) })),
  };
}

/** The same board with every length in another unit. */
export function convertLengths(board: BoardDraft, convert: (length: number) => number): BoardDraft {
  const covers = Object.entries(board.cover ?? {})
    .filter(([, cover]) => cover)
    .map(([face, cover]) => [face, { ...cover, thickness: convert(cover.thickness) }]);
  return {
    ...mapBoard(board, ([x, y]) => [convert(x), convert(y)], convert),
    thickness: board.thickness === undefined ? undefined : convert(board.thickness),
    ...(board.cover && { cover: Object.fromEntries(covers) }),
  };
}

export function moveBoard<B extends BoardDraft>(board: B, [dx, dy]: Point): B {
  return mapBoard(board, ([x, y]) => [x + dx, y + dy]);
}

/** Anticlockwise as seen from the top, by an angle in radians. */
export function turnBoard<B extends BoardDraft>(board: B, angle: number, [cx, cy]: Point = [0, 0]): B {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return mapBoard(board, ([x, y]) => [cx + cos * (x - cx) - sin * (y - cy), cy + sin * (x - cx) + cos * (y - cy)]);
}

/** Negates one coordinate. Each face keeps its copper, so this is a mirror image and not the board turned over. */
export function mirrorBoard<B extends BoardDraft>(board: B, coordinate: "x" | "y"): B {
  return mapBoard(board, ([x, y]) => (coordinate === "x" ? [0 - x, y] : [x, 0 - y]));
}

/** A point turned anticlockwise about the origin. */
export function turned([x, y]: Point, angle: number): Point {
  return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
}
