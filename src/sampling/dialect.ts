import type { Vector3 } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { optionName } from "../runtime/option-names.js";
import { AXES_OF, isAngle } from "../scan/axes.js";
import type { CoordinateSystem } from "../scan/scan.js";
import { axisDistance } from "./axes.js";

export const DIALECTS = ["rs274", "grbl", "marlin"] as const;
export type DialectName = (typeof DIALECTS)[number];

/** Where the controllers' G-code differs. */
export interface Dialect {
  comment(text: string): string;
  /** Millimetres, absolute positions, feed by the minute, and corners that are not rounded. */
  readonly preamble: readonly string[];
  /** Waits for standstill, and then for so many seconds. */
  wait(seconds: number): string;
  readonly end: string;
  /** Matches the M-codes that the controller lacks, or that mean something else to it. */
  readonly lacks: RegExp;
}

/** The radius is X, θ is A and φ is C. */
export const AXIS_LETTERS: Record<CoordinateSystem, string> = {
  cartesian: "XYZ",
  spherical: "XAC",
  cylindrical: "XCZ",
};

/** G-code has no exponents. */
function fixed(value: number): number {
  return Number(value.toFixed(4));
}

const RS274: Dialect = {
  comment: (text) => `(${text})`,
  preamble: ["G21", "G90", "G94", "G61"],
  wait: (seconds) => `G4 P${fixed(seconds)}`,
  end: "M2",
  // These two switch an output only when the next move begins.
  lacks: /^M6[23]\b/,
};

export const DIALECT: Record<DialectName, Dialect> = {
  rs274: RS274,
  grbl: { ...RS274, lacks: /^(?!M0*[0-57-9]\b)/ },
  // Marlin's G61 is a move to a saved position.
  marlin: {
    comment: (text) => `; ${text}`,
    preamble: ["G21", "G90"],
    wait: (seconds) => `G4 P${Math.ceil(fixed(1000 * seconds))}`,
    end: "M400",
    lacks: /^M6[2-6]\b/,
  },
};

/** A move of the axes that have a value, at `speed` in mm or degrees a second. */
export function moveLine(coordinates: CoordinateSystem, to: readonly (number | undefined)[], speed: number): string {
  const words = to.flatMap((value, axis) =>
    value === undefined ? [] : [`${AXIS_LETTERS[coordinates][axis]}${fixed(value)}`],
  );
  return `G1 ${words.join(" ")} F${Math.max(1e-4, fixed(60 * speed))}`;
}

/** A controller applies F to the linear axes alone if any of them moves. This F holds the whole move to `speed`. */
export function feedFor(coordinates: CoordinateSystem, from: Vector3, to: Vector3, speed: number): number {
  const linear = Math.hypot(
    ...AXES_OF[coordinates].map((axis, i) => (isAngle(axis) ? 0 : fixed(to[i]) - fixed(from[i]))),
  );
  return coordinates === "cartesian" || linear === 0 ? speed : (speed * linear) / axisDistance(from, to);
}

/** The codes that switch an output on, each with what switches it off. */
const RELEASES: readonly (readonly [on: RegExp, off: string])[] = [
  [/^M64( P\d+)$/, "M65$1"],
  [/^M0*[34]\b.*/, "M5"],
  [/^M0*[78]$/, "M9"],
  [/^M42( P\d+) S[1-9]\d*$/, "M42$1 S0"],
  [/^M106( P\d+)?.*/, "M107$1"],
];

/** What takes one reading: a pause; or the first code, a wait of `hold` seconds, and the codes that release it. */
export function triggerLines(name: DialectName, [first, ...rest]: readonly string[], hold: number): string[] {
  const lacking = [first, ...rest].find((code) => DIALECT[name].lacks.test(code));
  if (lacking) {
    const example = { rs274: "M64 P1", grbl: "M8", marlin: "M42 P4 S255" }[name];
    const problem = `${lacking} takes no reading in the ${name} dialect`;
    throw new InputError(problem, `Use M0, or an output such as ${example}.`, { place: optionName("trigger") });
  }
  if (/^M0*[01]\b/.test(first)) return [first, ...rest];
  const releases = RELEASES.filter(([on]) => on.test(first)).map(([on, off]) => first.replace(on, off));
  return [first, DIALECT[name].wait(hold), ...(rest.length > 0 ? rest : releases)];
}
