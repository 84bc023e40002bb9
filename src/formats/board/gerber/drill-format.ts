import type { Point, Polygon } from "../../../board/board.js";
import { type Bounds, bounds, distance } from "../../../board/polygon.js";
import { capsule } from "../../../board/shapes.js";
import { LENGTH_UNITS } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import type { DrilledHole } from "../common/layout.js";
import type { DrillFormat, DrillProgram } from "./excellon.js";

export interface Drilling {
  readonly holes: DrilledHole[];
  /** Each cut, by its ends and width. An arc counts as its chord. */
  readonly cuts: [from: Point, to: Point, width: number][];
}

/** What the Gerber files say of where holes can be. */
export interface DrillEvidence {
  readonly extent: Bounds;
  readonly pads: readonly Point[];
}

function lengthOf(text: string, { unit, integers, decimals, zeros }: DrillFormat): number {
  if (text.includes(".")) return Number(text) * unit;
  const digits = text.replace(/^[+-]/, "").length;
  return (Number(text) / 10 ** (zeros === "TZ" ? decimals : digits - integers)) * unit;
}

export function runDrill({ moves }: DrillProgram, format: DrillFormat): Drilling {
  const drilling: Drilling = { holes: [], cuts: [] };
  let position: Point = [0, 0];
  for (const { action, relative, tool, ...move } of moves) {
    const [x, y] = [move.x, move.y].map((text, axis) =>
      text === undefined ? position[axis] : lengthOf(text, format) + (relative ? position[axis] : 0),
    );
    const diameter = tool.diameter * (tool.unit ?? format.unit);
    if (action === "drill") drilling.holes.push({ x, y, diameter, plated: tool.plated });
    else if (action === "cut") drilling.cuts.push([position, [x, y], diameter]);
    position = [x, y];
  }
  return drilling;
}

export function slotOutlines({ cuts }: Drilling): Polygon[] {
  return cuts.map((cut) => capsule(...cut));
}

/** The digits and zeros of "2:4" or "3:3:LZ". */
export function parseDrillFormat(text: string): Partial<DrillFormat> {
  const [integers, decimals, zeros] = text.toUpperCase().split(":");
  const digits = { integers: Number(integers), decimals: Number(decimals) };
  return zeros ? { ...digits, zeros: zeros as DrillFormat["zeros"] } : digits;
}

/** Only the decimals matter when trailing zeros are kept, and only the integers when leading ones are. */
const CANDIDATES: readonly DrillFormat[] = [LENGTH_UNITS.in, LENGTH_UNITS.mm].flatMap((unit) => [
  ...[4, 3, 5, 2, 6].map((decimals) => ({ unit, integers: 3, decimals, zeros: "TZ" as const })),
  ...[2, 3, 4, 1].map((integers) => ({ unit, integers, decimals: 4, zeros: "LZ" as const })),
]);

const PAD_CELL = 5e-5;

function centresOf({ holes, cuts }: Drilling): Point[] {
  return [...holes.map(({ x, y }): Point => [x, y]), ...cuts.map(([, to]) => to)];
}

/** The best reading puts the holes on the board, then on its pads, and then spreads them furthest over it. */
function scoreOf(drillings: readonly Drilling[], { min, max }: Bounds, padCells: ReadonlySet<string>): number {
  const centres = drillings.flatMap(centresOf);
  const inside = centres.filter(([x, y]) => x >= min[0] && x <= max[0] && y >= min[1] && y <= max[1]);
  const sizes = drillings.flatMap(({ holes }) => holes.map(({ diameter }) => diameter));
  if (inside.length < centres.length / 2 || sizes.every((size) => size < 5e-5 || size > 0.007)) return 0;
  const onPads = inside.filter(([x, y]) => padCells.has(`${Math.round(x / PAD_CELL)} ${Math.round(y / PAD_CELL)}`));
  const spread = bounds(inside);
  return (
    (inside.length + 4 * onPads.length) / centres.length + (0.2 * distance(spread.min, spread.max)) / distance(min, max)
  );
}

function describe({ unit, integers, decimals, zeros }: DrillFormat): string {
  const digits =
    zeros === "TZ" ? `the last ${decimals} digits as decimals` : `decimals after the first ${integers} digits`;
  return `${unit === LENGTH_UNITS.mm ? "mm" : "inches"}, with ${digits}`;
}

/** Whether what a file leaves unstated could change where a hole is. */
function isAmbiguous({ format: { unit, integers, decimals, zeros }, moves }: DrillProgram): boolean {
  const implied = moves.flatMap(({ x, y }) => [x, y]).filter((text) => text && !text.includes(".") && Number(text));
  if (moves.length === 0 || (unit && implied.length === 0)) return false;
  if (!unit || integers === undefined || decimals === undefined) return true;
  return !zeros && implied.some((text) => text?.replace(/^[+-]/, "").length !== integers + decimals);
}

/**
 * The format of each file. What the files leave unstated is taken from the board, and is the same for all of them,
 * since one program wrote them.
 */
export function settleFormats(
  programs: readonly DrillProgram[],
  { extent, pads }: DrillEvidence,
): { formats: DrillFormat[]; warnings: string[] } {
  const completed = (candidate: DrillFormat): DrillFormat[] =>
    programs.map(({ format }) => ({ ...candidate, ...format }));
  const unsettled = programs.filter(isAmbiguous);
  if (unsettled.length === 0) return { formats: completed(CANDIDATES[0]), warnings: [] };
  const padCells = new Set(
    pads.flatMap(([x, y]) =>
      [0, 1, 2, 3].map((k) => `${Math.floor(x / PAD_CELL) + (k & 1)} ${Math.floor(y / PAD_CELL) + (k >> 1)}`),
    ),
  );
  const scores = CANDIDATES.map((candidate) => {
    const drillings = unsettled.map((program) => runDrill(program, { ...candidate, ...program.format }));
    return scoreOf(drillings, extent, padCells);
  });
  const best = Math.max(...scores);
  if (!(best > 0)) {
    throw new InputError(
      "the drill file does not state its number format, and none puts its holes on the board",
      "Give --drill-format, and check that the drill and Gerber files were exported with the same origin.",
    );
  }
  const chosen = CANDIDATES[scores.indexOf(best)];
  const reading = describe({ ...chosen, ...unsettled[0].format });
  const warning = `The drill coordinates have no stated format. They fit the board as ${reading}; --drill-format overrides that.`;
  return { formats: completed(chosen), warnings: [warning] };
}
