// Antennas and scans unlike the bundled ones. No default was chosen on them.

import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { DEGREE } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { plus } from "../../src/numerics/vector3.js";
import { componentsOf, type PointSet, type Scan } from "../../src/scan/scan.js";
import type { Case } from "./cases.js";
import { extentOf, necPattern, necScan, type Rod, type WireAntenna } from "./nec.js";

export function grid(
  coordinates: PointSet["coordinates"],
  columns: number,
  rows: number,
  at: (i: number, j: number) => Vector3,
): PointSet {
  return {
    coordinates,
    points: Float64Array.from(
      Array.from({ length: columns * rows }, (_, n) => at(n % columns, Math.floor(n / columns))).flat(),
    ),
  };
}

/** 40×40 points at 10 mm. */
export function plane(z: number): PointSet {
  return grid("cartesian", 40, 40, (i, j) => [0.01 * i - 0.195, 0.01 * j - 0.195, z]);
}

/** One element is a dipole. */
export function yagi(frequency: number, count: number, centre: Vector3, boom: Vector3, along: Vector3): WireAntenna {
  const wavelength = SPEED_OF_LIGHT / frequency;
  const rods = Array.from(
    { length: count },
    (_, i): Rod => ({
      centre: plus(centre, boom, 0.21 * wavelength * (i - (count - 1) / 2)),
      along,
      length: wavelength * ([0.49, 0.47][i] ?? 0.435),
      volts: i === Math.min(1, count - 1) ? [1, 0] : undefined,
    }),
  );
  return { frequency, rods };
}

export interface ArrayDesign {
  readonly frequency: number;
  readonly columns: number;
  readonly rows: number;
  /** In wavelengths, as is the reflectors' depth. A depth of zero means none. */
  readonly pitch: number;
  readonly depth: number;
  readonly along: Vector3;
  readonly steerDeg: number;
}

/** The driven dipoles come first, row after row. */
export function dipoleArray({ frequency, columns, rows, pitch, depth, along, steerDeg }: ArrayDesign): WireAntenna {
  const wavelength = SPEED_OF_LIGHT / frequency;
  const driven = Array.from({ length: columns * rows }, (_, n): Rod => {
    const [x, y] = [(n % columns) - (columns - 1) / 2, Math.floor(n / columns) - (rows - 1) / 2];
    const phase = -2 * Math.PI * pitch * x * Math.sin(steerDeg * DEGREE);
    return {
      centre: [x * pitch * wavelength, y * pitch * wavelength, 0],
      along,
      length: 0.46 * wavelength,
      volts: [Math.cos(phase), Math.sin(phase)],
    };
  });
  const reflectors = driven.map(
    ({ centre }): Rod => ({ centre: plus(centre, [0, 0, -depth * wavelength]), along, length: 0.51 * wavelength }),
  );
  return { frequency, rods: depth > 0 ? [...driven, ...reflectors] : driven };
}

function checkerboard(scan: Scan): Scan {
  const [map] = scan.maps;
  const halves = componentsOf(map).map(([name, values], c) => [
    name,
    values.map((value, i) => (((i >> 1) + Math.floor(i / 80)) % 2 === c ? value : Number.NaN)),
  ]);
  return { ...scan, maps: [{ ...map, components: Object.fromEntries(halves) }] };
}

function caseOf(name: string, antenna: WireAntenna, scans: Record<string, () => Scan>): Case {
  return { name, box: extentOf(antenna), truth: necPattern(antenna), scan: async (scan) => scans[scan]() };
}

function planarCase(name: string, antenna: WireAntenna, z: number, field: "e" | "h"): Case {
  const at = (height: number, snrDb?: number): Scan =>
    necScan(antenna, plane(height), [`${field}x`, `${field}y`], snrDb);
  return caseOf(name, antenna, {
    plane: () => at(z),
    "plane-truth": () => at(z + (0.1 * SPEED_OF_LIGHT) / antenna.frequency),
    "plane-checkerboard-30db": () => checkerboard(at(z, 30)),
  });
}

export function planarSiblings(): Case[] {
  return [
    planarCase("dipole off centre, 2.9 GHz", yagi(2.9e9, 1, [0.03, -0.02, 0], [1, 0, 0], [1, 0, 0]), 0.06, "h"),
    planarCase("6-element yagi, 4.1 GHz", yagi(4.1e9, 6, [-0.015, 0.01, 0], [0.6, -0.8, 0], [0.8, 0.6, 0]), 0.022, "h"),
    planarCase("tilted yagi, E, 3.1 GHz", yagi(3.1e9, 4, [0, 0.02, -0.02], [0.8, 0, 0.6], [0, 1, 0]), 0.035, "e"),
  ];
}

export function sphericalSibling(): Case {
  const antenna = dipoleArray({
    frequency: 6.5e9,
    columns: 7,
    rows: 6,
    pitch: 0.7,
    depth: 0.22,
    along: [1, 0, 0],
    steerDeg: -15,
  });
  const points = grid("spherical", 80, 40, (i, j) => [0.9, (j + 0.5) * 4.5 * DEGREE, i * 4.5 * DEGREE]);
  return caseOf("7×6 array, 6.5 GHz", antenna, { sphere: () => necScan(antenna, points, ["etheta", "ephi"]) });
}

export function cylindricalSibling(): Case {
  const rods = [0, 1, 2, 3, 4, 5].map(
    (i): Rod => ({
      centre: [0.02, 0, 0.085 * i - 0.2],
      along: [0, 0.2, 1],
      length: 0.056,
      volts: [Math.cos(0.4 * i), Math.sin(0.4 * i)],
    }),
  );
  const antenna = { frequency: 2.5e9, rods };
  const points = grid("cylindrical", 24, 41, (i, j) => [0.18, 15 * i * DEGREE, 0.048 * (j - 20)]);
  return caseOf("slanted collinear, 2.5 GHz", antenna, { cylinder: () => necScan(antenna, points, ["ephi", "ez"]) });
}
