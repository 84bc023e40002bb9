import type { Point, Polygon } from "../../../board/board.js";
import { capsule } from "../../../board/shapes.js";
import { LENGTH_UNITS } from "../../../numerics/units.js";
import type { DrilledHole } from "../common/layout.js";
import type { DrillFormat, DrillProgram } from "./excellon.js";

/** What one drill file makes, in metres. */
export interface Drilling {
  readonly holes: DrilledHole[];
  readonly slots: Polygon[];
}

/** Only the decimals matter when trailing zeros are kept, and only the integers when leading ones are. */
export const DRILL_FORMATS: readonly DrillFormat[] = [LENGTH_UNITS.in, LENGTH_UNITS.mm].flatMap((unit) => [
  ...[4, 3, 5, 2, 6].map((decimals) => ({ unit, integers: 3, decimals, zeros: "TZ" as const })),
  ...[2, 3, 4, 1].map((integers) => ({ unit, integers, decimals: 4, zeros: "LZ" as const })),
]);

function lengthOf(text: string, { unit, integers, decimals, zeros }: DrillFormat): number {
  if (text.includes(".")) return Number(text) * unit;
  const digits = text.replace(/^[+-]/, "").length;
  return (Number(text) / 10 ** (zeros === "TZ" ? decimals : digits - integers)) * unit;
}

/** A routed arc counts as its chord. */
export function runDrill({ moves }: DrillProgram, format: DrillFormat): Drilling {
  const drilling: Drilling = { holes: [], slots: [] };
  let position: Point = [0, 0];
  for (const { action, relative, tool, ...move } of moves) {
    const [x, y] = [move.x, move.y].map((text, axis) =>
      text === undefined ? position[axis] : lengthOf(text, format) + (relative ? position[axis] : 0),
    );
    const diameter = tool.diameter * (tool.unit ?? format.unit);
    if (action === "drill") drilling.holes.push({ x, y, diameter, ...tool.traits });
    else if (action === "cut" && diameter > 0) drilling.slots.push(capsule(position, [x, y], diameter));
    position = [x, y];
  }
  return drilling;
}

/** The digits and zeros of "2:4" or "3:3:LZ". */
export function parseDrillFormat(text: string): Partial<DrillFormat> {
  const [integers, decimals, zeros] = text.toUpperCase().split(":");
  const digits = { integers: Number(integers), decimals: Number(decimals) };
  return zeros ? { ...digits, zeros: zeros as DrillFormat["zeros"] } : digits;
}

export function describeFormat({ unit, integers, decimals, zeros }: DrillFormat): string {
  const digits =
    zeros === "TZ" ? `the last ${decimals} digits as decimals` : `decimals after the first ${integers} digits`;
  return `${unit === LENGTH_UNITS.mm ? "mm" : "inches"}, with ${digits}`;
}

/** The coordinates whose value depends on where the point is implied. */
export function impliedNumbers({ moves }: DrillProgram): string[] {
  return moves.flatMap(({ x = "", y = "" }) => [x, y]).filter((text) => !text.includes(".") && Number(text));
}

/** Whether what a file leaves unstated could change where a hole is. */
export function isAmbiguous(program: DrillProgram): boolean {
  const [{ unit, integers, decimals, zeros }, implied] = [program.format, impliedNumbers(program)];
  if (program.moves.length === 0 || (unit && implied.length === 0)) return false;
  if (!unit || integers === undefined || decimals === undefined) return true;
  return !zeros && implied.some((text) => text.replace(/^[+-]/, "").length !== integers + decimals);
}
