import { bounds } from "../../src/board/polygon.js";
import type { ImportedBoard } from "../../src/formats/board/read.js";
import { svgMm } from "../../src/plot/board.js";
import { boardDrawing } from "../../src/plot/board-drawing.js";
import { counted } from "../../src/runtime/words.js";
import { facts, figure, renderPage, section, table, warningList } from "./page.js";

/** The page that shows what was understood of a board. */
export function boardPage({ board, sources }: ImportedBoard): string {
  const { min, max } = bounds(board.outline);
  const headline = facts([
    ["Size", `${svgMm(max[0] - min[0])} × ${svgMm(max[1] - min[1])} mm`],
    ["Vias", board.vias.length],
    ["Component holes", board.componentHoles?.length ?? 0],
    ["Unplated holes", board.unplatedHoles.length],
    board.thickness ? ["Thickness", `${svgMm(board.thickness)} mm`] : ["Thickness", "not stated", "caution"],
    board.permittivity ? ["Permittivity", board.permittivity] : ["Permittivity", "not stated", "caution"],
    ...Object.entries(board.cover ?? {}).map(([face, { thickness, planes }]): [string, string] => [
      `Layers ${face === "top" ? "above" : "below"} the guide`,
      `${Number(svgMm(thickness).toFixed(2))} mm, ${planes.length === 0 ? "no plane" : counted(planes.length, "plane")}`,
    ]),
  ]);
  const vias = table(
    ["Via", ...["x", "y", "Diameter"].map((label) => ({ label, unit: "mm", digits: 3 }))],
    board.vias.map(({ id, x, y, diameter }) => [id, svgMm(x), svgMm(y), svgMm(diameter)]),
  );
  const body = [
    headline,
    warningList(board.warnings ?? []),
    section(
      "Copper and holes",
      figure(
        boardDrawing(board),
        "Vias are named where there is room. Point at any hole to see its name, size and position.",
      ),
    ),
    sources.length > 0 && section("Read from", table(["Part", "File or layer"], sources)),
    section("Vias", vias),
  ];
  const style = ".board-drawing { max-width: 100%; height: auto; }";
  return renderPage({ title: board.name, subtitle: "The board as it was read", body, style });
}
