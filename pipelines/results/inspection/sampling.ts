import { SPEED_OF_LIGHT } from "../../../src/numerics/constants.js";
import { millimetres, rounded, toMillimetres } from "../../../src/numerics/units.js";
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

/**
 * Whether the step suits the height and the highest frequency, in Hz. Without a given height, in metres, a plane's is
 * its distance from the origin.
 */
export function samplingOf(geometry: Geometry, frequency: number, given?: number): StepCheck | null {
  const { shape, step, level, grid } = geometry;
  if (!(step > 0)) return null;
  const wavelength = SPEED_OF_LIGHT / frequency;
  const curved = shape === "sphere" || shape === "cylinder";
  const height = given ?? (shape === "plane" && Math.abs(level) > step / 100 ? Math.abs(level) : undefined);
  const halfWavelength = Math.round(SPEED_OF_LIGHT / (2 * step));
  const aliased = `exceeds half a wavelength above ${formatFrequency(rounded(halfWavelength, 3))}`;
  const known = { step_mm: toMillimetres(step), half_wavelength_hz: halfWavelength };
  const at = `at ${formatFrequency(frequency)}`;
  if (height === undefined) {
    const coarse = !curved && step > (LENIENCY * wavelength) / 2;
    const arc = shape === "cylinder" && grid?.u.step ? grid.u.step * level : step;
    const finding = curved
      ? `suits a device within ${millimetres(Math.min(level, (wavelength * level) / (2 * arc)), 3)} mm of the ${shape === "sphere" ? "centre" : "axis"} ${at}`
      : coarse
        ? aliased
        : "is under half a wavelength, but whether it suits the height is not known; give --height";
    return {
      ...known,
      height_mm: null,
      largest_step_mm: null,
      adequate: coarse ? false : null,
      summary: `the step of ${millimetres(step, 3)} mm ${finding}`,
    };
  }
  const largest = curved ? largestCurvedStep(geometry, wavelength, height) : largestStep(wavelength, height);
  const adequate = step <= LENIENCY * largest;
  const finding = `${adequate ? "suits" : "is too coarse for"} a height of ${millimetres(height, 3)} mm, which allows ${millimetres(largest, 3)} mm ${at}`;
  const summary = `the step of ${millimetres(step, 3)} mm ${finding}${!curved && frequency > LENIENCY * halfWavelength ? `; it ${aliased}` : ""}`;
  return { ...known, height_mm: toMillimetres(height), largest_step_mm: toMillimetres(largest), adequate, summary };
}
