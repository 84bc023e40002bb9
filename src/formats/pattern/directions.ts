import { wavenumberAt } from "../../numerics/constants.js";
import { scaled } from "../../numerics/linalg/vector.js";
import { DEGREE } from "../../numerics/units.js";
import { dot, type Vector3 } from "../../numerics/vector3.js";
import { directionAt } from "../../scan/coordinates.js";
import { cellsOf } from "../lines.js";
import { fromPolar, SampleRows } from "../samples/sample-rows.js";
import { nominalRadius, type Samples, type Source } from "../samples/samples.js";

/** Where a file puts its pattern. */
interface PatternFrame {
  /** In metres. */
  readonly origin: Vector3;
  /** Whether its axes differ from the global ones. */
  readonly turned: boolean;
}

/** Gathers the rows of one frequency of a pattern file. */
export class Directions {
  private readonly rows: SampleRows;
  private readonly origin: Vector3 | undefined;

  constructor(
    private readonly source: Source,
    private readonly frequency: number | undefined,
    frame?: PatternFrame,
  ) {
    this.rows = new SampleRows(source, "spherical", ["etheta", "ephi"]);
    if (frame?.turned) source.warn("the pattern has axes of its own; its angles and phase stay in that frame");
    else if (frame?.origin.some((value) => value !== 0)) {
      this.origin = frame.origin;
      source.warn("the pattern's phase was moved from the file's own reference point to the origin");
    }
  }

  /** Angles are in degrees. `parts` holds Re Eθ, Im Eθ, Re Eφ and Im Eφ. */
  add(line: number, theta: number, phi: number, parts: readonly number[]): void {
    const point = [nominalRadius(this.source), theta * DEGREE, phi * DEGREE];
    if (!this.origin) {
      this.rows.add(line, point, parts);
      return;
    }
    const advance = wavenumberAt(this.frequency ?? 0) * dot(directionAt(point[1], point[2]), this.origin);
    this.rows.add(line, point, [...scaled(Float64Array.from(parts), fromPolar(1, advance))]);
  }

  finish(): Samples {
    return this.rows.finish(this.frequency);
  }
}

/** Whether two vectors, of any length, differ in direction from two of the global axes. */
export function isTurned(...axes: (readonly [vector: readonly number[], axis: number])[]): boolean {
  return axes.some(([vector, axis]) => vector[axis] < (1 - 1e-9) * Math.hypot(...vector));
}

/** The numbers on each of the first lines that have content; none for a line with anything else. */
export function leadingNumbers(head: string, count: number): number[][] {
  const lines = head.split("\n").filter((line) => line.trim() !== "");
  return lines.slice(0, count).map((line) => {
    const numbers = cellsOf(line).map(Number);
    return numbers.some(Number.isNaN) ? [] : numbers;
  });
}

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
