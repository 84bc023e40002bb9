import { extent, median, range, sum } from "d3-array";
import { DEGREE, toPlaces } from "../../numerics/units.js";
import { COMPONENTS } from "../../scan/scan.js";
import type { Estimate } from "./bench-fit.js";
import { DRIFT_TERMS } from "./terms.js";

/** One error of the bench, as the scan shows it. */
export interface BenchError {
  /** Such as "backlash along x". */
  readonly name: string;
  readonly value: number;
  readonly standard_error: number;
  readonly unit: "mm" | "deg" | "dB" | "%";
}

const NEPER_DB = 20 / Math.LN10;

/** The real or the imaginary part of a term's size at the middle frequency. Zero if it was not fitted. */
function middleSize(estimates: ReadonlyMap<string, Estimate>, term: string, part: number): number {
  const values = estimates.get(term)?.values ?? [[0, 0]];
  return values[values.length >> 1][part];
}

/** The passes, counted from 0, whose sign is opposite to the first one's. */
export function flippedPasses(estimates: ReadonlyMap<string, Estimate>): number[] {
  return range(1, COMPONENTS.length).filter(
    (pass) => Math.abs(middleSize(estimates, `gain ${pass + 1}`, 1)) > 135 * DEGREE,
  );
}

/**
 * The bench's errors in a user's units, at the band's middle frequency. `passes` names each pass's component.
 * `height` is the scan's, in metres.
 */
export function benchErrors(
  estimates: ReadonlyMap<string, Estimate>,
  passes: readonly string[],
  height: number,
  wavenumber: number,
  hasPhase: boolean,
): BenchError[] {
  const middle = (term: string, part = 0): number => middleSize(estimates, term, part);
  const entry = (
    name: string,
    term: string,
    unit: BenchError["unit"],
    scale: number,
    value = middle(term),
  ): BenchError[] => {
    const error = estimates.get(term)?.error;
    return error === undefined || (unit === "deg" && !hasPhase && !term.startsWith("skew"))
      ? []
      : [{ name, value: toPlaces(scale * value, 3), standard_error: toPlaces(scale * error, 3), unit }];
  };
  const swingBy = (clock: number, pass: number, part: number): number => {
    const at = (time: number): number =>
      sum(
        range(1, DRIFT_TERMS + 1),
        (n) => middle(`drift ${pass} ${clock * DRIFT_TERMS + n}`, part) * Math.cos(n * Math.PI * time),
      );
    const [low, high] = extent(range(0, 1.01, 0.05), at) as [number, number];
    return high - low;
  };
  const swing = (pass: number, part: number): number => Math.max(swingBy(0, pass, part), swingBy(1, pass, part));
  const millimetres = 1000 * height;
  return [
    ...["x", "y"].flatMap((axis) => entry(`backlash along ${axis}`, `backlash ${axis}`, "mm", 2 * millimetres)),
    ...passes.flatMap((name, i) => [
      ...["x", "y"].flatMap((axis) =>
        entry(`offset of ${name} along ${axis}`, `offset ${axis} ${i + 1}`, "mm", millimetres),
      ),
      ...entry(`gain of ${name} against ${passes[0]}`, `gain ${i + 1}`, "dB", NEPER_DB),
      ...entry(`phase of ${name} against ${passes[0]}`, `gain ${i + 1}`, "deg", 1 / DEGREE, middle(`gain ${i + 1}`, 1)),
      ...entry(`skew of ${name}`, `skew ${i + 1}`, "deg", 1 / DEGREE, middle(`skew ${i + 1}`) - middle("turn")),
      ...entry(`gain drift of ${name}`, `drift ${i + 1} 1`, "dB", NEPER_DB, swing(i + 1, 0)),
      ...entry(`phase drift of ${name}`, `drift ${i + 1} 1`, "deg", 1 / DEGREE, swing(i + 1, 1)),
    ]),
    // The curl of H is j·k times Ez over the impedance of free space.
    ...entry(
      "pickup of Ez",
      "pickup",
      "%",
      100 * wavenumber * height,
      Math.hypot(middle("pickup"), middle("pickup", 1)),
    ),
  ];
}

/** The board's height, tilt and bow against the others that it was compared with, from the estimates of `aligned`, its own first. A tilt or a bow is the rise at the scan's rim. */
export function warpErrors(all: readonly ReadonlyMap<string, Estimate>[], height: number): BenchError[] {
  const names = {
    height: "height",
    "tilt x": "tilt along x",
    "tilt y": "tilt along y",
    "bow x": "bow along x",
    "bow y": "bow along y",
  };
  return Object.entries(names).map(([term, name]) => {
    const sizes = all.map((estimates) => middleSize(estimates, term, 0));
    return {
      name: `${name} against the other boards`,
      value: toPlaces(1000 * height * (sizes[0] - (median(sizes.slice(1)) as number)), 3),
      standard_error: toPlaces(1000 * height * (all[0].get(term)?.error ?? 0), 3),
      unit: "mm",
    };
  });
}
