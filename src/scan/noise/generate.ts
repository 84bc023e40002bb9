import { addScaled } from "../../numerics/linalg/entrywise.js";
import { fft } from "../../numerics/linalg/fft.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { norm, scaled } from "../../numerics/linalg/vector.js";
import { gaussianMatrix } from "../../numerics/linear-model.js";
import type { Random } from "../../numerics/random.js";
import { readingCount } from "../readings.js";
import { componentsOf, type FieldMap, mapComponents } from "../scan.js";
import type { NoiseKind } from "./kinds.js";

/** A power density against frequency in cycles a reading, from 0 to 0.5. White noise of unit power is 1 throughout. */
export type Density = (frequency: number) => number;

/** `count` circular complex Gaussian values with a mean power of 1. */
export function whiteNoise(count: number, random: Random): ComplexVector {
  return gaussianMatrix(count, 1, 1, random).data;
}

/** `count` consecutive complex values with a given density. Drift slower than the series is long is left out. */
export function colouredNoise(count: number, density: Density, random: Random): ComplexVector {
  const size = 2 ** Math.ceil(Math.log2(Math.max(2, count)));
  const spectrum = whiteNoise(size, random).map((value, i) => {
    const bin = i >> 1;
    return value * Math.sqrt(size * density(Math.max(1, Math.min(bin, size - bin)) / size));
  });
  return fft(spectrum, { inverse: true }).slice(0, 2 * count);
}

/** Visits the map's values as a scanner takes them: point after point, and at each, component after component. */
function forEachReading(map: FieldMap, visit: (values: ComplexVector, at: number, reading: number) => void): void {
  const fields = componentsOf(map);
  for (let point = 0, reading = 0; 3 * point < map.points.length; point++) {
    for (const [, values] of fields) if (!Number.isNaN(values[2 * point])) visit(values, 2 * point, reading++);
  }
}

/** The map's values in the order in which they were taken. */
export function seriesOf(map: FieldMap): ComplexVector {
  const series = new Float64Array(2 * readingCount(map));
  forEachReading(map, (values, at, reading) => series.set(values.subarray(at, at + 2), 2 * reading));
  return series;
}

/** The map with its values replaced by a series in the order of `seriesOf`. Gaps stay gaps. */
export function withSeries(map: FieldMap, series: ComplexVector): FieldMap {
  const copy = mapComponents(map, (values) => values.slice());
  forEachReading(copy, (values, at, reading) => values.set(series.subarray(2 * reading, 2 * reading + 2), at));
  return copy;
}

/** The map plus noise whose total power is exactly `snrDb` below its own. Flicker noise falls as 1/f along the scan. */
export function noisyMap(map: FieldMap, kind: NoiseKind, snrDb: number, random: Random): FieldMap {
  const series = seriesOf(map);
  const count = series.length / 2;
  const raw = kind === "white" ? whiteNoise(count, random) : colouredNoise(count, (f) => 1 / f, random);
  const noise = scaled(raw, [(10 ** (-snrDb / 20) * norm(series)) / norm(raw), 0]);
  return withSeries(map, addScaled(series, 1, noise));
}
