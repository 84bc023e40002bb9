import { type BoardDraft, FACES } from "../../src/board/board.js";
import { bounds } from "../../src/board/polygon.js";
import type { ImportedBoard } from "../../src/formats/board/read.js";
import { boardLayers, portsOf, svgMm } from "../../src/plot/board.js";
import {
  DRAWING_STYLE,
  drawingFrame,
  drawingKey,
  FACE_TITLES,
  FULL_SIZE,
  faceSetter,
  holeRings,
  type Room,
} from "../../src/plot/board-drawing.js";
import { frameSvg } from "../../src/plot/frame.js";
import { type Content, html } from "../../src/plot/html.js";
import { legend } from "../../src/plot/legend.js";
import { counted } from "../../src/runtime/words.js";
import { facts, renderPage, section, table, warningList } from "./page.js";

/** A drawing that was merely shrunk would have unreadable names, so each medium has its own. Both faces fit on A4. */
const ROOMS: Readonly<Record<string, Room>> = { wide: FULL_SIZE, middling: [620, 340], narrow: [280, 480] };

const STYLE = `${DRAWING_STYLE}
.board-drawing { display: none; max-width: 100%; height: auto; }
.board-drawing .pointed { fill: none; stroke: #17212b; stroke-width: 3; vector-effect: non-scaling-stroke; }
#hole { position: sticky; bottom: 0; max-width: none; margin: 0; padding: 8px; background: var(--wash); }
@media screen and (min-width: 901px) { .wide { display: block; } }
@media screen and (min-width: 641px) and (max-width: 900px), print { .middling { display: block; } }
@media screen and (max-width: 640px) { .narrow { display: block; } }`;

function drawings(board: BoardDraft): Content {
  const ports = portsOf(board);
  const sizes = Object.entries(ROOMS).map(([name, room]) => {
    const frame = drawingFrame(board, room);
    return { name, frame, set: faceSetter(board, ports, frame) };
  });
  const figures = FACES.map((face) => {
    const content = html`<use href="#${face}"/><use href="#holes"/><circle class="pointed"/>`;
    const pictures = sizes.map(({ name, frame, set }) =>
      frameSvg(frame, FACE_TITLES[face], set(content), `board-drawing ${name}`),
    );
    return html`<figure><figcaption>${FACE_TITLES[face]}</figcaption>${pictures}</figure>`;
  });
  const copper = FACES.map((face) => html`<g id="${face}">${boardLayers(board, face)}</g>`);
  return html`<svg hidden><defs>${copper}<g id="holes">${holeRings(board)}</g></defs></svg>
${legend(drawingKey(board))}${figures}
<p id="hole" class="screen-only" role="status">Tap or point at a hole for its name, size and position.</p>`;
}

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
    section("Copper and holes", drawings(board)),
    sources.length > 0 && section("Read from", table(["Part", "File or layer"], sources)),
    section("Vias", vias),
  ];
  return renderPage({
    title: board.name,
    subtitle: "The board as it was read",
    body,
    scripts: ["board"],
    style: STYLE,
  });
}
