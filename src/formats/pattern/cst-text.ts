import { ETA } from "../../numerics/constants.js";
import { DEGREE } from "../../numerics/units.js";
import { quoted } from "../../runtime/words.js";
import { Lines } from "../lines.js";
import { fromPolar } from "../samples/sample-rows.js";
import type { Samples, TextSource } from "../samples/samples.js";
import { Directions, fromCircular, turnedBy } from "./directions.js";

const HEADER = /^[\s#"]{0,9}Theta ?\[deg\.?\][\s,;"]{1,40}Phi {0,9}\[deg\.?\][\s,;"]{1,40}Abs\(.*Phase\(/im;

interface Basis {
  /** Eθ and Eφ from the file's two components. */
  readonly toSpherical: (parts: number[], phi: number) => number[];
  /** What the file leaves unsaid. */
  readonly assumption?: string;
}

const ludwig = (parts: number[], phi: number): number[] => turnedBy(phi, parts);

/** By the first five letters of the first component. */
const BASES: Record<string, Basis> = {
  theta: { toSpherical: (parts) => parts },
  horiz: { toSpherical: ludwig, assumption: "Ludwig's third definition" },
  cross: { toSpherical: ludwig, assumption: "Ludwig's third definition, with the co-polarisation along y" },
  left: {
    toSpherical: ([a, b, c, d]) => fromCircular([c, d, a, b]),
    assumption: "circular components of θ and φ",
  },
};

export function isCstFarField(head: string): boolean {
  return HEADER.test(head);
}

/** From a cell of the quantity that is plotted to volts. A gain or directivity becomes the field of 1 W. */
function voltsOf(quantity: string, unit: string, lines: Lines, { warn }: TextSource): (cell: number) => number {
  const isPower = /^(dir|gain|grlz|realized)/i.test(quantity);
  if (!isPower && quantity.toLowerCase() !== "e") {
    throw lines.error(`the file holds ${quoted(quantity)}`, "Export the E-field, the gain or the directivity.");
  }
  if (isPower) warn("the file holds gain or directivity, so the pattern is scaled to 1 W");
  const scale = isPower ? Math.sqrt(ETA / (2 * Math.PI)) : ({ m: 1e-3, u: 1e-6 }[/([mu])V/.exec(unit)?.[1] ?? ""] ?? 1);
  if (/db/i.test(unit)) return (cell) => scale * 10 ** (cell / 20);
  return (cell) => scale * (isPower ? Math.sqrt(cell) : cell);
}

/** CST's plain export of a far-field plot: θ, φ, the total, then the magnitude and phase of two components. */
export function readCstFarField(source: TextSource): Samples[] {
  const lines = new Lines(source, /^[-\s,;"#]+$/);
  let header = lines.expect("the header");
  while (!HEADER.test(header)) header = lines.expect("the header");
  const magnitudes = [...header.slice(0, 2000).matchAll(/Abs\(([^()]*)\) ?(?:\[([^[\]]*)\])?/gi)];
  const [total, first] = magnitudes.map(([, name, unit = ""]) => ({ name: name.trim(), unit }));
  const basis = Object.entries(BASES).find(([name]) => first?.name.toLowerCase().startsWith(name))?.[1];
  if (!basis) throw lines.error("the components are of an unknown kind", "Export θ and φ components.");
  if (basis.assumption) source.warn(`the components were taken as ${basis.assumption}; an export in θ and φ is sure`);
  const volts = voltsOf(total.name, first.unit || total.unit, lines, source);
  const rows = new Directions(source, undefined);
  let width: number | undefined;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const row = lines.numbersOf(line);
    width ??= Math.max(7, row.length);
    const [theta, phi] = lines.requireCount(row, width, "a row");
    const parts = [3, 5].flatMap((i) => fromPolar(volts(row[i]), row[i + 1] * DEGREE));
    rows.add(lines.line, theta, phi, basis.toSpherical(parts, phi));
  }
  return [rows.finish()];
}
