import { max, rollups, sum } from "d3-array";
import { CAUSES } from "../../src/diagnosis/bench/bad-readings.js";
import { type BenchError, benchErrors, flippedPasses } from "../../src/diagnosis/bench/report.js";
import { partsOf, powersOf } from "../../src/diagnosis/fit/fields.js";
import type { BandFit, ScanFit } from "../../src/diagnosis/scan-fit.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { dot, entrywise } from "../../src/numerics/linalg/entrywise.js";
import { DEGREE, decibels, toPlaces } from "../../src/numerics/units.js";
import { COMPONENTS } from "../../src/scan/scan.js";
import type { Diagnosis } from "./result.js";

/** A result lists at most so many readings that were set aside, and a warning so many. */
const LISTED = { result: 500, warning: 3 };
/** Any receiver loses up to about this share of its readings. They are listed, but draw no warning. */
const USUAL_GLITCHES = 0.005;
/** In scan heights: how far the boards of a lot lie apart in a good fixture. */
const USUAL_WARP = 0.22;
/** In scan heights inside the outline. Nearer the edge, a reading that stands out is as likely the model's fault. */
const WELL_INSIDE = 0.5;

function qualityByFrequency({ band, model, noise, residual, corrected }: BandFit): Diagnosis["fit"] {
  return band.frequencies.map((frequency_hz, f) => {
    const [left, whole] = [residual.stitched, corrected].map((fields) => powersOf(partsOf(fields, f)));
    const peak = Math.sqrt(max(whole) as number);
    return {
      frequency_hz,
      noise_db: decibels((model.floor * Math.sqrt(noise[f])) / peak, 1),
      residual_db: decibels(Math.sqrt(dot(left, entrywise(model.errors, model.errors)) / sum(whole)), 1),
    };
  });
}

/** What the fit found out about the bench. `statedHeight` is the one that the scan's file gave, and `warp` is that of `warpErrors`. */
export function benchFacts(
  fit: ScanFit,
  statedHeight: number,
  warp: readonly BenchError[] = [],
): Pick<Diagnosis, "fit" | "placement" | "bench" | "set_aside" | "warnings"> {
  const { bands, placed, hasPhase } = fit;
  const { shift, turn, flipped } = fit.found ?? placed.pose;
  const { estimates, band } = bands[bands.length >> 1];
  const faults = bands.flatMap(({ band: { components }, faults: kinds, model }) =>
    Array.from(kinds.keys())
      .filter((row) => kinds[row] && (CAUSES[kinds[row]] !== "spike" || model.setup.expected.depths[row] > WELL_INSIDE))
      .map((row) => ({
        x_mm: toPlaces(1000 * model.setup.geometry.probes.positions[3 * row], 3),
        y_mm: toPlaces(1000 * model.setup.geometry.probes.positions[3 * row + 1], 3),
        component: COMPONENTS[components[row]],
        cause: CAUSES[kinds[row]],
      })),
  );
  const counts = rollups(
    faults,
    ({ length }) => length,
    ({ cause }) => cause,
  ).map(([cause, count]) => `${count} ${cause}`);
  const places = faults
    .slice(0, LISTED.warning)
    .map(({ x_mm, y_mm, component }) => `${component} at (${x_mm}, ${y_mm}) mm`);
  const passes = [...new Set(band.components)].map((index) => COMPONENTS[index]);
  const bench = benchErrors(
    estimates,
    passes,
    placed.height,
    wavenumberAt(band.frequencies[band.frequencies.length >> 1]),
    hasPhase,
  );
  return {
    fit: bands.flatMap(qualityByFrequency),
    placement: {
      x_mm: toPlaces(1000 * shift[0], 3),
      y_mm: toPlaces(1000 * shift[1], 3),
      turn_deg: toPlaces(turn / DEGREE, 3),
      height_mm: toPlaces(1000 * (placed.height - statedHeight), 3),
      flipped,
    },
    bench: [...bench, ...warp],
    set_aside: faults.slice(0, LISTED.result),
    warnings: [
      ...warp
        .filter(({ value }) => Math.abs(value) > USUAL_WARP * 1000 * placed.height)
        .map(
          ({ name, value }) => `The ${name} is ${value} mm. That was allowed for, but check how the board is seated.`,
        ),
      ...(hasPhase ? flippedPasses(estimates) : []).map(
        (pass) =>
          `The sign of ${passes[pass]} against ${passes[0]} is flipped, as when the loop is turned the other way between the passes. This was undone. ` +
          "On a symmetric design a mirrored axis of the scanner looks the same, and would put a defect at the opposite via.",
      ),
      ...(faults.length > USUAL_GLITCHES * sum(bands, (each) => each.faults.length)
        ? [
            `Bad readings were set aside (${counts.join(", ")}): ${places.join(", ")}${faults.length > places.length ? " and others" : ""}.`,
          ]
        : []),
    ],
  };
}
