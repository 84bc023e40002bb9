import { SPEED_OF_LIGHT } from "../../../src/numerics/constants.js";
import { millimetres, rounded, toMillimetres } from "../../../src/numerics/units.js";
import { option } from "../../../src/runtime/option-names.js";
import { type Geometry, largestStep } from "../../../src/scan/grid.js";
import { formatFrequency } from "../../../src/scan/select.js";
import type { StepCheck } from "./result.js";

/** The rule is no cliff: a step this much over it passes. */
const LENIENCY = 1.02;

/** Around a device of radius a, the angular step may be λ/2a. A cylinder's axial step is bound as a plane's is. */
function largestCurvedStep({ shape, level, grid }: Geometry, wavelength: number, height: number): number {
  const around = (largestStep(wavelength, height) * level) / Math.max(level - height, level / 100);
  if (shape === "sphere" || !grid) return around;
  const [arc, axial] = [grid.u.step * level, grid.v.step];
  return Math.max(arc, axial) / Math.max(arc / around, axial / largestStep(wavelength, height));
}

/** What can be said of a step without the height. A plane's distance from the origin is the most that its height can be. */
function withoutHeight(geometry: Geometry, wavelength: number, at: string): Pick<StepCheck, "adequate" | "summary"> {
  const { shape, step, level, grid } = geometry;
  if (shape === "sphere" || shape === "cylinder") {
    const arc = shape === "cylinder" && grid?.u.step ? grid.u.step * level : step;
    const radius = millimetres(Math.min(level, (wavelength * level) / (2 * arc)), 3);
    return {
      adequate: null,
      summary: `suits a device within ${radius} mm of the ${shape === "sphere" ? "centre" : "axis"} ${at}`,
    };
  }
  if (step > (LENIENCY * wavelength) / 2) return { adequate: false, summary: "is too coarse at any height" };
  const lowest = wavelength / Math.sqrt(((LENIENCY * wavelength) / (2 * step)) ** 2 - 1);
  const needs = `needs a height of ${millimetres(lowest, 2)} mm or more ${at}`;
  const distance = shape === "plane" ? Math.abs(level) : 0;
  if (distance > step / 100 && distance < lowest)
    return {
      adequate: false,
      summary: `${needs}, and the plane lies only ${millimetres(distance, 3)} mm from the origin`,
    };
  return {
    adequate: null,
    summary: `${needs}. Give ${option("heightMm")}, as the scan does not show where the device ends, or how thick a board is`,
  };
}

/**
 * Whether the step suits the height, in metres, and the highest frequency, in Hz. A board's bottom face lies at z = 0, so
 * a plane below that states its own height. No other surface does.
 */
export function samplingOf(geometry: Geometry, frequency: number, given?: number): StepCheck | null {
  const { shape, step, level, normal } = geometry;
  if (!(step > 0)) return null;
  const wavelength = SPEED_OF_LIGHT / frequency;
  const curved = shape === "sphere" || shape === "cylinder";
  const height = given ?? (shape === "plane" && normal === "z" && level < -step / 100 ? -level : undefined);
  const halfWavelength = Math.round(SPEED_OF_LIGHT / (2 * step));
  const aliased =
    !curved && frequency > LENIENCY * halfWavelength
      ? `; it exceeds half a wavelength above ${formatFrequency(rounded(halfWavelength, 3))}`
      : "";
  const known = { step_mm: toMillimetres(step), half_wavelength_hz: halfWavelength };
  const [subject, at] = [`the step of ${millimetres(step, 3)} mm`, `at ${formatFrequency(frequency)}`];
  if (height === undefined) {
    const { adequate, summary } = withoutHeight(geometry, wavelength, at);
    return { ...known, height_mm: null, largest_step_mm: null, adequate, summary: `${subject} ${summary}${aliased}` };
  }
  const largest = curved ? largestCurvedStep(geometry, wavelength, height) : largestStep(wavelength, height);
  const adequate = step <= LENIENCY * largest;
  const fit = step <= largest ? "suits" : adequate ? "is near enough to the limit for" : "is too coarse for";
  const summary = `${subject} ${fit} a height of ${millimetres(height, 3)} mm, which allows ${millimetres(largest, 3)} mm ${at}${aliased}`;
  return { ...known, height_mm: toMillimetres(height), largest_step_mm: toMillimetres(largest), adequate, summary };
}
