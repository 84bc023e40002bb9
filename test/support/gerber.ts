import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Board, Face, Hole, Point, Polygon } from "../../src/board/board.js";
import { moveBoard } from "../../src/board/transform.js";

export interface GerberOptions {
  /** Added to every position, in metres. The default puts y below zero, as KiCad does. */
  readonly offset?: Point;
  /** KiCad writes mm with X2 attributes and two drill files. Altium writes inches, no attributes and one drill file. */
  readonly style?: "kicad" | "altium";
}

export const DEFAULT_OFFSET: Point = [-0.0305, -0.12025];

function gerberFile(inches: boolean, fileFunction: string, draw: (at: (point: Point) => string) => string[]): string {
  const steps = (metres: number) => Math.round((metres / (inches ? 0.0254 : 0.001)) * 1e6);
  const header = inches
    ? ["%FSLAX26Y26*%", "%MOIN*%"]
    : [`%TF.FileFunction,${fileFunction}*%`, "%FSLAX46Y46*%", "%MOMM*%"];
  return [...header, "G01*", ...draw(([x, y]) => `X${steps(x)}Y${steps(y)}`), "M02*", ""].join("\n");
}

function traced(polygon: Polygon, at: (point: Point) => string): string[] {
  return [...polygon, polygon[0]].map((point, i) => `${at(point)}D0${i === 0 ? 2 : 1}*`);
}

/** Pours are regions and clearances clear ones. A via's pad is as wide as its hole, so the copper stays the same. */
function copperFile(board: Board, face: Face, inches: boolean): string {
  const { pours, clearances } = board.copper[face];
  const sizes = [...new Set(board.vias.map(({ diameter }) => diameter))];
  return gerberFile(inches, face === "top" ? "Copper,L1,Top" : "Copper,L2,Bot", (at) => [
    ...sizes.map((size, i) => `%ADD${10 + i}C,${(size / (inches ? 0.0254 : 0.001)).toFixed(6)}*%`),
    ...pours.flatMap((polygon) => ["G36*", ...traced(polygon, at), "G37*"]),
    "%LPC*%",
    ...clearances.flatMap((polygon) => ["G36*", ...traced(polygon, at), "G37*"]),
    "%LPD*%",
    ...board.vias.flatMap(({ x, y, diameter }) => [`D${10 + sizes.indexOf(diameter)}*`, `${at([x, y])}D03*`]),
  ]);
}

/** `groups` are the holes under each header comment. A coordinate that repeats the last is left out. */
function drillFile(inches: boolean, groups: [comment: string, holes: readonly Hole[]][]): string {
  const number = (metres: number) => {
    if (!inches) return (metres * 1000).toFixed(4);
    const digits = String(Math.round((Math.abs(metres) / 0.0254) * 1e5)).padStart(7, "0");
    return `${metres < 0 ? "-" : ""}${digits.replace(/(?<=.)0+$/, "")}`;
  };
  const header = ["M48", ...(inches ? [";FILE_FORMAT=2:5", "INCH,LZ"] : ["METRIC"])];
  const body: string[] = [];
  let [tool, last] = [0, ["", ""]];
  for (const [comment, holes] of groups) {
    header.push(comment);
    for (const size of new Set(holes.map(({ diameter }) => diameter))) {
      header.push(`T${++tool}${inches ? `F00S00C${(size / 0.0254).toFixed(6)}` : `C${(size * 1000).toFixed(4)}`}`);
      body.push(`T${tool}`);
      for (const { x, y } of holes.filter(({ diameter }) => diameter === size)) {
        const words = [`X${number(x)}`, `Y${number(y)}`];
        body.push(words.filter((word, axis) => word !== last[axis]).join(""));
        last = words;
      }
    }
  }
  return [...header, "%", ...body, "M30", ""].join("\n");
}

/** A board as fabrication files, by name. */
export function gerberFiles(
  original: Board,
  { offset = DEFAULT_OFFSET, style }: GerberOptions = {},
): Record<string, string> {
  const [board, inches] = [moveBoard(original, offset), style === "altium"];
  const [top, bottom] = [copperFile(board, "top", inches), copperFile(board, "bottom", inches)];
  const outline = gerberFile(inches, "Profile,NP", (at) => ["%ADD10C,0.01*%", "D10*", ...traced(board.outline, at)]);
  const plated = [...board.vias, ...(board.componentHoles ?? [])];
  if (inches) {
    const drills = drillFile(true, [
      [";TYPE=PLATED", plated],
      [";TYPE=NON_PLATED", board.unplatedHoles],
    ]);
    return { "board.GTL": top, "board.GBL": bottom, "board.GM1": outline, "board.TXT": drills };
  }
  return {
    "board-F_Cu.gbr": top,
    "board-B_Cu.gbr": bottom,
    "board-Edge_Cuts.gbr": outline,
    "board-PTH.drl": drillFile(false, [["; plated", plated]]),
    "board-NPTH.drl": drillFile(false, [["; unplated", board.unplatedHoles]]),
  };
}

/** Draws a board as Gerber and Excellon files in a folder. The importer numbers vias afresh: match them by position. */
export function writeGerbers(board: Board, folder: string, options: GerberOptions = {}): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(gerberFiles(board, options))) writeFileSync(join(folder, name), text);
}
