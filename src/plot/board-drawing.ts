import { range, sum } from "d3-array";
import type { BoardDraft, Face, Hole, Point, Port } from "../board/board.js";
import { middleOf } from "../board/cuts.js";
import { findPorts } from "../board/feeds.js";
import { bounds } from "../board/polygon.js";
import { BOARD_COLOURS, boardLayers, svgMm } from "./board.js";
import { type Frame, frameAxes, MARGIN, toPixel } from "./frame.js";
import { type Html, html, trusted } from "./html.js";

const LONG_SIDE = 860;
const HEADING = 26;
const COLOURS = { via: "#0b5cad", driven: "#c2182b", port: "#1a7f4b" } as const;

/** By their names in the key. */
const MARKS = {
  copper: { fill: BOARD_COLOURS.copper, stroke: BOARD_COLOURS.edge },
  bare: { fill: BOARD_COLOURS.substrate, stroke: BOARD_COLOURS.edge },
  via: { fill: BOARD_COLOURS.hole, stroke: COLOURS.via },
  "capped via": { fill: COLOURS.via, stroke: COLOURS.via },
  "component hole": { fill: BOARD_COLOURS.hole, stroke: "#7b3fa0" },
  "unplated hole": { fill: BOARD_COLOURS.hole, stroke: "#444444" },
} as const;
type Mark = (typeof MARKS)[keyof typeof MARKS];

/** The picture stands alone as a file, so it brings its own style. */
const STYLE = `.board-drawing { font: 12px system-ui, sans-serif; }
.board-drawing .axes path { fill: none; stroke: #8a949e; }
.board-drawing .names { text-anchor: middle; paint-order: stroke; stroke: #fff; stroke-width: 2.5; stroke-linejoin: round; }`;
/** Of a via's name, in pixels. */
const NAME = { height: 10, letter: 7.2 };
/** With more vias than this, their names are spread out, so that the copper shows between them. */
const CROWD = 400;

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

/** In mm, as the copper is. `pixel` is the width of one in mm. */
function marks(board: BoardDraft, ports: readonly Port[], pixel: number): Html {
  const rings = <H extends Hole>(holes: readonly H[], nameOf: (hole: H) => string, style: Mark): Html => {
    const circles = holes.map((hole) => {
      const [x, y] = [svgMm(hole.x), svgMm(hole.y)];
      return html`<circle cx="${x}" cy="${y}" r="${svgMm(hole.diameter / 2)}"><title>${nameOf(hole)}: ${svgMm(hole.diameter)} mm at (${x}, ${y})</title></circle>`;
    });
    return html`<g stroke="${style.stroke}" fill="${style.fill}">${circles}</g>`;
  };
  const open = board.vias.filter((via) => !via.capped);
  const capped = board.vias.filter((via) => via.capped);
  const lines = ports.map(
    ({ from, to }, i) =>
      html`<path d="M${[...from, ...to].map(svgMm).join(" ")}" stroke="${i === 0 ? COLOURS.driven : COLOURS.port}" stroke-width="${(5 * pixel).toPrecision(3)}" stroke-linecap="round"/>`,
  );
  return html`<g stroke-width="${((board.vias.length > CROWD ? 0.5 : 1.5) * pixel).toPrecision(3)}">${[
    rings(open, ({ id }) => id, MARKS.via),
    rings(capped, ({ id }) => `${id}, capped`, MARKS["capped via"]),
    rings(board.componentHoles ?? [], () => "component hole", MARKS["component hole"]),
    rings(board.unplatedHoles, () => "unplated hole", MARKS["unplated hole"]),
    lines,
  ]}</g>`;
}

interface Label {
  readonly text: string;
  readonly colour: string;
  /** The pixels at which its middle may stand, the best first. */
  readonly places: readonly Point[];
}

function labelsOf(board: BoardDraft, ports: readonly Port[], frame: Frame): Label[] {
  const pixel = ([x, y]: Point): Point => toPixel(frame, svgMm(x), svgMm(y));
  const portLabels = ports.map((port, i): Label => {
    const text =
      board.ports.length > 0
        ? `port ${i + 1}${i === 0 ? ", driven" : ""}`
        : `feed ${i + 1}${i === 0 ? ", taken as driven" : ""}`;
    const [[x, y], half] = [pixel(middleOf(port)), (text.length * NAME.letter) / 2];
    const clear = Math.abs(pixel(port.from)[1] - y) + 1.2 * NAME.height;
    const places = [0, 1, 2]
      .flatMap((more) => [y - clear - more * NAME.height, y + clear + more * NAME.height])
      .filter((row) => row > NAME.height / 2);
    return {
      text,
      colour: i === 0 ? COLOURS.driven : COLOURS.port,
      places: places.map((row) => [Math.max(half + 2, Math.min(frame.width - half - 2, x)), row]),
    };
  });
  const viaLabels = board.vias.map(({ id, x, y, diameter }): Label => {
    const [column, row] = pixel([x, y]);
    const radius = pixel([x + diameter / 2, y])[0] - column;
    const half = (id.length * NAME.letter) / 2;
    const [up, aside] = [radius + 0.7 * NAME.height, radius + half + 2];
    // Outwards, a name leaves the guide between two walls in view.
    const outwards = row < frame.height / 2 ? -up : up;
    const offsets =
      radius > 0.8 * half
        ? [[0, 0]]
        : [
            [0, outwards],
            [0, 2.3 * outwards],
            [aside, 0],
            [-aside, 0],
          ];
    return { text: id, colour: COLOURS.via, places: offsets.map(([dx, dy]) => [column + dx, row + dy]) };
  });
  return [...portLabels, ...viaLabels];
}

/** As many of the ports' and vias' names as fit without hiding each other or, unless they are a crowd, the vias. */
function names(board: BoardDraft, ports: readonly Port[], frame: Frame): Html {
  const isCrowd = board.vias.length > CROWD;
  const taken = new Set<number>();
  const cellsOf = ([x, y]: Point, width: number, height: number): number[] =>
    range(Math.round((y - height / 2) / 2), Math.round((y + height / 2) / 2)).flatMap((row) =>
      range(Math.round((x - width / 2) / 2), Math.round((x + width / 2) / 2)).map((column) => row * 4096 + column),
    );
  const holes = new Set(
    isCrowd ? [] : board.vias.flatMap(({ x, y }) => cellsOf(toPixel(frame, svgMm(x), svgMm(y)), 4, 4)),
  );
  const texts = labelsOf(board, ports, frame).map(({ text, colour, places }, index) => {
    const [width, isPort] = [text.length * NAME.letter, index < ports.length];
    const isFree = (cell: number): boolean => !taken.has(cell) && (places.length === 1 || !holes.has(cell));
    const fits = (point: Point): boolean =>
      !taken.has(cellsOf(point, 2, 2)[0]) && cellsOf(point, width, NAME.height).every(isFree);
    const place = places.find(fits) ?? (isPort && places[0]);
    if (!place) return false;
    const room = isCrowd && !isPort ? 60 : 0;
    for (const cell of cellsOf(place, width + 2 * room, NAME.height + room)) taken.add(cell);
    return html`<text x="${place[0].toFixed(1)}" y="${(place[1] + 0.35 * NAME.height).toFixed(1)}" fill="${colour}"${isPort && trusted(' font-weight="700"')}>${text}</text>`;
  });
  return html`<g class="names" font-size="${NAME.height}" pointer-events="none">${texts}</g>`;
}

function key(board: BoardDraft): Html {
  const hasCapped = board.vias.some(({ capped }) => capped);
  const entries = Object.entries(MARKS).filter(([name]) => hasCapped || name !== "capped via");
  const symbols = entries.map(([name, { fill, stroke }], i) => {
    const x = 6 + sum(entries.slice(0, i), ([earlier]) => 34 + 6.5 * earlier.length);
    return html`<circle cx="${x}" r="5" fill="${fill}" stroke="${stroke}" stroke-width="1.5"/><text x="${x + 10}" y="4">${name}</text>`;
  });
  return html`<g transform="translate(${MARGIN.left} 14)">${symbols}</g>`;
}

/** Both faces in the board's own coordinates, with its holes by kind, its vias' names and its ports, as a whole SVG document. */
export function boardDrawing(board: BoardDraft): Html {
  const frame = frameOf(board);
  const ports = board.ports.length > 0 ? board.ports : findPorts(board);
  const [[x0, y0], [x1, y1]] = [toPixel(frame, 0, 0), toPixel(frame, 1, 1)];
  const panel = HEADING + frame.height + MARGIN.bottom + MARGIN.top;
  const [marked, named] = [marks(board, ports, 1 / (x1 - x0)), names(board, ports, frame)];
  const faces = (["top", "bottom"] satisfies Face[]).map(
    (face, i) => html`<g transform="translate(${MARGIN.left} ${2 * HEADING + i * panel})">
<text y="-8" font-weight="600">${face === "top" ? "Top copper" : "Bottom copper, in the same coordinates"}</text>
<g transform="matrix(${x1 - x0} 0 0 ${y1 - y0} ${x0} ${y0})">${boardLayers(board, face)}${marked}</g>
${frameAxes(frame)}${named}</g>`,
  );
  const [width, height] = [Math.max(frame.width, 620) + MARGIN.left + MARGIN.right, HEADING + 2 * panel];
  return html`<svg xmlns="http://www.w3.org/2000/svg" class="board-drawing" viewBox="0 0 ${width} ${height}" width="${width}" role="img">
<title>${board.name}</title><style>${trusted(STYLE)}</style><rect width="100%" height="100%" fill="#fff"/>
${key(board)}${faces}</svg>
`;
}
