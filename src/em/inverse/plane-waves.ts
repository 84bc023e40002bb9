import { median } from "d3-array";
import { fft2, fftLength, fourierMatrix } from "../../numerics/linalg/fft.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../../numerics/linalg/matrix.js";
import { multiply } from "../../numerics/linalg/product.js";
import { gatherRows } from "../../numerics/linalg/vector.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { cartesianPoints } from "../../scan/coordinates.js";
import { type Dipoles, MAGNETIC } from "../../scan/dipoles.js";
import { type Grid, geometryOf, type PlaneLattice, type Ruler } from "../../scan/grid.js";
import { interpolateField, interpolatorOn } from "../../scan/interpolation/field.js";
import { gridOver } from "../../scan/interpolation/regrid.js";
import { MEDIAN_POWER } from "../../scan/noise-floor.js";
import { type Component, componentNames, componentsOf, type FieldMap } from "../../scan/scan.js";
import { hasGaps, measuredComponents } from "../../scan/select.js";
import type { FieldAt } from "../sources/model.js";

/** A planar scan on a full, even grid. */
export interface PlanarGrid extends PlaneLattice {
  /** Cartesian components, with the first axis down the rows. */
  readonly fields: ReadonlyMap<Component, ComplexMatrix>;
}

/** The longest side of a grid whose padded spectrum still fits in memory. */
const MOST_LINES = 1024;

function onGrid(map: FieldMap, height: number, { u, v, pointAt }: Grid): PlanarGrid {
  if (Math.max(u.count, v.count) > MOST_LINES) {
    throw new InputError(
      `the plane-wave spectrum takes at most ${MOST_LINES} points a side`,
      "Use the default method.",
    );
  }
  const fields = componentsOf(map).map(
    ([name, values]) => [name, { rows: u.count, columns: v.count, data: gatherRows(values, 2, pointAt) }] as const,
  );
  const [first, second] = [u, v].map(({ name }) => "xyz".indexOf(name));
  return { axes: [first, second, 3 - first - second], rulers: [u, v], height, fields: new Map(fields) };
}

/** Gaps are filled and scattered points regridded, by splines. */
export function planarGridOf(given: FieldMap): PlanarGrid {
  const map: FieldMap = { ...measuredComponents(given), coordinates: "cartesian", points: cartesianPoints(given) };
  const { shape, normal, level, grid, step, extent } = geometryOf(map);
  const wide = extent.min.filter((low, axis) => extent.max[axis] - low >= 0.99 * step && step > 0).length;
  if (shape !== "plane" || wide < 2 || componentNames(map).some((name) => name.length > 2)) {
    const problem = "the plane-wave spectrum needs x, y or z components over an area of a plane normal to an axis";
    throw new InputError(
      problem,
      `Leave out ${option("method", "pws")}: the other methods take any points and components.`,
    );
  }
  if (grid?.regular && !hasGaps(map)) return onGrid(map, level, grid);
  const surface = { shape, normal, level };
  const steps = grid?.u.even && grid.v.even ? [grid.u.step, grid.v.step] : [step, step];
  const targets = gridOver(map, surface, [1000 * steps[0], 1000 * steps[1]]);
  return planarGridOf(interpolateField(map, targets, interpolatorOn(surface, "spline")));
}

/** The wavenumbers along u and v of a padded grid's plane waves, in rad/m and in the FFT's order. */
type Wavenumbers = readonly [u: Float64Array, v: Float64Array];

/** A gain against the transverse wavenumber. */
type Filter = (transverse: number) => number;

/** Lines over which a field is led down to zero beyond the scan's edge. */
const TAPER = 10;
/** Beyond this share of the sampling limit a scan is taken to hold only noise. */
const NOISE_BAND = 0.85;
const RINGS = 40;

function wavenumbersAlong({ count, step }: Ruler): Float64Array {
  const size = fftLength(Math.max(2 * count + 2 * TAPER, Math.min(3 * count, 512)));
  return Float64Array.from({ length: size }, (_, i) => (2 * Math.PI * (i < size / 2 ? i : i - size)) / (size * step));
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
function spectrumOf(field: ComplexMatrix, [ku, kv]: Wavenumbers, continued: boolean): ComplexMatrix {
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
function wienerGain(spectra: readonly ComplexMatrix[], [ku, kv]: Wavenumbers, wavenumber: number): Filter {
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

/** Probes whose sums are formed at once. */
const BATCH = 4096;
/** No evanescent wave is amplified by more than e to this power. */
const MOST_GROWTH = 7;

/** Each wave times exp(-j·kz·distance) and its gain, less those that would come round the padded grid. */
function propagated(
  spectrum: ComplexMatrix,
  [ku, kv]: Wavenumbers,
  wavenumber: number,
  distance: number,
  gain: Filter,
): ComplexMatrix {
  const result = complexMatrix(ku.length, kv.length);
  for (let i = 0; 2 * i < result.data.length; i++) {
    const [u, v] = [ku[i % ku.length], kv[Math.floor(i / ku.length)]];
    const squared = wavenumber ** 2 - u * u - v * v;
    const kz = Math.sqrt(Math.abs(squared));
    const wraps = squared > 0 && distance * Math.max(Math.abs(u) * ku[1], Math.abs(v) * kv[1]) > Math.PI * kz;
    if (wraps || (squared < 0 && -kz * distance > MOST_GROWTH)) continue;
    const size = gain(Math.sqrt(u * u + v * v)) * (squared < 0 ? Math.exp(-kz * distance) : 1);
    const [re, im] = squared < 0 ? [size, 0] : [size * Math.cos(kz * distance), -size * Math.sin(kz * distance)];
    result.data[2 * i] = spectrum.data[2 * i] * re - spectrum.data[2 * i + 1] * im;
    result.data[2 * i + 1] = spectrum.data[2 * i] * im + spectrum.data[2 * i + 1] * re;
  }
  return result;
}

/** The sum of the waves at any offsets from the grid's first point: along u by one product, then along v. */
function sumWaves(
  spectrum: ComplexMatrix,
  [ku, kv]: Wavenumbers,
  us: readonly number[],
  vs: readonly number[],
): ComplexVector {
  const [columnOf, rowOf] = [us, vs].map((offsets) => new Map([...new Set(offsets)].map((offset, i) => [offset, i])));
  const partial = multiply(spectrum, fourierMatrix(ku, [...columnOf.keys()]), { adjointA: true }).data;
  const waves = fourierMatrix(kv, [...rowOf.keys()]).data;
  const sums = new Float64Array(2 * us.length);
  us.forEach((u, i) => {
    const [a, b] = [2 * kv.length * (columnOf.get(u) ?? 0), 2 * kv.length * (rowOf.get(vs[i]) ?? 0)];
    for (let j = 0; j < 2 * kv.length; j += 2) {
      sums[2 * i] += partial[a + j] * waves[b + j] - partial[a + j + 1] * waves[b + j + 1];
      sums[2 * i + 1] -= partial[a + j] * waves[b + j + 1] + partial[a + j + 1] * waves[b + j];
    }
  });
  return sums;
}

/** The probes that read one component on one plane. */
interface Request {
  readonly name: Component;
  readonly axis: number;
  readonly level: number;
  readonly rows: number[];
}

function requestsOf({ positions, directions, kinds }: Dipoles, normal: number): Request[] {
  const requests = new Map<string, Request>();
  directions.forEach((value, i) => {
    if (value === 0) return;
    const [row, axis] = [Math.floor(i / 3), i % 3];
    const name = `${kinds[row] === MAGNETIC ? "h" : "e"}${"xyz"[axis]}` as Component;
    const level = positions[3 * row + normal];
    const request = requests.get(name + level) ?? { name, axis, level, rows: [] };
    request.rows.push(row);
    requests.set(name + level, request);
  });
  return [...requests.values()];
}

/**
 * The plane's components at any point on the scan's side of the sources, whose waves travel along `sign` times its
 * normal. Towards the sources, evanescent waves grow, and a Wiener filter holds the noise back.
 */
export function propagator(plane: PlanarGrid, wavenumber: number, sign: number): FieldAt {
  const { axes, rulers, height } = plane;
  const wavenumbers: Wavenumbers = [wavenumbersAlong(rulers[0]), wavenumbersAlong(rulers[1])];
  const prepare = (inward: boolean): { spectra: Map<Component, ComplexMatrix>; gain: Filter } => {
    const spectra = new Map([...plane.fields].map(([name, field]) => [name, spectrumOf(field, wavenumbers, inward)]));
    return { spectra, gain: inward ? wienerGain([...spectra.values()], wavenumbers, wavenumber) : (): number => 1 };
  };
  const prepared: ReturnType<typeof prepare>[] = [];
  return (probes) => {
    const field = new Float64Array(2 * probes.kinds.length);
    for (const { name, axis, level, rows } of requestsOf(probes, axes[2])) {
      const distance = sign * (level - height);
      const inward = distance < -1e-9;
      prepared[Number(inward)] ??= prepare(inward);
      const { spectra, gain } = prepared[Number(inward)];
      const spectrum = spectra.get(name);
      if (!spectrum)
        throw new InputError(
          `the scan has no ${name} for the plane-wave spectrum to carry`,
          "Scan it, or use another method.",
        );
      const there = propagated(spectrum, wavenumbers, wavenumber, distance, gain);
      for (let first = 0; first < rows.length; first += BATCH) {
        const batch = rows.slice(first, first + BATCH);
        const [us, vs] = rulers.map(({ origin }, side) =>
          batch.map((row) => probes.positions[3 * row + axes[side]] - origin),
        );
        sumWaves(there, wavenumbers, us, vs).forEach((value, i) => {
          field[2 * batch[i >> 1] + (i & 1)] += value * probes.directions[3 * batch[i >> 1] + axis];
        });
      }
    }
    return field;
  };
}
