import { wavenumberAt } from "../../numerics/constants.js";
import { cross, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { alongAxis, directionAt } from "../../scan/coordinates.js";
import { blankDipoles, ELECTRIC, MAGNETIC } from "../../scan/dipoles.js";
import { crossingsOf } from "../../scan/grid.js";
import type { Box, Component, FieldMap } from "../../scan/scan.js";
import { type Radiation, radiationOf } from "../farfield/radiation.js";
import type { FieldAt, Radiators } from "../sources/model.js";
import { usableReadings } from "./fit.js";
import { type PlanarGrid, planarGridOf, propagator } from "./plane-waves.js";
import { type PointRole, pointInside } from "./problem.js";
import { conjugateWarning, phaseRunsInward } from "./symptoms.js";

/** M = -2 n × E, or failing that J = 2 n × H, as a dipole for each sample. A missing component counts as zero. */
function imageSources(plane: PlanarGrid, sign: number): Radiators {
  const { axes, rulers, fields } = plane;
  const [electric, magnetic] = ["e", "h"].map((field) =>
    axes.slice(0, 2).flatMap((axis) => {
      const values = fields.get(`${field}${"xyz"[axis]}` as Component);
      return values ? [{ axis, data: values.data }] : [];
    }),
  );
  const useE = electric.length >= magnetic.length;
  const parts = useE ? electric : magnetic;
  if (parts.length === 0)
    throw new InputError("the plane-wave spectrum needs a component along the scan's plane", "Use another method.");
  const crossings = crossingsOf(plane);
  const count = parts.length * crossings.length;
  const [dipoles, moments] = [blankDipoles(count), new Float64Array(2 * count)];
  dipoles.kinds.fill(useE ? MAGNETIC : ELECTRIC);
  const size = (useE ? -2 : 2) * sign * rulers[0].step * rulers[1].step;
  for (let i = 0; i < count; i++) {
    const [cell, { axis, data }] = [Math.floor(i / parts.length), parts[i % parts.length]];
    dipoles.positions.set(crossings[cell], 3 * i);
    dipoles.directions.set(cross(alongAxis(axes[2]), alongAxis(axis, size)), 3 * i);
    moments.set(data.subarray(2 * cell, 2 * cell + 2), 2 * i);
  }
  return { dipoles, moments };
}

/** kz·A(kx, ky), with the transform summed exactly in each direction. Behind the plane it is zero. */
function planeWaveRadiation(plane: PlanarGrid, frequency: number, sign: number): Radiation {
  const { order, pattern } = radiationOf(imageSources(plane, sign), frequency);
  return {
    order,
    pattern(grid) {
      const result = pattern(grid);
      result.theta.forEach((theta, i) => {
        if (sign * directionAt(theta, result.phi[i])[plane.axes[2]] > -1e-9) return;
        result.eTheta.fill(0, 2 * i, 2 * i + 2);
        result.ePhi.fill(0, 2 * i, 2 * i + 2);
      });
      return result;
    },
  };
}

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
  const normal = plane.axes[2];
  const sign = plane.height > box.max[normal] ? 1 : -1;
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
    samples: plane.fields.size * plane.rulers[0].count * plane.rulers[1].count,
    warnings: phaseRunsInward(readings, box, wavenumber) ? [conjugateWarning()] : [],
    fieldAt(probes) {
      refuseBehind(probes.positions, "requested");
      return propagate(probes);
    },
    radiation: () => planeWaveRadiation(plane, map.frequency, sign),
  };
}
