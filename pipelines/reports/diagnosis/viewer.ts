import type { Board, Face } from "../../../src/board/board.js";
import { bounds } from "../../../src/board/polygon.js";
import { boardLayers, svgMm } from "../../../src/plot/board.js";
import { type Content, type Html, html, jsonData } from "../../../src/plot/html.js";
import { legend } from "../../../src/plot/legend.js";
import { DIAGNOSIS_DATA_ID, type DiagnosisData, type Extent, type UnitView } from "./page-data.js";
import { viaSymbol } from "./symbols.js";

/** Edges and connectors radiate just outside the outline, so maps show this share of the board's length around it. */
const SURROUND = 0.06;

const VIA_KEY = legend(
  (["defective", "untested", "sound"] as const).map((status) => ({
    name: `${status} via`,
    symbol: viaSymbol(status, status === "defective" ? 3 : 5),
  })),
);

/** Flattening the copper of a real layout takes longer than all the rest of a unit's page. */
const outlines = new WeakMap<Board, Partial<Record<Face, Html>>>();

export function outlineOf(board: Board, face: Face): Html {
  const known = outlines.get(board) ?? {};
  known[face] ??= boardLayers(board, face, "outline");
  outlines.set(board, known);
  return known[face];
}

export function mapExtent(board: Board): Extent {
  const { min, max } = bounds(board.outline);
  const margin = SURROUND * Math.max(max[0] - min[0], max[1] - min[1]);
  return [svgMm(min[0] - margin), svgMm(min[1] - margin), svgMm(max[0] + margin), svgMm(max[1] + margin)];
}

export function diagnosisData(board: Board, units: readonly UnitView[]): Html {
  const viaDiametersMm = board.vias.map(({ id, diameter }) => [id, svgMm(diameter)] as const);
  return jsonData(DIAGNOSIS_DATA_ID, { extent: mapExtent(board), viaDiametersMm, units } satisfies DiagnosisData);
}

/** The frame that `UnitViewer` fills with one unit at a time. */
export function viewerSection(
  board: Board,
  units: readonly UnitView[],
  faces: readonly Face[] = units.map(({ diagnosis }) => diagnosis.face),
): Content {
  const drawings = [...new Set(faces)].map((face) => html`<g id="drawing-${face}">${outlineOf(board, face)}</g>`);
  const choices = units.map(({ unit, diagnosis }) => html`<option>${unit}: ${diagnosis.verdict}</option>`);
  return html`<section id="viewer"><div class="toolbar"><h2 id="unit-name"></h2>
<label class="screen-only"${units.length <= 1 && html` hidden`}>Unit <select id="unit">${choices}</select></label></div>
<noscript>The maps need JavaScript. The result files and summary.csv hold the same findings.</noscript>
<div id="verdict"></div>
<div class="viewer"><div><div id="views" role="group" aria-label="View"></div>
<div class="toolbar"><label>Frequency <select id="frequency"></select></label>
<label>Seen from <select id="side"><option value="top">the top</option><option value="bottom">the bottom</option></select></label>
<span id="zoom" class="screen-only">
<button type="button" data-zoom="0.625" aria-label="Zoom out">−</button>
<button type="button" data-zoom="1.6" aria-label="Zoom in">+</button>
<button type="button" data-zoom="0">Fit</button></span></div>
<div id="stage"><svg id="map" role="img" aria-label="Map of the board"><defs>${drawings}</defs>
<svg id="window"><g id="layer"></g><g id="marks"></g><g id="chosen"></g></svg><g id="axes"></g></svg>
<div id="tooltip" role="status" hidden></div></div><div id="key"></div>${VIA_KEY}
<p class="note">The scanned face's copper is drawn in outline. From the bottom, the board is turned over like a page.
<span class="screen-only">Scroll or pinch to zoom, drag to pan, and point at a via for its details.</span></p></div>
<div id="ranking"></div></div><div id="fit-quality"></div></section>`;
}
