import { basename } from "node:path";
import { ANGLE_UNITS, DEGREE, LENGTH_UNITS, metresPer, radiansPer } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { AXES_OF, type Axis, isAngle } from "../../scan/axes.js";
import { missingRadius, planeZ, type Source, type TextSource } from "../samples/samples.js";
import { coordinatesOf, missingColumn, openScanTable } from "./table-columns.js";
import { type Placement, readTable } from "./table-reader.js";

/** The one position of all of a file's rows. */
export type PointPlacement = Required<Pick<Placement, "coordinates" | "fixed">>;

/** "x10.5", "y-3p25mm", "z_m2" and "theta = 90 deg". */
const COORDINATE =
  /(?<![a-z])(x|y|z|r|rho|theta|phi)(?: ?[[(](\w+)[\])])?[ _=:]{0,3}([-+m]?)(\d+(?:[.,p]\d+)?(?:e[+-]?\d+)?) ?(mm|cm|um|mil|in|m|deg|rad)?(?=[^a-z]|$|[xyz][-+\d])/gi;

type Stated = Map<Axis, { readonly value: number; readonly unit?: string }>;

function coordinatesIn(text: string): Stated | undefined {
  const stated: Stated = new Map();
  for (const [, axis, before, sign, digits, after] of text.matchAll(COORDINATE)) {
    const value = Number(digits.replace(/[,p]/i, ".")) * (/[-m]/i.test(sign) ? -1 : 1);
    stated.set(axis.toLowerCase() as Axis, { value, unit: after ?? before });
  }
  const has = (...axes: Axis[]): boolean => axes.every((axis) => stated.has(axis));
  return has("x", "y") || has("theta", "phi") || has("phi", "z") ? stated : undefined;
}

export function namesPosition(file: string): boolean {
  return coordinatesIn(basename(file)) !== undefined;
}

function inSi(axis: Axis, stated: Stated, source: Source): number {
  const { file, options, warn } = source;
  const own = stated.get(axis) ?? (axis === "rho" ? stated.get("r") : undefined);
  if (!own && axis === "z") return planeZ(source);
  if (!own) {
    if (options.radiusMm === undefined) throw missingRadius(file, false);
    return options.radiusMm / 1000;
  }
  if (isAngle(axis))
    return own.value * (radiansPer(own.unit ?? "") ?? (options.angleUnit ? ANGLE_UNITS[options.angleUnit] : DEGREE));
  // "x10_y5mm" states its unit once.
  const unit = [own, ...stated.values()].map((entry) => metresPer(entry.unit ?? "")).find(Boolean);
  if (!unit && !options.lengthUnit)
    warn(`positions without a unit were taken as mm; ${option("lengthUnit")} says otherwise`);
  return own.value * (unit ?? LENGTH_UNITS[options.lengthUnit ?? "mm"]);
}

/** The position of a file that holds one point: from its name, or else from the comments at its top. */
export function positionOf(source: TextSource): PointPlacement | undefined {
  const comments = source.text.slice(0, 4096).match(/^[!#].*/gm) ?? [];
  const stated =
    coordinatesIn(basename(source.file)) ?? coordinatesIn(comments.filter((line) => /[=:]/.test(line)).join("\n"));
  if (!stated) return undefined;
  const coordinates =
    stated.has("x") && stated.has("y") ? "cartesian" : stated.has("theta") ? "spherical" : "cylindrical";
  return {
    coordinates,
    fixed: Object.fromEntries(AXES_OF[coordinates].map((axis) => [axis, inSi(axis, stated, source)])),
  };
}

/** A table with a position and a file's name in each row, as placements by that name. */
export function readPositionList(source: TextSource): Map<string, PointPlacement> {
  const table = openScanTable(source);
  const coordinates = coordinatesOf(table);
  if (!coordinates) throw missingColumn(table, "x_mm");
  const column = table.header.findIndex((name) => /file|name/i.test(name));
  if (column < 0) throw new InputError("no column names the files", 'Add one headed "file".', { file: source.file });
  const [{ points, lines }] = readTable(table, [], { coordinates });
  return new Map(
    table.labelsOf?.(column, { lines }).map((name, i) => {
      const fixed = Object.fromEntries(AXES_OF[coordinates].map((axis, place) => [axis, points[3 * i + place]]));
      return [name, { coordinates, fixed }];
    }),
  );
}
