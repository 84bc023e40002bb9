import { type HeatMap, heatMap } from "../../src/plot/heat-map.js";
import type { Html } from "../../src/plot/html.js";
import { magnitudesOf, strongest } from "../../src/scan/hot-spots.js";
import type { FieldMap } from "../../src/scan/scan.js";
import { canvasOf, levelAxis, levelsDb } from "./canvas.js";

/** The magnitude of a map's field over its surface, in dB below its peak. */
export function levelMap(map: FieldMap, overlay?: HeatMap["overlay"]): Html {
  const magnitudes = magnitudesOf(map);
  const peak = strongest(magnitudes);
  const levels = levelsDb(magnitudes, magnitudes[peak]);
  const canvas = canvasOf(map, peak);
  const values = Float64Array.from(canvas.pointAt, (point) => levels[point] ?? Number.NaN);
  return heatMap({ ...canvas, values, colour: levelAxis("Field", levels), overlay });
}
