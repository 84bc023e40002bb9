import type { Artwork } from "./artwork.js";
import type { Point } from "./board.js";
import type { Shape } from "./flatten.js";
import { type Bounds, bounds } from "./polygon.js";

/** Along each side of the area. */
const CELLS = 2048;
/** Only a shape whose box is narrower than this many cells is looked at. */
const SMALL = 64;
const [FREE, SHARED] = [0, -1];

/**
 * Leaves out small shapes that change nothing, as a via's pad on a plane: no other shape's edge comes near, and what
 * lies round them has their colour. On a stitched board these are nearly all, and merging is quicker without them.
 */
export function visibleShapes(shapes: readonly Shape[], artwork: Artwork, { min, max }: Bounds): readonly Shape[] {
  if (shapes.length < CELLS) return shapes;
  const step = Math.max(max[0] - min[0], max[1] - min[1]) / CELLS;
  const cellOf = (length: number, axis: number): number =>
    Math.max(0, Math.min(CELLS - 1, Math.floor((length - min[axis]) / step)));
  // For each cell, the number from 1 of the only shape whose edges' boxes meet it.
  const owners = new Int32Array(CELLS * CELLS);
  const everyCell = (x0: number, y0: number, x1: number, y1: number, test: (cell: number) => boolean): boolean => {
    const left = cellOf(Math.min(x0, x1), 0);
    const right = cellOf(Math.max(x0, x1), 0);
    for (let row = cellOf(Math.min(y0, y1), 1), top = cellOf(Math.max(y0, y1), 1); row <= top; row++) {
      for (let column = left; column <= right; column++) if (!test(row * CELLS + column)) return false;
    }
    return true;
  };
  shapes.forEach(({ rings }, index) => {
    const claim = (cell: number): boolean => {
      owners[cell] = owners[cell] === FREE || owners[cell] === index + 1 ? index + 1 : SHARED;
      return true;
    };
    for (const ring of rings) {
      for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
        const [x, y, dx, dy] = [ring[j][0], ring[j][1], ring[i][0] - ring[j][0], ring[i][1] - ring[j][1]];
        // A slanting edge goes in pieces, whose boxes are thin.
        const pieces = Math.min(CELLS, 1 + Math.floor(Math.min(Math.abs(dx), Math.abs(dy)) / step));
        for (let k = 0; k < pieces; k++) {
          everyCell(
            x + (dx * k) / pieces,
            y + (dy * k) / pieces,
            x + (dx * (k + 1)) / pieces,
            y + (dy * (k + 1)) / pieces,
            claim,
          );
        }
      }
    }
  });
  const alone = shapes.flatMap((shape, index) => {
    const box = bounds(shape.rings.length === 1 ? shape.rings[0] : shape.rings.flat());
    const corner: Point = [box.min[0] - step / 16, box.min[1] - step / 16];
    const isSmall = box.max[0] - corner[0] < SMALL * step && box.max[1] - corner[1] < SMALL * step;
    const isOwn = (cell: number): boolean => owners[cell] === FREE || owners[cell] === index + 1;
    return isSmall && everyCell(...corner, ...box.max, isOwn) ? [{ shape, corner }] : [];
  });
  // In the order of y, each question finds the edges of the last one in the processor's cache.
  alone.sort((a, b) => a.corner[1] - b.corner[1]);
  const hidden = new Set(
    alone.filter(({ shape, corner }) => artwork.covers(corner) === shape.dark).map(({ shape }) => shape),
  );
  return shapes.filter((shape) => !hidden.has(shape));
}
