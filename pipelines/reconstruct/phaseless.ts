import { boxUnits, clearanceOf, sidesOf } from "../../src/em/mesh/box.js";
import type { Retrieval } from "../../src/em/phaseless/retrieve.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { facing, geometryOf } from "../../src/scan/grid.js";
import type { Box, FieldMap } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { RetrievalSummary } from "./model.js";
import { type DeviceOptions, OF_LINEAR_FIT, refuseOptions } from "./options.js";

/** Answers that differ by more than this are not one answer. */
const UNIQUE = 0.1;

/** Where the magnitudes will have changed most while the scan still catches the beam. */
function secondSurface(map: FieldMap, box?: Box): string | undefined {
  const geometry = geometryOf(map);
  const { shape, level, normal } = geometry;
  const wavelength = SPEED_OF_LIGHT / map.frequency;
  const size = box ? Math.max(...sidesOf(box)) : 3 * wavelength;
  if (shape === "irregular") return undefined;
  if (normal) {
    const sign = (box && facing(geometry, box)?.sign) ?? (level < 0 ? -1 : 1);
    const gap = Math.min(size, Math.max(wavelength / 2, size ** 2 / wavelength / 8));
    return `the same plane at ${normal} = ${millimetres(level + sign * gap, 2)} mm`;
  }
  // Far from a device the magnitudes no longer change with distance, so one of the two surfaces must be close.
  const close = level - (box ? clearanceOf(box, cartesianPoints(map)) : 0) + Math.max(wavelength, size / 2);
  return `a ${shape} of radius ${millimetres(level > 1.6 * close ? close : 2 * level, 2)} mm`;
}

/** Refuses a map of magnitudes that cannot give a phase, or options that do not go with one. */
export function requireRetrievable(map: FieldMap, options: DeviceOptions): void {
  const second = secondSurface(map, options.box);
  if (second) {
    throw new InputError(
      `the scan holds magnitudes without phase on one surface at ${formatFrequency(map.frequency)}, and many fields share those`,
      `Also measure ${second}, and give both files.`,
    );
  }
  if (!options.box)
    throw new InputError(
      "a scan without phase does not show the device's extent",
      `Give its two corners. ${boxUnits()}`,
    );
  const method = options.method === "dipoles" ? undefined : options.method;
  const remedy = "Leave it out, or first give the scan its phase with `reconstruct` at its own points.";
  refuseOptions({ ...options, method }, [...OF_LINEAR_FIT, "method"], "a scan without phase", remedy);
}

export function retrievalSummary({ starts, agreeing, spread }: Retrieval): RetrievalSummary {
  const spread_db = rounded(20 * Math.log10(Math.max(spread, 1e-5)), 3);
  return { starts, agreeing, spread_db, unique: agreeing > 1 && spread < UNIQUE };
}

export function retrievalWarnings(
  { starts, agreeing, spread_db, unique }: RetrievalSummary,
  frequency: number,
): string[] {
  if (unique) return [];
  const evidence =
    10 ** (spread_db / 20) < UNIQUE
      ? `only ${agreeing} of ${starts} independent starts reached this answer`
      : `fields that differ by ${spread_db.toFixed(0)} dB explain the magnitudes equally well`;
  return [
    `At ${formatFrequency(frequency)} the retrieved phase may not be unique: ${evidence}. Add a surface at another distance, closer to the device if you can, or tighten ${option("box")}.`,
  ];
}
