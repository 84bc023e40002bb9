import { sum } from "d3-array";
import type { Offset } from "../scan/interpolation/surface.js";

/**
 * The least-squares plane through the origin to `rises` at `offsets`: its slope, and the sum of its absolute misfits.
 * Along a direction that the offsets do not span, the plane is level.
 */
export function planeThrough(offsets: readonly Offset[], rises: readonly number[]): { slope: number; misfit: number } {
  let [uu, uv, vv, ur, vr] = [0, 0, 0, 0, 0];
  offsets.forEach(([u, v], i) => {
    [uu, uv, vv, ur, vr] = [uu + u * u, uv + u * v, vv + v * v, ur + u * rises[i], vr + v * rises[i]];
  });
  const ridge = 1e-10 * (uu + vv);
  const determinant = (uu + ridge) * (vv + ridge) - uv * uv || 1;
  const alongU = ((vv + ridge) * ur - uv * vr) / determinant;
  const alongV = ((uu + ridge) * vr - uv * ur) / determinant;
  const misfit = offsets.reduce((sum, [u, v], i) => sum + Math.abs(rises[i] - alongU * u - alongV * v), 0);
  return { slope: Math.hypot(alongU, alongV), misfit };
}

/** The cells by falling G = (1 + V)(1 + W), where V and W are a cell's shares of the area and of the variation. */
export function rankCells(areas: readonly number[], variations: readonly number[]): number[] {
  const [area, variation] = [areas, variations].map((values) => sum(values) || 1);
  const ranks = areas.map((_, cell) => (1 + areas[cell] / area) * (1 + variations[cell] / variation));
  return [...ranks.keys()].sort((a, b) => ranks[b] - ranks[a]);
}
