import { type Board, FACES, type Face } from "../../../src/board/board.js";
import { bounds } from "../../../src/board/polygon.js";
import { boardLayers, portsOf, svgMm } from "../../../src/plot/board.js";
import { portSymbol } from "../../../src/plot/frame.js";
import { type Content, type Html, html, jsonData } from "../../../src/plot/html.js";
import { legend } from "../../../src/plot/legend.js";
import { DIAGNOSIS_DATA_ID, type DiagnosisData, type Extent, type UnitView } from "./page-data.js";
import { viaSymbol } from "./symbols.js";

/** Edges and connectors radiate just outside the outline, so maps show this share of the board's length around it. */
const SURROUND = 0.06;

const VIA_KEY = (["defective", "untested", "sound"] as const).map((status) => ({
  name: `${status} via`,
  symbol: viaSymbol(status, status === "defective" ? 3 : 5),
}));
const PORT_KEY = ["driven port", "other port"].map((name, i) => ({ name, symbol: portSymbol("M-6 0H6", i === 0) }));

/** Each face's copper in outline, and the ports. */
type Drawing = Readonly<Record<Face, Html>> & Pick<DiagnosisData, "ports">;

/** Flattening the copper of a real layout takes longer than all the rest of a unit's page. */
const drawings = new WeakMap<Board, Drawing>();

export function drawingOf(board: Board): Drawing {
  const drawing = drawings.get(board) ?? {
    top: boardLayers(board, "top", "outline"),
    bottom: boardLayers(board, "bottom", "outline"),
    ports: portsOf(board),
  };
  drawings.set(board, drawing);
  return drawing;
}

export function mapExtent(board: Board): Extent {
  const { min, max } = bounds(board.outline);
  const margin = SURROUND * Math.max(max[0] - min[0], max[1] - min[1]);
  return [svgMm(min[0] - margin), svgMm(min[1] - margin), svgMm(max[0] + margin), svgMm(max[1] + margin)];
}

export function diagnosisData(board: Board, units: readonly UnitView[]): Html {
  const viaDiametersMm = board.vias.map(({ id, diameter }) => [id, svgMm(diameter)] as const);
  const data: DiagnosisData = { extent: mapExtent(board), viaDiametersMm, ports: drawingOf(board).ports, units };
  return jsonData(DIAGNOSIS_DATA_ID, data);
}

/**
 * The frame that `UnitViewer` fills with one unit at a time, as seen from either face. The browser must not restore
 * the menus by itself, as the map would not follow.
 */
export function viewerSection(board: Board, units: readonly UnitView[]): Content {
  const drawing = drawingOf(board);
  const choices = units.map(({ unit, diagnosis }) => html`<option>${unit}: ${diagnosis.verdict}</option>`);
  return html`<section id="viewer"><div id="no-unit"></div><div id="unit-head"><div class="toolbar"><h2 id="unit-name"></h2>
<label class="screen-only"${units.length <= 1 && html` hidden`}>Unit <select id="unit" autocomplete="off">${choices}</select></label></div>
<noscript>The maps need JavaScript. The result files and summary.csv hold the same findings.</noscript>
<div id="verdict"></div></div>
<div class="viewer"><div id="map-panel"><div id="views" class="screen-only" role="group" aria-label="View"></div>
<div class="toolbar screen-only"><label>Frequency <select id="frequency" autocomplete="off"></select></label>
<label>Seen from <select id="side" autocomplete="off">${FACES.map((face) => html`<option value="${face}">the ${face}</option>`)}</select></label>
<span id="zoom">
<button type="button" data-zoom="0.625" aria-label="Zoom out">−</button>
<button type="button" data-zoom="1.6" aria-label="Zoom in">+</button>
<button type="button" data-zoom="0">Fit</button></span></div><p id="map-title"></p>
<div id="stage"><svg id="map" role="img" aria-labelledby="map-title">
<defs>${FACES.map((face) => html`<g id="drawing-${face}">${drawing[face]}</g>`)}</defs>
<svg id="window"><g id="layer"></g><g id="marks"></g><g id="chosen"></g></svg><g id="axes"></g></svg>
<div id="tooltip" role="status" hidden></div></div><div id="key"></div>
${legend([...VIA_KEY, ...PORT_KEY.slice(0, drawing.ports.length)])}
<p class="note">The colours are of the scanned face, and the outlines are the copper of the face in view. From the bottom,
the board is turned over like a page.
<span class="screen-only">Pinch, or scroll with Ctrl held, to zoom. Drag to pan, and point at a via for its details.</span></p></div>
<div id="ranking"></div></div><div id="fit-quality"></div></section>`;
}
