import { range, sum } from "d3-array";
import { type BoardDraft, FACES, type Hole, type Point } from "../board/board.js";
import { bounds, distance } from "../board/polygon.js";
import { BOARD_COLOURS, boardLayers, portsOf, svgMm } from "./board.js";
import { type Frame, frameAxes, MARGIN, PORT_COLOURS, type PortMark, portBars, toPixel } from "./frame.js";
import { type Html, html, trusted } from "./html.js";

/** The most pixels that a face may take. Names keep their size, so a smaller drawing has fewer of them. */
export type Room = readonly [width: number, height: number];

export const FULL_SIZE: Room = [860, 860];
export const FACE_TITLES = { top: "Top copper", bottom: "Bottom copper, in the same coordinates" } as const;
const HEADING = 26;
const VIA_COLOUR = "#0b5cad";

/** By their names in the key. */
const MARKS = {
  copper: { fill: BOARD_COLOURS.copper, stroke: BOARD_COLOURS.edge },
  bare: { fill: BOARD_COLOURS.substrate, stroke: BOARD_COLOURS.edge },
  via: { fill: BOARD_COLOURS.hole, stroke: VIA_COLOUR },
  "capped via": { fill: VIA_COLOUR, stroke: VIA_COLOUR },
  "component hole": { fill: BOARD_COLOURS.hole, stroke: "#7b3fa0" },
  "unplated hole": { fill: BOARD_COLOURS.hole, stroke: "#444444" },
} as const;
type Mark = (typeof MARKS)[keyof typeof MARKS];

/** The picture stands alone as a file, so it brings its own style. */
export const DRAWING_STYLE = `.board-drawing { font: 12px system-ui, sans-serif; }
.board-drawing .axes path { fill: none; stroke: #8a949e; }
.board-drawing .names { text-anchor: middle; paint-order: stroke; stroke: #fff; stroke-width: 2.5; stroke-linejoin: round; }`;
/** Of a via's name, in pixels. */
const NAME = { height: 10, letter: 7.2 };
/** With more vias than this, their names are spread out, so that the copper shows between them. */
const CROWD = 400;

export function drawingFrame({ outline }: BoardDraft, [width, height]: Room): Frame {
  const { min, max } = bounds(outline);
  const margin = 0.03 * Math.max(max[0] - min[0], max[1] - min[1]);
  const [x, y] = [0, 1].map((axis): [number, number] => [svgMm(min[axis] - margin), svgMm(max[axis] + margin)]);
  const scale = Math.min(width / (x[1] - x[0]), height / (y[1] - y[0]));
  return {
    x: { label: "x", unit: "mm", domain: x },
    y: { label: "y", unit: "mm", domain: y },
    width: Math.round(scale * (x[1] - x[0])),
    height: Math.round(scale * (y[1] - y[0])),
  };
}

/** In mm, as the copper is. Each hole's title says what it is. */
export function holeRings(board: BoardDraft): Html {
  const rings = <H extends Hole>(holes: readonly H[], nameOf: (hole: H) => string, style: Mark): Html => {
    const circles = holes.map((hole) => {
      const [x, y] = [svgMm(hole.x), svgMm(hole.y)];
      return html`<circle cx="${x}" cy="${y}" r="${svgMm(hole.diameter / 2)}"><title>${nameOf(hole)}: ${svgMm(hole.diameter)} mm at (${x}, ${y})</title></circle>`;
    });
    return html`<g stroke="${style.stroke}" fill="${style.fill}">${circles}</g>`;
  };
  const open = board.vias.filter((via) => !via.capped);
  const capped = board.vias.filter((via) => via.capped);
  return html`${[
    rings(open, ({ id }) => id, MARKS.via),
    rings(capped, ({ id }) => `${id}, capped`, MARKS["capped via"]),
    rings(board.componentHoles ?? [], () => "component hole", MARKS["component hole"]),
    rings(board.unplatedHoles, () => "unplated hole", MARKS["unplated hole"]),
  ]}`;
}

interface Label {
  readonly text: string;
  readonly colour: string;
  /** The pixels at which its middle may stand, the best first. */
  readonly places: readonly Point[];
  readonly isOwn?: (place: Point) => boolean;
}

function labelsOf(board: BoardDraft, ports: readonly PortMark[], frame: Frame): Label[] {
  const pixel = ([x, y]: Point): Point => toPixel(frame, svgMm(x), svgMm(y));
  const portLabels = ports.map(({ name, from, to }, i): Label => {
    const text = i > 0 ? name : `${name}, ${board.ports.length > 0 ? "driven" : "taken as driven"}`;
    const [x, y] = toPixel(frame, (from[0] + to[0]) / 2, (from[1] + to[1]) / 2);
    const half = (text.length * NAME.letter) / 2;
    const clear = Math.abs(toPixel(frame, ...from)[1] - y) + 1.2 * NAME.height;
    const places = [0, 1, 2]
      .flatMap((more) => [y - clear - more * NAME.height, y + clear + more * NAME.height])
      .filter((row) => row > NAME.height / 2);
    return {
      text,
      colour: i === 0 ? PORT_COLOURS.driven : PORT_COLOURS.other,
      places: places.map((row) => [Math.max(half + 2, Math.min(frame.width - half - 2, x)), row]),
    };
  });
  const centres = board.vias.map(({ x, y }) => pixel([x, y]));
  const viaLabels = board.vias.map(({ id, x, y, diameter }, i): Label => {
    const [column, row] = centres[i];
    const radius = pixel([x + diameter / 2, y])[0] - column;
    const half = (id.length * NAME.letter) / 2;
    const [up, aside] = [radius + 0.7 * NAME.height, radius + half + 2];
    // Outwards, a name leaves the guide between two walls in view.
    const outwards = row < frame.height / 2 ? -up : up;
    const offsets =
      radius > 0.95 * half
        ? [[0, 0]]
        : [
            [0, outwards],
            [aside, 0],
            [-aside, 0],
            [0, 2.3 * outwards],
          ];
    const places = offsets.map(([dx, dy]): Point => [column + dx, row + dy]);
    // A name must not be taken for that of a neighbour.
    const isOwn = (place: Point): boolean =>
      centres.every((other, j) => j === i || distance(other, place) > distance([column, row], place) + 1);
    return { text: id, colour: VIA_COLOUR, places, isOwn };
  });
  return [...portLabels, ...viaLabels];
}

/** As many of the ports' and vias' names as fit without hiding each other or, unless they are a crowd, the vias. */
function names(board: BoardDraft, ports: readonly PortMark[], frame: Frame): Html {
  const isCrowd = board.vias.length > CROWD;
  const taken = new Set<number>();
  const cellsOf = ([x, y]: Point, width: number, height: number): number[] =>
    range(Math.round((y - height / 2) / 2), Math.round((y + height / 2) / 2)).flatMap((row) =>
      range(Math.round((x - width / 2) / 2), Math.round((x + width / 2) / 2)).map((column) => row * 4096 + column),
    );
  const holes = new Set(
    isCrowd ? [] : board.vias.flatMap(({ x, y }) => cellsOf(toPixel(frame, svgMm(x), svgMm(y)), 4, 4)),
  );
  const texts = labelsOf(board, ports, frame).map(({ text, colour, places, isOwn = () => true }, index) => {
    const [width, isPort] = [text.length * NAME.letter, index < ports.length];
    const isFree = (cell: number): boolean => !taken.has(cell) && (places.length === 1 || !holes.has(cell));
    const fits = (point: Point): boolean =>
      !taken.has(cellsOf(point, 2, 2)[0]) && cellsOf(point, width, NAME.height).every(isFree) && isOwn(point);
    const place = places.find(fits) ?? (isPort && places[0]);
    if (!place) return false;
    const room = isCrowd && !isPort ? 60 : 0;
    for (const cell of cellsOf(place, width + 2 * room, NAME.height + room)) taken.add(cell);
    return html`<text x="${place[0].toFixed(1)}" y="${(place[1] + 0.35 * NAME.height).toFixed(1)}" fill="${colour}"${isPort && trusted(' font-weight="700"')}>${text}</text>`;
  });
  return html`<g class="names" font-size="${NAME.height}" pointer-events="none">${texts}</g>`;
}

/** What the drawing's colours mean. Each symbol lies about the origin. */
export function drawingKey(board: BoardDraft): { name: string; symbol: Html }[] {
  return Object.entries(MARKS)
    .filter(([name]) => name !== "capped via" || board.vias.some(({ capped }) => capped))
    .map(([name, { fill, stroke }]) => ({
      name,
      symbol: html`<circle r="5" fill="${fill}" stroke="${stroke}" stroke-width="1.5"/>`,
    }));
}

/** Sets a face's copper and holes, which are in mm, among axes, ports and names. */
export function faceSetter(board: BoardDraft, ports: readonly PortMark[], frame: Frame): (face: Html) => Html {
  const [[x0, y0], [x1, y1]] = [toPixel(frame, 0, 0), toPixel(frame, 1, 1)];
  const ringWidth = (board.vias.length > CROWD ? 0.5 : 1.5) / (x1 - x0);
  const around = [frameAxes(frame), portBars(frame, ports), names(board, ports, frame)];
  return (face) =>
    html`<g class="face" transform="matrix(${x1 - x0} 0 0 ${y1 - y0} ${x0} ${y0})" stroke-width="${ringWidth.toPrecision(3)}">${face}</g>${around}`;
}

/** Both faces in the board's own coordinates, with its holes by kind, its vias' names and its ports, as a whole SVG document. */
export function boardDrawing(board: BoardDraft): Html {
  const frame = drawingFrame(board, FULL_SIZE);
  const panel = HEADING + frame.height + MARGIN.bottom + MARGIN.top;
  const [set, holes] = [faceSetter(board, portsOf(board), frame), holeRings(board)];
  const faces = FACES.map(
    (face, i) => html`<g transform="translate(${MARGIN.left} ${2 * HEADING + i * panel})">
<text y="-8" font-weight="600">${FACE_TITLES[face]}</text>${set(html`${boardLayers(board, face)}${holes}`)}</g>`,
  );
  const key = drawingKey(board).map(({ name, symbol }, i, all) => {
    const x = MARGIN.left + 6 + sum(all.slice(0, i), (earlier) => 34 + 6.5 * earlier.name.length);
    return html`<g transform="translate(${x} 14)">${symbol}<text x="10" y="4">${name}</text></g>`;
  });
  const [width, height] = [Math.max(frame.width, 620) + MARGIN.left + MARGIN.right, HEADING + 2 * panel];
  return html`<svg xmlns="http://www.w3.org/2000/svg" class="board-drawing" viewBox="0 0 ${width} ${height}" width="${width}" role="img">
<title>${board.name}</title><style>${trusted(DRAWING_STYLE)}</style><rect width="100%" height="100%" fill="#fff"/>
${key}${faces}</svg>
`;
}
