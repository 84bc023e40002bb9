import type { BoardDraft, Face, Hole, Port } from "../board/board.js";
import { findPorts } from "../board/feeds.js";
import { bounds } from "../board/polygon.js";
import { BOARD_COLOURS, boardLayers, svgMm } from "./board.js";
import { type Frame, frameAxes, MARGIN, toPixel } from "./frame.js";
import { type Html, html, trusted } from "./html.js";

const LONG_SIDE = 860;
const HEADING = 26;
const COLOURS = { via: "#0b5cad", component: "#7b3fa0", unplated: "#444444", port: "#c2182b" } as const;

/** The picture stands alone as a file, so it brings its own style. */
const STYLE = `.board-drawing { font: 12px system-ui, sans-serif; }
.board-drawing .axes path { fill: none; stroke: #8a949e; }`;

function frameOf({ outline }: BoardDraft): Frame {
  const { min, max } = bounds(outline);
  const margin = 0.03 * Math.max(max[0] - min[0], max[1] - min[1]);
  const [x, y] = [0, 1].map((axis): [number, number] => [svgMm(min[axis] - margin), svgMm(max[axis] + margin)]);
  const scale = LONG_SIDE / Math.max(x[1] - x[0], y[1] - y[0]);
  return {
    x: { label: "x", unit: "mm", domain: x },
    y: { label: "y", unit: "mm", domain: y },
    width: Math.round(scale * (x[1] - x[0])),
    height: Math.round(scale * (y[1] - y[0])),
  };
}

function marks(board: BoardDraft, ports: readonly Port[]): Html {
  const ring = ({ x, y, diameter }: Hole, colour: string, name: string): Html =>
    html`<circle cx="${svgMm(x)}" cy="${svgMm(y)}" r="${svgMm(diameter / 2)}" stroke="${colour}" vector-effect="non-scaling-stroke"><title>${name}: ${svgMm(diameter)} mm at (${svgMm(x)}, ${svgMm(y)})</title></circle>`;
  const lines = ports.map(
    ({ from, to }, i) =>
      html`<path d="M${[...from, ...to].map(svgMm).join(" ")}" stroke="${COLOURS.port}" stroke-width="5" stroke-linecap="round" vector-effect="non-scaling-stroke"><title>port ${i + 1}</title></path>`,
  );
  return html`<g fill="${BOARD_COLOURS.hole}" stroke-width="1.5">${[
    board.vias.map((via) => ring(via, COLOURS.via, via.id)),
    board.componentHoles?.map((hole) => ring(hole, COLOURS.component, "component hole")),
    board.unplatedHoles.map((hole) => ring(hole, COLOURS.unplated, "unplated hole")),
    lines,
  ]}</g>`;
}

function key(portName: string): Html {
  const entries = [
    ["copper", BOARD_COLOURS.copper, BOARD_COLOURS.edge],
    ["bare", BOARD_COLOURS.substrate, BOARD_COLOURS.edge],
    ["via", BOARD_COLOURS.hole, COLOURS.via],
    ["component hole", BOARD_COLOURS.hole, COLOURS.component],
    ["unplated hole", BOARD_COLOURS.hole, COLOURS.unplated],
    [portName, COLOURS.port, COLOURS.port],
  ];
  const symbols = entries.map(([name, fill, stroke], i) => {
    const x = entries.slice(0, i).reduce((sum, [earlier]) => sum + 34 + 6.5 * earlier.length, 6);
    return html`<circle cx="${x}" r="5" fill="${fill}" stroke="${stroke}" stroke-width="1.5"/><text x="${x + 10}" y="4">${name}</text>`;
  });
  return html`<g transform="translate(${MARGIN.left} 14)">${symbols}</g>`;
}

/** Both faces in the board's own coordinates, with its holes by kind and its ports, as a whole SVG document. */
export function boardDrawing(board: BoardDraft): Html {
  const frame = frameOf(board);
  const ports = board.ports.length > 0 ? board.ports : findPorts(board);
  const [[x0, y0], [x1, y1]] = [toPixel(frame, 0, 0), toPixel(frame, 1, 1)];
  const panel = HEADING + frame.height + MARGIN.bottom + MARGIN.top;
  const faces = (["top", "bottom"] satisfies Face[]).map(
    (face, i) => html`<g transform="translate(${MARGIN.left} ${2 * HEADING + i * panel})">
<text y="-8" font-weight="600">${face === "top" ? "Top copper" : "Bottom copper, in the same coordinates"}</text>
<g transform="matrix(${x1 - x0} 0 0 ${y1 - y0} ${x0} ${y0})">${boardLayers(board, face)}${marks(board, ports)}</g>
${frameAxes(frame)}</g>`,
  );
  const [width, height] = [Math.max(frame.width, 620) + MARGIN.left + MARGIN.right, HEADING + 2 * panel];
  return html`<svg xmlns="http://www.w3.org/2000/svg" class="board-drawing" viewBox="0 0 ${width} ${height}" width="${width}" role="img">
<title>${board.name}</title><style>${trusted(STYLE)}</style><rect width="100%" height="100%" fill="#fff"/>
${key(board.ports.length > 0 ? "port" : "feed found in the copper")}${faces}</svg>
`;
}
