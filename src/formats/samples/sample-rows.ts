import { LIMITS } from "../../runtime/limits.js";
import type { Component, CoordinateSystem } from "../../scan/scan.js";
import { tooManyRows } from "../lines.js";
import type { Samples, Source } from "./samples.js";

export function cartesianComponents(field: string): Component[] {
  return ["x", "y", "z"].map((axis) => `${field}${axis}` as Component);
}

/** Gathers the rows of a solver's export into samples. */
export class SampleRows {
  private readonly points: number[] = [];
  private readonly values: number[][];
  private readonly lines: number[] = [];

  constructor(
    private readonly source: Source,
    private readonly coordinates: CoordinateSystem,
    private readonly names: readonly Component[],
  ) {
    this.values = names.map(() => []);
  }

  get count(): number {
    return this.lines.length;
  }

  /** `point` is in SI, and `parts` holds the real and imaginary part of each component. NaN marks a gap. */
  add(line: number, point: readonly number[], parts: readonly number[]): void {
    if (this.count === LIMITS.scanRows) throw tooManyRows(this.source.file);
    this.lines.push(line);
    this.points.push(point[0], point[1], point[2]);
    for (const [i, values] of this.values.entries()) {
      const gap = Number.isNaN(parts[2 * i]) || Number.isNaN(parts[2 * i + 1]);
      values.push(gap ? Number.NaN : parts[2 * i], gap ? Number.NaN : parts[2 * i + 1]);
    }
  }

  finish(frequency: Samples["frequency"], hasPhase = true): Samples {
    return {
      file: this.source.file,
      coordinates: this.coordinates,
      points: Float64Array.from(this.points),
      frequency,
      components: Object.fromEntries(this.names.map((name, i) => [name, Float64Array.from(this.values[i])])),
      hasPhase,
      solved: true,
      lines: Int32Array.from(this.lines),
    };
  }
}

/** The real and imaginary parts of a magnitude and a phase in radians. */
export function fromPolar(magnitude: number, phase: number): [number, number] {
  return [magnitude * Math.cos(phase), magnitude * Math.sin(phase)];
}

/** The crossings of three sets of lines, the first fastest, as points whose numbers come from `order`. */
export function crossings(lines: readonly number[][], order: readonly number[], frequencies: number): Float64Array {
  const [a, b, c] = lines.map((values) => values.length);
  if (a * b * c * frequencies > LIMITS.scanRows) throw tooManyRows();
  const strides = [1, a, a * b];
  return new Float64Array(3 * a * b * c).map((_, i) => {
    const axis = order[i % 3];
    return lines[axis][Math.floor(i / 3 / strides[axis]) % lines[axis].length];
  });
}
