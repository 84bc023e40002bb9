import { DEGREE } from "../../numerics/units.js";

// Each function takes and gives two phasors as four numbers, the real part of each before its imaginary part.

/** The same vector along two axes that are turned by `degrees`: from x and y to ρ and φ, or from Ludwig's to θ and φ. */
export function turnedBy(degrees: number, [a, b, c, d]: readonly number[]): number[] {
  const [cos, sin] = [Math.cos(degrees * DEGREE), Math.sin(degrees * DEGREE)];
  return [a * cos + c * sin, b * cos + d * sin, c * cos - a * sin, d * cos - b * sin];
}

/** E₁ and E₂ from the right- and left-hand components, which with exp(+jωt) are (E₁ ± j·E₂)/√2. */
export function fromCircular([a, b, c, d]: readonly number[]): number[] {
  return [a + c, b + d, b - d, c - a].map((value) => value * Math.SQRT1_2);
}
