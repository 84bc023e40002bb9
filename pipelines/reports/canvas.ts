import { range } from "d3-array";
import { gatherRows } from "../../src/numerics/linalg/vector.js";
import { Neighbours } from "../../src/numerics/neighbours.js";
import { type Axis, extent } from "../../src/plot/axis.js";
import { type HeatMap, heatMap } from "../../src/plot/heat-map.js";
import type { Html } from "../../src/plot/html.js";
import { inColumnUnit, isAngle } from "../../src/scan/axes.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { type Geometry, geometryOf } from "../../src/scan/grid.js";
import { magnitudesOf, strongest } from "../../src/scan/hot-spots.js";
import { firstAtLeast } from "../../src/scan/order.js";
import type { FieldMap, PointSet } from "../../src/scan/scan.js";

/** Cells along a side of the picture of uneven points, and the most along a side of any. */
const [UNEVEN_CELLS, MOST_CELLS] = [200, 600];
const SYMBOLS: Record<string, string> = { theta: "θ", phi: "φ" };

/** A scan's surface as cells, each showing one point. */
export interface Canvas extends Pick<HeatMap, "columns" | "rows" | "x" | "y"> {
  /** The point in each cell, or -1. */
  readonly pointAt: Int32Array;
  /** A point's place in the axes' units, if it is on the canvas. */
  readonly placeOf: (point: number) => [number, number] | undefined;
  /** Says which layer of a volume is shown. */
  readonly note: string;
}

/** The middle of each cell along one side, and the axis that they span. */
function cellsAlong({ surface, grid, step }: Geometry, side: 0 | 1): { middles: Float64Array; axis: Required<Axis> } {
  const { name, values } = surface[side];
  const lines = side === 0 ? grid?.u : grid?.v;
  const [low, high] = extent(lines?.values ?? values);
  const count = high === low ? 1 : lines?.even ? Math.min(lines.values.length, MOST_CELLS) : UNEVEN_CELLS;
  const size = count > 1 ? (high - low) / (count - 1) : isAngle(name) ? 0.1 : step || 1e-3;
  const domain = [inColumnUnit(name, low - size / 2), inColumnUnit(name, high + size / 2)] as const;
  const axis = { label: SYMBOLS[name] ?? name, unit: isAngle(name) ? "°" : "mm", domain };
  return { middles: new Float64Array(count).map((_, i) => low + i * size), axis };
}

/** Gives the point nearest to a place on the surface, or -1 if none is near. */
function finderOf({ surface, grid, step, level }: Geometry): (u: number, v: number) => number {
  if (grid) {
    const [columns, rows] = [grid.u, grid.v].map(({ values }) =>
      values.map((value, i) => (value + (values[i + 1] ?? Number.POSITIVE_INFINITY)) / 2),
    );
    return (u, v) => grid.pointAt[firstAtLeast(columns, u) + columns.length * firstAtLeast(rows, v)];
  }
  const [across, up] = surface.map(({ name }) => (isAngle(name) ? level : 1));
  const flat = new Float64Array(3 * surface[0].values.length);
  for (const [i, u] of surface[0].values.entries()) flat.set([u * across, surface[1].values[i] * up], 3 * i);
  const index = new Neighbours(flat, Math.max(2.5 * step, 1e-9));
  return (u, v) => index.nearest(u * across, v * up, 0);
}

/** Of a stack of planes, the points of the one that holds `focus`. Otherwise all points. */
function layerOf(set: PointSet, geometry: Geometry, focus: number): number[] {
  const points = cartesianPoints(set);
  const all = range(points.length / 3);
  if (geometry.shape !== "irregular" || geometry.grid) return all;
  const layers = [2, 1, 0].map((axis) => all.filter((i) => points[3 * i + axis] === points[3 * focus + axis]));
  const largest = layers.reduce((most, layer) => (layer.length > most.length ? layer : most));
  return largest.length ** 2 >= 4 * all.length ? largest : all;
}

export function canvasOf(set: PointSet, focus: number): Canvas {
  const whole = geometryOf(set);
  const layer = layerOf(set, whole, focus);
  const sliced = 3 * layer.length < set.points.length;
  const geometry = sliced
    ? geometryOf({ coordinates: "cartesian", points: gatherRows(cartesianPoints(set), 3, layer) })
    : whole;
  const [u, v] = [cellsAlong(geometry, 0), cellsAlong(geometry, 1)];
  const [columns, rows, find] = [u.middles.length, v.middles.length, finderOf(geometry)];
  const pointAt = new Int32Array(columns * rows).map(
    (_, i) => layer[find(u.middles[i % columns], v.middles[Math.floor(i / columns)])] ?? -1,
  );
  const placeOf = (point: number): [number, number] | undefined => {
    const own = layer.indexOf(point);
    const [x, y] = geometry.surface.map(({ name, values }) => inColumnUnit(name, values[own]));
    return own < 0 ? undefined : [x, y];
  };
  const note = sliced ? ` The layer at ${geometry.normal} = ${inColumnUnit("z", geometry.level)} mm is shown.` : "";
  return { columns, rows, x: u.axis, y: v.axis, pointAt, placeOf, note };
}

/** A heat map of one value for each point. */
export function paint(canvas: Canvas, values: Float64Array, style: Pick<HeatMap, "colour" | "ramp" | "overlay">): Html {
  const cells = Float64Array.from(canvas.pointAt, (point) => values[point] ?? Number.NaN);
  return heatMap({ ...canvas, ...style, values: cells });
}

/** Levels are shown down to this far below the peak, in dB. */
const DEPTH = 60;

/** Magnitudes in dB relative to a peak, with a floor for nulls. */
export function levelsDb(magnitudes: Float64Array, peak: number): Float64Array {
  return magnitudes.map((magnitude) => Math.max(-4 * DEPTH, 20 * Math.log10(magnitude / (peak || 1))));
}

/** A heat map of `levelsDb`. Its colours end at 0 dB, and go as deep as all but the weakest twentieth of the levels. */
export function paintLevels(canvas: Canvas, levels: Float64Array, label: string, overlay?: HeatMap["overlay"]): Html {
  const sorted = levels.filter((level) => level > -4 * DEPTH).sort();
  const low = Math.floor(sorted[Math.floor(sorted.length / 20)] ?? -DEPTH);
  const domain = [Math.min(-1, Math.max(-DEPTH, low)), 0] as const;
  return paint(canvas, levels, { colour: { label, unit: "dB", domain }, overlay });
}

/** The magnitude of a map's field over its surface, in dB below its peak. */
export function levelMap(map: FieldMap, overlay?: HeatMap["overlay"]): Html {
  const magnitudes = magnitudesOf(map);
  const peak = strongest(magnitudes);
  return paintLevels(canvasOf(map, peak), levelsDb(magnitudes, magnitudes[peak]), "Field", overlay);
}

/** "hx" as "Hx", "etheta" as "Eθ". */
export function componentLabel(name: string): string {
  return name[0].toUpperCase() + (SYMBOLS[name.slice(1)] ?? name.slice(1));
}
