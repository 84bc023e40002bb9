import type { Board } from "../../board/board.js";
import { SPEED_OF_LIGHT } from "../../numerics/constants.js";
import { median } from "../../numerics/linalg/vector.js";

export interface Walls {
  /** In metres: the median via's diameter, and the median distance from a via to its nearest. */
  readonly diameter: number;
  readonly pitch: number;
  /** Of the guide's first mode, in Hz. Null where no via faces a wall. */
  readonly cutoff: number | null;
}

/**
 * Reads the guide from the vias alone. Each via looks across its row for the nearest via of the opposite wall, and the
 * commonest width is the guide's; a feed's fences stand too close to count. Its walls act as solid ones d²/(0.95·pitch) closer together.
 */
export function wallsOf({ vias, permittivity }: Board): Walls {
  const rows = vias.map((via) => {
    const others = vias
      .filter((other) => other !== via)
      .map(({ x, y }) => [x - via.x, y - via.y, Math.hypot(x - via.x, y - via.y)]);
    const [ux, uy, pitch] = others.reduce((best, other) => (other[2] < best[2] ? other : best), [1, 0, Infinity]);
    const facing = others.filter(
      ([dx, dy, apart]) => apart > 2.5 * pitch && Math.abs(dx * ux + dy * uy) / pitch < 0.6 * pitch,
    );
    return {
      pitch,
      width: facing.reduce((least, [dx, dy]) => Math.min(least, Math.abs(dx * uy - dy * ux) / pitch), Infinity),
    };
  });
  const diameter = median(vias.map((via) => via.diameter));
  const pitch = vias.length > 1 ? median(rows.map((row) => row.pitch)) : 2 * diameter;
  const widths = Float64Array.from(
    rows.map(({ width }) => width).filter((width) => Number.isFinite(width) && width > 4 * pitch),
  ).sort();
  if (widths.length === 0) return { diameter, pitch, cutoff: null };
  const counts = widths.map((width) => widths.filter((other) => Math.abs(other / width - 1) < 0.03).length);
  const width = widths[counts.indexOf(Math.max(...counts))] - diameter ** 2 / (0.95 * pitch);
  return { diameter, pitch, cutoff: SPEED_OF_LIGHT / (2 * width * Math.sqrt(permittivity)) };
}
