import { range } from "d3-array";
import { ETA, wavenumberAt } from "../../numerics/constants.js";
import { fourierMatrix } from "../../numerics/linalg/fft.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { multiply } from "../../numerics/linalg/product.js";
import { times } from "../../numerics/linalg/vector.js";
import { directionAt, tangentsAt } from "../../scan/coordinates.js";
import { MAGNETIC } from "../../scan/dipoles.js";
import { marksOf, type PlaneLattice } from "../../scan/grid.js";
import { midpointGrid, type Radiation } from "./radiation.js";

/**
 * The field on a plane that the pattern on its side `sign` implies: E = −jk/2π·∫ F·exp(−jk·r̂·r) dΩ. It lacks the evanescent
 * waves, so it shows nothing finer than half a wavelength. Gives one component of E or H, with the first axis fastest.
 */
export function hologram(
  radiation: Radiation,
  { axes: [u, v, axis], rulers, height }: PlaneLattice,
  sign: number,
): (kind: number, along: number) => ComplexVector {
  const steps = Math.ceil(1.3 * radiation.order) + 16;
  const { frequency, theta, phi, eTheta, ePhi } = radiation.pattern(midpointGrid(steps));
  const wavenumber = wavenumberAt(frequency);
  const waves = range(theta.length)
    .map((i) => ({ i, out: directionAt(theta[i], phi[i]), tangents: tangentsAt(theta[i], phi[i]) }))
    .filter(({ out }) => sign * out[axis] > 0);
  const [ku, kv] = [waves.map(({ out }) => -wavenumber * out[u]), waves.map(({ out }) => wavenumber * out[v])];
  const [first, second] = [fourierMatrix(ku, marksOf(rulers[0])), fourierMatrix(kv, marksOf(rulers[1]))];
  return (kind, along) => {
    const amplitudes = waves.map(({ i, out, tangents: [t, p] }) => {
      const [ofTheta, ofPhi] = kind === MAGNETIC ? [p[along] / ETA, -t[along] / ETA] : [t[along], p[along]];
      const size = (wavenumber * Math.PI * Math.sin(theta[i])) / (2 * steps ** 2);
      const phase = wavenumber * out[axis] * height;
      return times(
        [ofTheta * eTheta[2 * i] + ofPhi * ePhi[2 * i], ofTheta * eTheta[2 * i + 1] + ofPhi * ePhi[2 * i + 1]],
        [-size * Math.sin(phase), -size * Math.cos(phase)],
      );
    });
    const data = new Float64Array(second.data.length);
    for (let at = 0; at < data.length; at += 2)
      data.set(times(amplitudes[(at >> 1) % waves.length], [second.data[at], second.data[at + 1]]), at);
    return multiply(first, { ...second, data }, { adjointA: true }).data;
  };
}
