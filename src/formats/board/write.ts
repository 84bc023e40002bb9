import type { BoardDraft, CopperLayer, Hole, Point, Polygon } from "../../board/board.js";
import type { Labels } from "../../board/labels.js";
import { toMillimetres } from "../../numerics/units.js";
import { writeWhole } from "../files.js";
import { BOARD_FORMAT, convertedCover } from "./json.js";
import { LABELS_FORMAT } from "./labels.js";

const point = ([x, y]: Point): Point => [toMillimetres(x), toMillimetres(y)];
const polygon = (points: Polygon): Polygon => points.map(point);

function layer({ pours, clearances }: CopperLayer): CopperLayer {
  return { pours: pours.map(polygon), clearances: clearances.map(polygon) };
}

function hole({ x, y, diameter }: Hole): Hole {
  return { x: toMillimetres(x), y: toMillimetres(y), diameter: toMillimetres(diameter) };
}

/** One key a line, and one line for each via or port: short enough to edit, where full indentation is not. */
function jsonText(content: object): string {
  const lines = Object.entries(content).map(([key, value]) => {
    const records = Array.isArray(value) && value.length > 0 && !Array.isArray(value[0]);
    const text = records
      ? `[\n${value.map((record) => `    ${JSON.stringify(record)}`).join(",\n")}\n  ]`
      : JSON.stringify(value);
    return `  "${key}": ${text}`;
  });
  return `{\n${lines.join(",\n")}\n}\n`;
}

/** Writes board JSON in millimetres. What is unknown of the substrate is written as `null`. */
export function writeBoard(path: string, board: BoardDraft): void {
  const content = {
    ...BOARD_FORMAT,
    name: board.name,
    units: "mm",
    thickness: board.thickness === undefined ? null : toMillimetres(board.thickness),
    permittivity: board.permittivity ?? null,
    loss_tangent: board.lossTangent ?? null,
    ...(board.cover && { cover: convertedCover(board.cover, toMillimetres) }),
    ports: board.ports.map(({ from, to }) => ({ from: point(from), to: point(to) })),
    vias: board.vias.map((via) => ({ id: via.id, ...hole(via), ...(via.capped && { capped: true }) })),
    unplated_holes: board.unplatedHoles.map(hole),
    component_holes: (board.componentHoles ?? []).map(hole),
    outline: polygon(board.outline),
    copper: { top: layer(board.copper.top), bottom: layer(board.copper.bottom) },
  };
  writeWhole(path, jsonText(content));
}

export function writeLabels(path: string, labels: Labels): void {
  const regions = labels.regions.map((region) => ({ ...region, polygon: polygon(region.polygon) }));
  const defects = Object.fromEntries(labels.defects);
  writeWhole(path, jsonText({ ...LABELS_FORMAT, regions, defects }));
}
