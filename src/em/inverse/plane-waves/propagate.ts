import { fourierMatrix } from "../../../numerics/fourier-matrix.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../../../numerics/linalg/matrix.js";
import { multiply } from "../../../numerics/linalg/product.js";
import { InputError } from "../../../runtime/errors.js";
import { type Dipoles, MAGNETIC } from "../../../scan/dipoles.js";
import type { Component } from "../../../scan/scan.js";
import type { FieldAt } from "../../sources/model.js";
import type { PlanarGrid } from "./planar-grid.js";
import { type Filter, spectrumOf, type Wavenumbers, wavenumbersOf, wienerGain } from "./spectrum.js";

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
  const wavenumbers = wavenumbersOf(plane);
  const prepare = (inward: boolean): { spectra: Map<Component, ComplexMatrix>; gain: Filter } => {
    const spectra = new Map([...plane.fields].map(([name, field]) => [name, spectrumOf(field, wavenumbers, inward)]));
    return { spectra, gain: inward ? wienerGain([...spectra.values()], wavenumbers, wavenumber) : (): number => 1 };
  };
  const prepared: ReturnType<typeof prepare>[] = [];
  return (probes) => {
    const field = new Float64Array(2 * probes.kinds.length);
    for (const { name, axis, level, rows } of requestsOf(probes, plane.normal)) {
      const distance = sign * (level - plane.level);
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
        const [us, vs] = [plane.u, plane.v].map((lines) =>
          batch.map((row) => probes.positions[3 * row + lines.axis] - lines.start),
        );
        sumWaves(there, wavenumbers, us, vs).forEach((value, i) => {
          field[2 * batch[i >> 1] + (i & 1)] += value * probes.directions[3 * batch[i >> 1] + axis];
        });
      }
    }
    return field;
  };
}
