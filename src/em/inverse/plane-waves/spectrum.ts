import { median } from "d3-array";
import { fft2, fftLength } from "../../../numerics/linalg/fft.js";
import { type ComplexMatrix, complexMatrix } from "../../../numerics/linalg/matrix.js";
import { MEDIAN_POWER } from "../../../scan/noise-floor.js";
import type { Lines, PlanarGrid } from "./planar-grid.js";

/** The wavenumbers along u and v of a padded grid's plane waves, in rad/m and in the FFT's order. */
export type Wavenumbers = readonly [u: Float64Array, v: Float64Array];

/** A gain against the transverse wavenumber. */
export type Filter = (transverse: number) => number;

/** Lines over which a field is led down to zero beyond the scan's edge. */
const TAPER = 10;
/** Beyond this share of the sampling limit a scan is taken to hold only noise. */
const NOISE_BAND = 0.85;
const RINGS = 40;

function wavenumbersAlong({ count, step }: Lines): Float64Array {
  const size = fftLength(Math.max(2 * count + 2 * TAPER, Math.min(3 * count, 512)));
  return Float64Array.from({ length: size }, (_, i) => (2 * Math.PI * (i < size / 2 ? i : i - size)) / (size * step));
}

export function wavenumbersOf({ u, v }: PlanarGrid): Wavenumbers {
  return [wavenumbersAlong(u), wavenumbersAlong(v)];
}

/** The samples that make line i. Past an edge the field is turned about it, which keeps its slope, and fades. */
function continuation(i: number, count: number): [line: number, weight: number][] {
  const edge = Math.max(0, Math.min(count - 1, i));
  if (edge === i) return [[i, 1]];
  const fade = Math.cos((Math.PI * (i - edge)) / (2 * (TAPER + 1))) ** 2;
  return [
    [edge, 2 * fade],
    [Math.max(0, Math.min(count - 1, 2 * edge - i)), -fade],
  ];
}

/** The amplitudes A of Σ A·exp(+j·k·(r − r₀)), with the field zero beyond the scan or, if `continued`, led down to it. */
export function spectrumOf(field: ComplexMatrix, [ku, kv]: Wavenumbers, continued: boolean): ComplexMatrix {
  const padded = complexMatrix(ku.length, kv.length);
  const taper = continued ? TAPER : 0;
  for (let j = -taper; j < field.columns + taper; j++) {
    for (let i = -taper; i < field.rows + taper; i++) {
      const to = 2 * (((i + ku.length) % ku.length) + ((j + kv.length) % kv.length) * ku.length);
      for (const [column, across] of continuation(j, field.columns)) {
        for (const [row, along] of continuation(i, field.rows)) {
          const [from, weight] = [2 * (row + column * field.rows), (along * across) / (ku.length * kv.length)];
          padded.data[to] += weight * field.data[from];
          padded.data[to + 1] += weight * field.data[from + 1];
        }
      }
    }
  }
  return fft2(padded);
}

/**
 * The Wiener gain S/(S + N) against transverse wavenumber. N is the level at the sampling limit and S what stands above
 * it, ring by ring. From the first evanescent ring that sinks into the noise, nothing passes.
 */
export function wienerGain(spectra: readonly ComplexMatrix[], [ku, kv]: Wavenumbers, wavenumber: number): Filter {
  const width = Math.min(ku[1] * ku.length, kv[1] * kv.length) / 2 / RINGS;
  const [sums, counts] = [new Float64Array(RINGS + 1), new Float64Array(RINGS + 1)];
  const floor: number[] = [];
  for (const { data } of spectra) {
    for (let i = 0; 2 * i < data.length; i++) {
      const ring = Math.round(Math.hypot(ku[i % ku.length], kv[Math.floor(i / ku.length)]) / width);
      const power = data[2 * i] ** 2 + data[2 * i + 1] ** 2;
      if (ring > NOISE_BAND * RINGS) floor.push(power);
      sums[Math.min(ring, RINGS)] += power;
      counts[Math.min(ring, RINGS)]++;
    }
  }
  const noise = (median(floor) ?? Number.NaN) / MEDIAN_POWER.complex;
  const gains = new Float64Array(RINGS + 2);
  for (let ring = 0; ring < RINGS; ring++) {
    const gain = counts[ring] === 0 || ring * width <= wavenumber ? 1 : 1 - (noise * counts[ring]) / sums[ring];
    if (!(gain > 0.5)) break;
    gains[ring] = gain;
  }
  return (transverse) => {
    if (transverse <= wavenumber) return 1;
    const place = Math.min(RINGS, transverse / width);
    const ring = Math.floor(place);
    return gains[ring] + (place - ring) * (gains[ring + 1] - gains[ring]);
  };
}
