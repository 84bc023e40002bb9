import { magnitudes } from "../../numerics/linalg/vector.js";
import type { Readings } from "../../scan/readings.js";
import type { Facet } from "../mesh/mesh.js";

/** Readings that are looked at, however many there are. */
const LOOKED_AT = 4000;

/** How strong the scan is above a triangle: the largest reading over its squared distance. */
export function scanStrength({ probes: { positions }, values }: Readings): (facet: Facet) => number {
  const sizes = magnitudes(values);
  const stride = Math.ceil(sizes.length / LOOKED_AT);
  return ({ centre: [x, y, z] }) => {
    let strongest = 0;
    for (let i = 0; i < sizes.length; i += stride) {
      const squared = (positions[3 * i] - x) ** 2 + (positions[3 * i + 1] - y) ** 2 + (positions[3 * i + 2] - z) ** 2;
      strongest = Math.max(strongest, sizes[i] / squared);
    }
    return strongest;
  };
}
