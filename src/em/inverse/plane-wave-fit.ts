import { wavenumberAt } from "../../numerics/constants.js";
import { vectorAt } from "../../numerics/vector3.js";
import type { Box, FieldMap } from "../../scan/scan.js";
import type { Radiation } from "../farfield/radiation.js";
import type { FieldAt } from "../sources/model.js";
import { usableReadings } from "./fit.js";
import { planeWaveRadiation } from "./plane-waves/far-field.js";
import { planarGridOf } from "./plane-waves/planar-grid.js";
import { propagator } from "./plane-waves/propagate.js";
import { type PointRole, pointInside } from "./problem.js";
import { conjugateWarning, phaseRunsInward } from "./symptoms.js";

export interface PlaneWaveFit {
  /** The samples that are transformed. */
  readonly samples: number;
  readonly warnings: readonly string[];
  readonly fieldAt: FieldAt;
  radiation(): Radiation;
}

/** The plane-wave spectrum of a planar scan. The box says only which way the waves run and where they begin. */
export function planeWaveFit(map: FieldMap, box: Box): PlaneWaveFit {
  const readings = usableReadings(map);
  const wavenumber = wavenumberAt(map.frequency);
  const plane = planarGridOf(map);
  const { normal, level } = plane;
  const sign = level > box.max[normal] ? 1 : -1;
  const face = (sign > 0 ? box.max : box.min)[normal];
  const refuseBehind = (points: Float64Array, role: PointRole): void => {
    const behind = points.findIndex((value, i) => i % 3 === normal && sign * (value - face) < 1e-9);
    if (behind < 0) return;
    const remedy = "Plane waves hold only in front of the device. Check the box, or use another method.";
    const point = vectorAt(points, (behind - normal) / 3);
    throw pointInside(role, point, "inside or behind the source box's front face", remedy);
  };
  refuseBehind(readings.probes.positions, "scan");
  const propagate = propagator(plane, wavenumber, sign);
  return {
    samples: plane.fields.size * plane.u.count * plane.v.count,
    warnings: phaseRunsInward(readings, box, wavenumber) ? [conjugateWarning()] : [],
    fieldAt(probes) {
      refuseBehind(probes.positions, "requested");
      return propagate(probes);
    },
    radiation: () => planeWaveRadiation(plane, map.frequency, sign),
  };
}
