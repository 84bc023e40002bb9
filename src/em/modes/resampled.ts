import { wavenumberAt } from "../../numerics/constants.js";
import { dot, length } from "../../numerics/vector3.js";
import { directionAt } from "../../scan/coordinates.js";
import { type Radiation, radiationOf, sphereGrid } from "../farfield/radiation.js";
import { boxAround, centreOf, sidesOf } from "../mesh/box.js";
import type { Radiators } from "../sources/model.js";
import { modeRadiation } from "./modes.js";
import { modesOfPattern } from "./transform.js";
import { degreeFor } from "./waves.js";

/** Fewer dipoles than this are summed faster in each direction. Past this degree, so are any, by the multipole method. */
const WORTHWHILE = { dipoles: 1000, degree: 80 };
/** These further degrees take the error from -70 dB to below -100 dB. */
const MARGIN = 8;

/**
 * The radiation of many dipoles, for fine grids. They are summed once, in just enough directions to give their spherical
 * waves about their own centre, and every pattern comes from those.
 */
export function resampledRadiation({ dipoles, moments }: Radiators, frequency: number): Radiation {
  const direct = radiationOf({ dipoles, moments }, frequency);
  const [wavenumber, box] = [wavenumberAt(frequency), boxAround(dipoles.positions)];
  const [centre, degree] = [centreOf(box), degreeFor(wavenumber, length(sidesOf(box)) / 2) + MARGIN];
  if (dipoles.kinds.length < WORTHWHILE.dipoles || degree > WORTHWHILE.degree) return direct;
  const centred = { ...dipoles, positions: dipoles.positions.map((value, i) => value - centre[i % 3]) };
  const found = modesOfPattern(radiationOf({ dipoles: centred, moments }, frequency).pattern(sphereGrid(degree + 1)));
  if (!found) return direct;
  const waves = modeRadiation(found.modes);
  return {
    order: direct.order,
    pattern(grid) {
      const pattern = waves.pattern(grid);
      pattern.theta.forEach((theta, i) => {
        const phase = wavenumber * dot(directionAt(theta, pattern.phi[i]), centre);
        const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
        for (const field of [pattern.eTheta, pattern.ePhi]) {
          const re = field[2 * i];
          field[2 * i] = re * cos - field[2 * i + 1] * sin;
          field[2 * i + 1] = re * sin + field[2 * i + 1] * cos;
        }
      });
      return pattern;
    },
  };
}
