import { wavenumberAt } from "../kernels/constants.js";
import type { Dipoles } from "../kernels/dipoles.js";
import type { ComplexVector } from "../linalg/matrix.js";
import { clearanceOf } from "../mesh/box.js";
import { readingsOf } from "../scan/readings.js";
import type { Box, FieldMap } from "../scan/scan.js";
import { dipolesOnBox } from "../sources/lattice.js";
import { dipoleModel, type SourceModel } from "../sources/model.js";
import { prepareInverse, type Solution } from "./inverse.js";
import { sensorsOf } from "./sensors.js";

export interface SourceFit extends Solution {
  readonly model: SourceModel;
  fieldAt(probes: Dipoles): ComplexVector;
  /** The coefficients for other readings of the same probes, with the same prior and weight: a linear map. */
  refit(readings: ComplexVector): ComplexVector;
}

export function fitSources(map: FieldMap, box: Box): SourceFit {
  const { probes, values } = readingsOf(map);
  const wavenumber = wavenumberAt(map.frequency);
  const model = dipoleModel(wavenumber, dipolesOnBox(box, wavenumber, clearanceOf(box, probes.positions)));
  const inverse = prepareInverse(model, sensorsOf(probes));
  const solution = inverse.solve(values);
  return {
    ...solution,
    model,
    fieldAt: (at) => model.field(at, solution.coefficients),
    refit: (readings) => inverse.solveAt(readings, solution.chosen.weight),
  };
}
