import { hermitianEigen } from "../../numerics/linalg/eigen.js";
import { complexMatrix } from "../../numerics/linalg/matrix.js";
import { type Complex, quotient, times } from "../../numerics/linalg/vector.js";
import type { Lattice, Sample } from "./lattice.js";
import type { Alignment } from "./overlap.js";

/** The sixth difference, scaled to keep the power of noise. A well sampled field all but vanishes under it. */
const WEIGHTS = [1, -6, 15, -20, 15, -6, 1].map((weight) => weight / Math.sqrt(924));
const MIDDLE = 3;

/** Calls `visit` for each evenly spaced run of seven values along x or y that spans several groups, weighted. */
function eachRun(lattice: Lattice, { gains, groups }: Alignment, visit: (terms: Sample[]) => void): void {
  const columns = lattice.x.length;
  const isEven = (lines: readonly number[], first: number): boolean =>
    WEIGHTS.every((_, i) => {
      const step = lines[first + 1] - lines[first];
      return Math.abs(lines[first + i] - lines[first] - i * step) < 0.2 * step;
    });
  const [evenX, evenY] = [lattice.x, lattice.y].map((lines) => lines.map((_, first) => isEven(lines, first)));
  for (const sites of lattice.samples.values()) {
    for (const site of sites.keys()) {
      for (const stride of [evenX[site % columns] && 1, evenY[Math.floor(site / columns)] && columns]) {
        const run = stride ? WEIGHTS.flatMap((_, i) => sites.get(site + i * stride)?.[0] ?? []) : [];
        if (run.length < WEIGHTS.length || run.every(({ scan }) => groups[scan] === groups[run[0].scan])) continue;
        visit(run.map(({ scan, value }, i) => ({ scan, value: times(times(value, gains[scan]), [WEIGHTS[i], 0]) })));
      }
    }
  }
}

/** For each scan, the roughness of the runs centred on its values, in dB below those runs; NaN where it has none. */
export function roughnessDb(lattice: Lattice, alignment: Alignment): number[] {
  const [rough, whole] = [0, 1].map(() => new Float64Array(alignment.gains.length));
  eachRun(lattice, alignment, (terms) => {
    const [re, im] = [0, 1].map((part) => terms.reduce((sum, { value }) => sum + value[part], 0));
    rough[terms[MIDDLE].scan] += re ** 2 + im ** 2;
    whole[terms[MIDDLE].scan] += terms.reduce((sum, { value }) => sum + value[0] ** 2 + value[1] ** 2, 0);
  });
  return [...rough].map((power, scan) => 10 * Math.log10(power / whole[scan]));
}

/**
 * The gains that make the merged field smoothest, with each group moving as one. The roughness is a Hermitian form
 * gᴴGg in the groups' gains, least for the last eigenvector once G has a unit diagonal. It is `undefined` unless the
 * runs tie all groups together.
 */
export function alignBySmoothness(lattice: Lattice, alignment: Alignment): Complex[] | undefined {
  const leaders = [...new Set(alignment.groups)];
  const [n, indexOf] = [leaders.length, alignment.groups.map((group) => leaders.indexOf(group))];
  if (n === 1) return [...alignment.gains];
  const form = complexMatrix(n, n);
  eachRun(lattice, alignment, (terms) => {
    for (const a of terms) {
      for (const b of terms) {
        const at = 2 * (indexOf[a.scan] + n * indexOf[b.scan]);
        form.data[at] += a.value[0] * b.value[0] + a.value[1] * b.value[1];
        form.data[at + 1] += a.value[0] * b.value[1] - a.value[1] * b.value[0];
      }
    }
  });
  const tied = new Set([0]);
  for (const i of tied) for (let j = 0; j < n; j++) if (form.data[2 * (i + n * j)] !== 0) tied.add(j);
  if (tied.size < n) return undefined;
  const scales = leaders.map((_, i) => 1 / Math.sqrt(form.data[2 * i * (n + 1)]));
  const data = form.data.map((part, at) => part * scales[(at >> 1) % n] * scales[Math.floor(at / (2 * n))]);
  const last = hermitianEigen({ ...form, data }).vectors.data.subarray(2 * n * (n - 1));
  const factors = scales.map((scale, i): Complex => [scale * last[2 * i], scale * last[2 * i + 1]]);
  return alignment.gains.map((gain, scan) => times(gain, quotient(factors[indexOf[scan]], factors[0])));
}
