import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Vector3 } from "../../numerics/vector3.js";
import { anglesTowards } from "../../scan/coordinates.js";
import type { Pattern } from "./pattern.js";

/** A quantity on `sphereGrid(steps)`: steps + 1 rings of 2·steps directions. */
export interface PowerGrid {
  readonly steps: number;
  readonly values: Float64Array;
}

export function powerOf(field: ComplexVector): Float64Array {
  const power = new Float64Array(field.length / 2);
  for (let i = 0; i < field.length; i++) power[i >> 1] += field[i] * field[i];
  return power;
}

/** |Eθ|² + |Eφ|² */
export function totalPower({ eTheta, ePhi }: Pattern): Float64Array {
  const other = powerOf(ePhi);
  return powerOf(eTheta).map((value, i) => value + other[i]);
}

/** ∫ over the sphere, by Clenshaw-Curtis weights in θ: exact for a pattern with no harmonic above `steps`. */
export function integral({ steps, values }: PowerGrid): number {
  let total = 0;
  for (let ring = 0; ring <= steps; ring++) {
    let weight = 0;
    for (let order = 0; order <= steps; order += 2) {
      weight +=
        ((order === 0 || order === steps ? 1 : 2) * Math.cos((order * ring * Math.PI) / steps)) / (1 - order * order);
    }
    const onRing = values.subarray(2 * steps * ring, 2 * steps * (ring + 1)).reduce((a, b) => a + b);
    total += (ring === 0 || ring === steps ? 1 : 2) * weight * onRing;
  }
  return (total * Math.PI) / steps ** 2;
}

/** Bilinear in θ and φ. */
export function valueTowards({ steps, values }: PowerGrid, direction: Vector3): number {
  const [theta, phi] = anglesTowards(direction);
  const [row, column] = [(theta * steps) / Math.PI, (phi * steps) / Math.PI + 2 * steps];
  const [i, j] = [Math.min(steps - 1, Math.floor(row)), Math.floor(column)];
  const along = (ring: number): number => {
    const [a, b] = [j, j + 1].map((at) => values[2 * steps * ring + (at % (2 * steps))]);
    return a + (column - j) * (b - a);
  };
  return along(i) + (row - i) * (along(i + 1) - along(i));
}

/** Marks the lobe around a cell: all that is joined to it above half its power, and all that lies downhill of that. */
export function lobeAround({ steps, values }: PowerGrid, peak: number): Uint8Array {
  const width = 2 * steps;
  const inside = new Uint8Array(values.length);
  inside[peak] = 1;
  const cells = [peak];
  for (const cell of cells) {
    const ring = Math.floor(cell / width);
    for (let i = Math.max(0, ring - 1); i <= Math.min(steps, ring + 1); i++) {
      for (let by = -1; by <= 1; by++) {
        const next = i * width + ((cell + by + width) % width);
        const high = Math.min(values[next], values[cell]) >= values[peak] / 2;
        // The cells of a pole are one direction, and differ by rounding.
        if (inside[next] || !(high || values[next] <= values[cell] * (1 + 1e-6))) continue;
        inside[next] = 1;
        cells.push(next);
      }
    }
  }
  return inside;
}

/** Whether none of a cell's neighbours that count is higher. The neighbours of a pole are the whole next ring. */
export function isSummit({ steps, values }: PowerGrid, cell: number, counts: (cell: number) => boolean): boolean {
  const [width, ring] = [2 * steps, Math.floor(cell / (2 * steps))];
  const reach = ring % steps === 0 ? steps : 1;
  for (let i = Math.max(0, ring - 1); i <= Math.min(steps, ring + 1); i++) {
    for (let by = -reach; by <= reach; by++) {
      const next = i * width + ((cell + by + width) % width);
      if (values[next] > values[cell] * (1 + 1e-6) && counts(next)) return false;
    }
  }
  return true;
}
