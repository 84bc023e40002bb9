// Antennas made of point dipoles, whose fields are known in closed form at any size.
import { range } from "d3-array";
import { radiationOf, sphereGrid } from "../../src/em/farfield/radiation.js";
import { boxAround } from "../../src/em/mesh/box.js";
import { dipoleField } from "../../src/em/operators/dipole-matrix.js";
import type { Radiators } from "../../src/em/sources/model.js";
import { SPEED_OF_LIGHT, wavenumberAt } from "../../src/numerics/constants.js";
import { norm } from "../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { ELECTRIC, MAGNETIC } from "../../src/scan/dipoles.js";
import { predictedMap } from "../../src/scan/readings.js";
import type { Component, PointSet, Scan } from "../../src/scan/scan.js";
import type { Case } from "./cases.js";
import { grid } from "./siblings.js";

export const WAVELENGTH = 0.03;
const FREQUENCY = SPEED_OF_LIGHT / WAVELENGTH;

/** `at` is in wavelengths. */
interface Source {
  readonly at: Vector3;
  readonly along: Vector3;
  readonly size: number;
  readonly phase: number;
}

function radiators(sources: readonly Source[], kind: number): Radiators {
  return {
    dipoles: {
      positions: Float64Array.from(sources.flatMap(({ at }) => at.map((value) => value * WAVELENGTH))),
      directions: Float64Array.from(sources.flatMap(({ along }) => along)),
      kinds: new Uint8Array(sources.length).fill(kind),
    },
    moments: Float64Array.from(sources.flatMap(({ size, phase }) => [size * Math.cos(phase), size * Math.sin(phase)])),
  };
}

/** A square array of x-directed dipoles with backing ones a quarter wave behind, steered by `slope` radians an element. */
export function backedArray(side: number, pitch: number, slope: number): Radiators {
  const sources = range(side * side).flatMap((n) => {
    const [i, j] = [(n % side) - (side - 1) / 2, Math.floor(n / side) - (side - 1) / 2];
    return [0, 1].map(
      (back): Source => ({
        at: [i * pitch, j * pitch, -back / 4],
        along: [1, 0, 0],
        size: 1 - 0.2 * back,
        phase: slope * i + (back * Math.PI) / 2,
      }),
    );
  });
  return radiators(sources, ELECTRIC);
}

/** The cavity model of square patches 0.3λ wide, at a pitch of 0.6λ: magnetic current along their four edges. */
export function patchArray(side: number): Radiators {
  const sources = range(side * side).flatMap((n) => {
    const [x, y] = [0.6 * ((n % side) - (side - 1) / 2), 0.6 * (Math.floor(n / side) - (side - 1) / 2)];
    return range(-0.135, 0.15, 0.03).flatMap((t) =>
      [-1, 1].flatMap((edge): Source[] => [
        { at: [x + 0.15 * edge, y + t, 0], along: [0, 1, 0], size: 1, phase: x },
        { at: [x + t, y + 0.15 * edge, 0], along: [1, 0, 0], size: -edge * Math.sin((Math.PI * t) / 0.3), phase: x },
      ]),
    );
  });
  return radiators(sources, MAGNETIC);
}

/** Lengths are in wavelengths, here and below. */
export function squarePlane(side: number, step: number, z: number): PointSet {
  const line = (i: number): number => (i - (side - 1) / 2) * step * WAVELENGTH;
  return grid("cartesian", side, side, (i, j) => [line(i), line(j), z * WAVELENGTH]);
}

export function ringedSphere(rings: number, radius: number): PointSet {
  const step = Math.PI / rings;
  return grid("spherical", 2 * rings, rings, (i, j) => [radius * WAVELENGTH, (j + 0.5) * step, i * step]);
}

export function spiralSphere(count: number, radius: number): PointSet {
  return grid("spherical", count, 1, (i) => [
    radius * WAVELENGTH,
    Math.acos(1 - (2 * i + 1) / count),
    (2.39996 * i) % (2 * Math.PI),
  ]);
}

export function syntheticScan(
  { dipoles, moments }: Radiators,
  points: PointSet,
  components: readonly Component[],
  snrDb: number,
  seed = 1,
): Scan {
  const map = predictedMap(points, FREQUENCY, components, (probes) => {
    const field = dipoleField(wavenumberAt(FREQUENCY), probes, dipoles, moments);
    const [random, noise] = [seededRandom(seed), (norm(field) / Math.sqrt(field.length)) * 10 ** (-snrDb / 20)];
    return field.map((part) => part + noise * gaussian(random));
  });
  return { maps: [map], hasPhase: true, warnings: [] };
}

/** The sources' box, and their pattern in steps of 180° over `steps`. */
export function truthOf(sources: Radiators, steps: number): Pick<Case, "box" | "truth"> {
  return {
    box: boxAround(sources.dipoles.positions),
    truth: radiationOf(sources, FREQUENCY).pattern(sphereGrid(steps)),
  };
}
