import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { dipoleField } from "./dipole-matrix.js";
import { planMultipole } from "./multipole-operator.js";
import type { DipoleOperator } from "./operator.js";
import { planConvolution } from "./planar.js";

/** In nanoseconds a dipole: the multipole method never costs less, so a cheaper convolution is taken at once. */
const LEAST_MULTIPOLE_COST = 1000;
/** Pairs of dipoles that are summed in less time than it takes to plan anything better. */
const FEW_PAIRS = 5e7;

/** The cheapest of an FFT, the multipole method and a direct sum for these two sets, neither of them empty. */
export function dipoleOperator(wavenumber: number, probes: Dipoles, sources: Dipoles): DipoleOperator {
  const convolution = planConvolution(wavenumber, probes, sources);
  const count = probes.kinds.length + sources.kinds.length;
  if (convolution && convolution.cost < LEAST_MULTIPOLE_COST * count) return convolution.build();
  const multipole = planMultipole(wavenumber, probes, sources);
  return (convolution && convolution.cost < multipole.cost ? convolution : multipole).build();
}

/** `dipoleField` at any size: exact while that is cheap, and to 1e-4 beyond. */
export function fastField(
  wavenumber: number,
  probes: Dipoles,
  sources: Dipoles,
  moments: ComplexVector,
): ComplexVector {
  if (probes.kinds.length * sources.kinds.length <= FEW_PAIRS) return dipoleField(wavenumber, probes, sources, moments);
  const operator = dipoleOperator(wavenumber, probes, sources);
  try {
    return operator.apply(moments);
  } finally {
    operator.release();
  }
}
