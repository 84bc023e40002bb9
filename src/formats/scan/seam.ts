import { extent, range } from "d3-array";
import { toDegrees } from "../../numerics/units.js";
import { AXES_OF } from "../../scan/axes.js";
import type { FieldMap } from "../../scan/scan.js";
import { selectPoints } from "../../scan/select.js";

/** Drops each point whose φ lies a full turn past that of another, as where a sweep runs from 0° to 360° inclusive. */
export function withoutSeam(map: FieldMap): FieldMap {
  const place = AXES_OF[map.coordinates].indexOf("phi");
  if (place < 0) return map;
  const indices = range(map.points.length / 3);
  const phi = indices.map((i) => toDegrees(map.points[3 * i + place]));
  const [least = 0, most = 0] = extent(phi);
  if (most - least < 360 - 1e-6) return map;
  const keyOf = (i: number, turn: number): string =>
    `${map.points[3 * i]} ${map.points[3 * i + 3 - place]} ${Math.round((phi[i] - turn) * 1e6)}`;
  const early = new Set(indices.filter((i) => phi[i] <= most - 360 + 1e-6).map((i) => keyOf(i, 0)));
  const kept = indices.filter((i) => phi[i] < least + 360 - 1e-6 || !early.has(keyOf(i, 360)));
  return selectPoints(map, kept);
}
