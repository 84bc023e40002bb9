import { type Geometry, geometryOf } from "../../../src/scan/grid.js";
import { hotSpots, magnitudesOf, mainField } from "../../../src/scan/hot-spots.js";
import { matchPoints } from "../../../src/scan/match.js";
import type { FieldMap, Scan } from "../../../src/scan/scan.js";

const MOST_HOT_SPOTS = 5;

/** A scan's strongest level at each point, over all its frequencies. */
export interface Overview {
  /** The map with the most points, on which the rest is given. */
  readonly map: FieldMap;
  readonly geometry: Geometry;
  readonly field: "e" | "h";
  readonly levels: Float64Array;
  /** The frequency of each level, in Hz. */
  readonly frequencies: Float64Array;
  /** Indices of points, the strongest first. */
  readonly spots: readonly number[];
}

export function overviewOf({ maps }: Scan): Overview {
  const map = maps.reduce((most, other) => (other.points.length > most.points.length ? other : most));
  const [geometry, field] = [geometryOf(map), mainField(map)];
  const levels = new Float64Array(map.points.length / 3);
  const frequencies = levels.map(() => map.frequency);
  for (const other of maps) {
    const magnitudes = magnitudesOf(other, field);
    for (const [own, point] of matchPoints(other, map).entries()) {
      if (point >= 0 && magnitudes[own] > levels[point])
        [levels[point], frequencies[point]] = [magnitudes[own], other.frequency];
    }
  }
  return { map, geometry, field, levels, frequencies, spots: hotSpots(map, levels, geometry.step, MOST_HOT_SPOTS) };
}
