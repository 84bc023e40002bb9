import { extent, max, mean, median, pairs, sum } from "d3-array";
import { dot, entrywise } from "../../numerics/linalg/entrywise.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { distinctValues } from "../../scan/order.js";
import type { Band } from "../fit/band.js";
import type { Derivative } from "../fit/stencils.js";

/** To first order, an error adds its size times `shape` times a derivative of the true field to each reading. */
export interface Term {
  readonly name: string;
  readonly parts: readonly (readonly [derivative: Derivative, shape: Float64Array])[];
  /** The standard deviation of its prior: a few times what a careful bench shows. */
  readonly deviation: number;
  /** The mean of its prior, if that is not zero. */
  readonly mean?: Complex;
  /** An electrical error is complex and has a size at each frequency. A mechanical one has one real size. */
  readonly electrical?: boolean;
}

/** The sizes of the errors that belong to a bench and not to one scan, by the names of their terms. */
export type SteadyErrors = Readonly<Record<string, Complex>>;

export function isSteady(name: string): boolean {
  return /^(backlash|offset|skew|pickup)/.test(name);
}

/** Drift is a cosine series in time, with this many terms for each component. */
export const DRIFT_TERMS = 3;

/** A raster fills at least this share of the crossings of its lines. */
const RASTER_SHARE = 0.25;

/** For each reading, the number of the raster's line that it lies on, along x and along y. Undefined if the points form no raster. */
function rasterLines(places: Float64Array, points: number): Float64Array[] | undefined {
  const along = [0, 1].map((axis) => places.filter((_, i) => i % 3 === axis));
  const lines = along.map((values) => distinctValues(values.map((value) => Math.round(20 * (value - values[0])))));
  if (points < RASTER_SHARE * lines[0].length * lines[1].length) return undefined;
  return along.map((values, axis) => {
    const [low, high] = extent(values) as [number, number];
    const step = (median(pairs(lines[axis], (a, b) => b - a)) ?? 1) / 20;
    const count = Math.max(
      1,
      Math.round(sum(pairs(lines[axis], (a, b) => Math.max(1, Math.round((b - a) / 20 / step))))),
    );
    return values.map((value) => Math.round((count * (value - low)) / (high - low || 1)));
  });
}

/**
 * For each reading, +1 or −1 by the way that the probe was moving along an axis. In a raster every second line is taken to have run
 * backwards, unless the order of the rows shows otherwise. So a file that was sorted or shuffled gives the same.
 */
function travel(components: Uint8Array, places: Float64Array, axis: number, lines?: Float64Array): Float64Array {
  const beside = (row: number, by: number): number => (components[row + by] === components[row] ? row + by : row);
  const moves = Float64Array.from(
    components,
    (_, row) => places[3 * beside(row, 1) + axis] - places[3 * beside(row, -1) + axis],
  );
  const ways = moves.map((move) => (Math.abs(move) > 0.05 ? Math.sign(move) : 0));
  if (!lines) return ways;
  const alternating = lines.map((line) => 1 - 2 * (line % 2));
  const agreement = dot(ways, alternating) / ways.length;
  const isToAndFro =
    (mean(moves, Math.abs) as number) < 4 && Math.abs(mean(ways) as number) < 0.5 && dot(ways, ways) > ways.length / 2;
  return isToAndFro && Math.abs(agreement) < 0.8 ? ways : alternating.map((way) => (agreement < 0 ? -way : way));
}

function mechanical(name: string, deviation: number, ...parts: Term["parts"]): Term {
  return { name, deviation, parts };
}

function electrical(name: string, deviation: number, ...parts: Term["parts"]): Term {
  return { name, deviation, parts, electrical: true };
}

/** What can differ between two boards' scans: the bench's `errors`, and the gain, height, tilt and bow. */
export function placingTerms(errors: readonly Term[], places: Float64Array): Term[] {
  const [x, y] = [0, 1].map((axis) => {
    const along = places.filter((_, i) => i % 3 === axis);
    const furthest = along.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
    return along.map((value) => value / furthest);
  });
  const one = x.map(() => 1);
  const heights = {
    height: one,
    "tilt x": x,
    "tilt y": y,
    "bow x": entrywise(x, x),
    "bow y": entrywise(y, y),
    twist: entrywise(x, y),
  };
  return [
    ...errors,
    electrical("gain", 0.25, ["field", one]),
    ...Object.entries(heights).map(([name, shape]) => mechanical(name, 0.15, ["height", shape])),
  ];
}

/**
 * The errors of a bench that can be told from the board's own field. `places` holds x, y and height of each reading, in
 * scan heights and about the board's centre. Sizes are in scan heights, radians and nepers.
 *
 * Height, tilt, bow, a loop of unknown size and crosstalk have no term. A scan with them is still the field of
 * some sources on the board, so the nuisance sources take them up, and a term for them would fit the model's errors instead.
 */
export function benchTerms(
  band: Pick<Band, "components" | "points">,
  places: Float64Array,
  loopRadius?: number,
): Term[] {
  const { components, points } = band;
  const shape = (at: (row: number) => number): Float64Array =>
    new Float64Array(components.length).map((_, row) => at(row));
  const [x, y] = [0, 1].map((axis) => shape((row) => places[3 * row + axis]));
  const one = shape(() => 1);
  const passes = [...new Set(components)].map((own) => shape((row) => Number(components[row] === own)));
  const lines = rasterLines(places, new Set(points).size);
  // A raster's time runs along one of its axes, and the flex of the probe's cable follows both.
  const clocks = (lines ?? [Float64Array.from(points)]).map((turns) => {
    const last = (max(turns) as number) || 1;
    return turns.map((turn) => turn / last);
  });
  const hasBoth = components.includes(0) && components.includes(1);
  return [
    mechanical("x", 0.3, ["x", one]),
    mechanical("y", 0.3, ["y", one]),
    mechanical("turn", 0.02, ["x", y.map((value) => -value)], ["y", x]),
    mechanical("backlash x", 0.05, ["x", travel(components, places, 0, lines?.[1])]),
    mechanical("backlash y", 0.05, ["y", travel(components, places, 1, lines?.[0])]),
    // A loop of radius R reads the mean over its area, which is R²/8 times the bend too little.
    ...(loopRadius
      ? [{ ...mechanical("loop", 1e-4, ["bend", shape(() => -1)]), mean: [loopRadius ** 2 / 8, 0] as const }]
      : []),
    ...passes
      .slice(1)
      .flatMap((pass, i) => [
        mechanical(`offset x ${i + 2}`, 0.1, ["x", pass]),
        mechanical(`offset y ${i + 2}`, 0.1, ["y", pass]),
        electrical(`gain ${i + 2}`, 0.25, ["field", pass]),
      ]),
    ...(hasBoth ? passes.slice(0, 2).map((pass, i) => mechanical(`skew ${i + 1}`, 0.1, ["across", pass])) : []),
    ...(hasBoth ? [electrical("pickup", 0.4, ["curl", one])] : []),
    ...passes.flatMap((pass, i) =>
      clocks.flatMap((clock, c) =>
        Array.from({ length: DRIFT_TERMS }, (_, n) =>
          electrical(`drift ${i + 1} ${c * DRIFT_TERMS + n + 1}`, 0.05 / (n + 1), [
            "field",
            shape((row) => pass[row] * Math.cos((n + 1) * Math.PI * clock[row])),
          ]),
        ),
      ),
    ),
  ];
}
