import { clearanceOf, independentWaves } from "../../src/em/mesh/box.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { type Geometry, type GridAxis, geometryOf } from "../../src/scan/grid.js";
import { type Readings, readingsOf } from "../../src/scan/readings.js";
import type { Box, FieldMap } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import { surfacesOf } from "../../src/scan/surfaces.js";
import { samplingOf } from "../results/inspection/sampling.js";

/** In dB against the peak: a field above this at the scan's edge has been cut off. */
const STRONG_EDGE = -20;

function undersampling(geometry: Geometry, { probes }: Readings, box: Box, frequency: number): string | undefined {
  if (geometry.grid) {
    const sampling = samplingOf(geometry, frequency, clearanceOf(box, probes.positions));
    return sampling?.adequate === false ? `The scan is undersampled: ${sampling.summary}.` : undefined;
  }
  // Scattered points have no step.
  const waves = independentWaves(box, SPEED_OF_LIGHT / frequency, geometry.shape !== "plane");
  if (probes.kinds.length >= waves) return undefined;
  return `The scan is undersampled: at ${formatFrequency(frequency)} the box radiates about ${waves} independent waves, against ${probes.kinds.length} readings.`;
}

/** The lines of a grid past which the surface goes on unscanned. */
function edgeLines({ name, values, step }: GridAxis): number[] {
  const last = values.length - 1;
  if (name === "phi" && values[last] - values[0] + 1.5 * step > 2 * Math.PI) return [];
  return [0, last].filter((line) => name !== "theta" || Math.min(values[line], Math.PI - values[line]) > 1.5 * step);
}

function strongEdge({ grid }: Geometry, { values, pointIndex }: Readings): string | undefined {
  if (!grid) return undefined;
  const [u, v, columns] = [edgeLines(grid.u), edgeLines(grid.v), grid.u.values.length];
  const onEdge = (cell: number): boolean => u.includes(cell % columns) || v.includes(Math.floor(cell / columns));
  const edge = new Set(grid.pointAt.filter((_, cell) => onEdge(cell)));
  let [peak, atEdge] = [0, 0];
  pointIndex.forEach((point, row) => {
    const size = Math.hypot(values[2 * row], values[2 * row + 1]);
    peak = Math.max(peak, size);
    if (edge.has(point)) atEdge = Math.max(atEdge, size);
  });
  const level = 20 * Math.log10(atEdge / peak);
  if (!(level > STRONG_EDGE)) return undefined;
  return `The field at the scan's edge is only ${Math.abs(level).toFixed(0)} dB below its peak, so the result there is truncated or extrapolated. A wider scan would help.`;
}

/** What the scan itself lacks, whichever method reads it. Of several surfaces, one that is good enough makes up for the rest. */
export function scanWarnings(map: FieldMap, box: Box): string[] {
  const found = surfacesOf(map).map((surface) => {
    const [geometry, readings] = [geometryOf(surface), readingsOf(surface)];
    return [undersampling(geometry, readings, box, map.frequency), strongEdge(geometry, readings)];
  });
  return found[0].flatMap((warning, kind) => (warning && found.every((each) => each[kind]) ? [warning] : []));
}
