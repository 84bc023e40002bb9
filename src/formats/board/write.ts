import { type BoardDraft, plainHole, plainVia } from "../../board/board.js";
import type { Labels } from "../../board/labels.js";
import { convertLengths } from "../../board/transform.js";
import { toMillimetres } from "../../numerics/units.js";
import { writeWhole } from "../files.js";
import { BOARD_FORMAT } from "./json.js";
import { LABELS_FORMAT } from "./labels.js";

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
  const mm = convertLengths(board, toMillimetres);
  const content = {
    ...BOARD_FORMAT,
    name: mm.name,
    units: "mm",
    thickness: mm.thickness ?? null,
    permittivity: mm.permittivity ?? null,
    loss_tangent: mm.lossTangent ?? null,
    ...(mm.cover && { cover: mm.cover }),
    ports: mm.ports,
    vias: mm.vias.map(plainVia),
    unplated_holes: mm.unplatedHoles.map(plainHole),
    component_holes: (mm.componentHoles ?? []).map(plainHole),
    outline: mm.outline,
    copper: mm.copper,
  };
  writeWhole(path, jsonText(content));
}

export function writeLabels(path: string, labels: Labels): void {
  const regions = labels.regions.map((region) => ({
    ...region,
    polygon: region.polygon.map((point) => point.map(toMillimetres)),
  }));
  const defects = Object.fromEntries(labels.defects);
  writeWhole(path, jsonText({ ...LABELS_FORMAT, regions, defects }));
}
