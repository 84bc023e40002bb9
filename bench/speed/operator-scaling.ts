// One product of a fast operator at two sizes, ten times apart, with its error against the direct sum.

import { dipoleField } from "../../src/em/operators/dipole-matrix.js";
import { dipoleOperator } from "../../src/em/operators/dipole-operator.js";
import { errorDb, gatherRows } from "../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import type { Dipoles } from "../../src/scan/dipoles.js";
import { timed } from "./timing.js";

/** Lengths are in wavelengths. */
const WAVENUMBER = 2 * Math.PI;
const CHECKED_ROWS = 1000;
const random = seededRandom(1);

/** Electric dipoles along x and y at each place. */
function dipolesAt(count: number, placeOf: (i: number) => Vector3): Dipoles {
  const places = Array.from({ length: count }, (_, i) => placeOf(i));
  return {
    positions: Float64Array.from(places.flatMap((place) => [...place, ...place])),
    directions: new Float64Array(6 * count).map((_, i) => Number(i % 6 === 0 || i % 6 === 4)),
    kinds: new Uint8Array(2 * count),
  };
}

function lattice(count: number, step: number, height: number, jitter = 0): Dipoles {
  const side = Math.round(Math.sqrt(count));
  const at = (i: number): number => step * (i - side / 2 + jitter * (random() - 0.5));
  return dipolesAt(side * side, (i) => [at(i % side), at(Math.floor(i / side)), height]);
}

function sphere(count: number, radius: number): Dipoles {
  return dipolesAt(count, (i) => {
    const [z, angle] = [1 - (2 * i + 1) / count, Math.PI * (3 - Math.sqrt(5)) * i];
    return [
      radius * Math.sqrt(1 - z * z) * Math.cos(angle),
      radius * Math.sqrt(1 - z * z) * Math.sin(angle),
      radius * z,
    ];
  });
}

/** Probes and sources for a number of scan points. The spacing stays, so the larger problem is larger in wavelengths. */
const CASES: Record<string, (count: number) => Dipoles[]> = {
  "plane grid": (count) => [lattice(count, 0.5, 3), lattice(count / 4, 0.5, 0)],
  "scattered plane": (count) => [lattice(count, 0.2, 1, 1), lattice(count, 0.2, 0, 1)],
  sphere: (count) => [sphere(count, 0.06 * Math.sqrt(count)), sphere(count / 2, 0.04 * Math.sqrt(count))],
};

function product(probes: Dipoles, sources: Dipoles): { seconds: number; error: number; method: string } {
  const operator = dipoleOperator(WAVENUMBER, probes, sources);
  const moments = new Float64Array(2 * operator.columns).map(() => gaussian(random));
  const { seconds, result } = timed(operator.method === "fft" ? 40 : 4, () => operator.apply(moments));
  operator.release();
  const rows = Array.from({ length: CHECKED_ROWS }, () => Math.floor(random() * operator.rows));
  const ours = Float64Array.from(rows.flatMap((row) => [result[2 * row], result[2 * row + 1]]));
  const [positions, directions] = [probes.positions, probes.directions].map((values) => gatherRows(values, 3, rows));
  const exact = dipoleField(
    WAVENUMBER,
    { positions, directions, kinds: new Uint8Array(CHECKED_ROWS) },
    sources,
    moments,
  );
  return { seconds, error: 10 ** (errorDb(ours, exact) / 20), method: operator.method };
}

const [name, count] = [process.argv[2], Number(process.argv[3])];
const [small, large] = [count / 10, count].map((size) => {
  const [probes, sources] = CASES[name](size);
  return product(probes, sources);
});
const figures = { seconds: large.seconds, method: large.method, growth: large.seconds / small.seconds };
console.log(JSON.stringify({ ...figures, worst: Math.max(small.error, large.error) }));
