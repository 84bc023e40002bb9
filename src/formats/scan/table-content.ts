import { InputError } from "../../runtime/errors.js";
import { type Content, nominalRadius, type TextSource } from "../samples/samples.js";
import { positionOf } from "./point-files.js";
import {
  columnOf,
  coordinatesOf,
  missingColumn,
  openScanTable,
  type Reading,
  readingsOf,
  type ScanTable,
  solverOf,
} from "./table-columns.js";
import { readTable } from "./table-reader.js";

/** Why a file is read. */
export interface Purpose {
  /** Readings are passed over, and need not be there. */
  readonly positionsOnly?: boolean;
  /** It is one of several, so its name may give its position. */
  readonly among?: boolean;
}

/** Etheta and Ephi over angles alone, with nothing that marks a near field. */
function mayBePattern(table: ScanTable, readings: readonly Reading[]): boolean {
  return (
    readings.length > 0 &&
    !columnOf(table, "r") &&
    readings.every(({ first }) => first.component === "etheta" || first.component === "ephi") &&
    !table.header.some((name) => /near|\/m|per_meter/i.test(name))
  );
}

/** A table of any separator: a scan, a pattern, or the sweep at one point. */
export function tableContent(source: TextSource, { positionsOnly, among }: Purpose): Content {
  const table = openScanTable(source);
  const coordinates = coordinatesOf(table);
  const placement = coordinates ? { coordinates } : among ? positionOf(source) : undefined;
  if (!placement) throw missingColumn(table, "x_mm");
  const readings = positionsOnly ? [] : readingsOf(table, source);
  if (!positionsOnly && readings.length === 0)
    throw missingColumn(table, coordinates === "spherical" ? "etheta_re" : "hx_re");
  const format = solverOf(table) ?? "table";
  if (coordinates === "spherical" && mayBePattern(table, readings)) {
    return {
      format,
      kind: "angles",
      blocks: readTable(table, readings, { coordinates, fixed: { r: nominalRadius(source) } }, source),
    };
  }
  return { format, kind: "near", blocks: readTable(table, readings, placement, source) };
}

/** Whether a text is a table with positions of its own. */
export function hasPositionColumns(source: TextSource): boolean {
  try {
    return coordinatesOf(openScanTable(source)) !== undefined;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
