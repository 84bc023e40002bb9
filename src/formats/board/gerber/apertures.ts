import type { Point, Polygon } from "../../../board/board.js";
import { clear, dark, flatten, type Shape } from "../../../board/flatten.js";
import { bar, capsule, disc, ORIGIN, placed, rectangle } from "../../../board/shapes.js";
import { DEGREE } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import { quoted } from "../../../runtime/words.js";
import { BOARD_LIMITS } from "../common/schema.js";
import type { ApertureDefinition, MacroBlock, MacroValue, Variables } from "./commands.js";

/** In metres, about its own origin. */
export interface Aperture {
  /** Filled by the even-odd rule. */
  readonly rings: readonly Polygon[];
  /** Of a round one. */
  readonly diameter?: number;
}

const REMEDY = "Export the Gerber files again.";

function regularPolygon(centre: Point, diameter: number, corners: number): Polygon {
  if (!(corners >= 3 && corners <= 256)) throw new InputError(`a polygon aperture has ${corners} corners`, REMEDY);
  return Array.from({ length: corners }, (_, i) => placed([[diameter / 2, 0]], centre, (2 * Math.PI * i) / corners)[0]);
}

function crosshair(centre: Point, length: number, width: number): Polygon[] {
  return [rectangle(centre, length, width), rectangle(centre, width, length)];
}

/** The even-odd rings of a primitive before its rotation. `size` gives a parameter in metres and `plain` as it is. */
function primitiveRings(type: string, size: (key: string) => number, plain: (key: string) => number): Polygon[] {
  const at = (x = "cx", y = "cy"): Point => [size(x), size(y)];
  switch (type) {
    case "circle":
      return [disc(at(), size("dia"))];
    case "rect":
      return [rectangle(at(), size("width"), size("height"))];
    case "rectLL":
      return [placed(rectangle([size("width") / 2, size("height") / 2], size("width"), size("height")), at("x", "y"))];
    case "vect":
      return [bar(at("x1", "y1"), at("x2", "y2"), size("width"))];
    case "poly":
      return [regularPolygon(at(), size("dia"), plain("vertices"))];
    case "thermal": {
      const gaps = [disc(at(), size("innerDia")), ...crosshair(at(), 2 * size("outerDia"), size("gap"))];
      return flatten([dark(disc(at(), size("outerDia"))), ...gaps.map(clear)]);
    }
    default: {
      const pitch = 2 * (size("ringThx") + size("ringGap"));
      const rings = Array.from({ length: Math.min(plain("maxRings"), 100) }, (_, i) => size("dia") - i * pitch)
        .flatMap((outer) => [outer, outer - 2 * size("ringThx")])
        .filter((diameter) => diameter > 0)
        .map((diameter) => disc(at(), diameter));
      return flatten([{ rings, dark: true }, ...crosshair(at(), size("crossLen"), size("crossThx")).map(dark)]);
    }
  }
}

function checkedLength(metres: number): number {
  if (Math.abs(metres) <= BOARD_LIMITS.extent) return metres;
  throw new InputError(`an aperture's size is missing or above ${BOARD_LIMITS.extent} m`, REMEDY);
}

function macroShapes(blocks: readonly (MacroBlock | undefined)[], params: readonly number[], unit: number): Shape[] {
  // The format has undefined variables count as zero.
  const given: Variables = Object.fromEntries(params.map((value, i) => [`$${i + 1}`, value]));
  const variables = new Proxy(given, { get: (values, name: string) => values[name] ?? 0 });
  const evaluate = (value: MacroValue = 0): number => (typeof value === "number" ? value : value(variables));
  return blocks.flatMap((block) => {
    block?.set?.(variables);
    if (!block || block.type === "variable" || block.type === "comment") return [];
    const plain = (key: string): number => evaluate(Reflect.get(block, key));
    const lengths = block.points?.map((value) => checkedLength(evaluate(value) * unit));
    const rings = lengths
      ? [Array.from({ length: lengths.length >> 1 }, (_, i): Point => [lengths[2 * i], lengths[2 * i + 1]])]
      : primitiveRings(block.type, (key) => checkedLength(plain(key) * unit), plain);
    const angle = plain("rot") * DEGREE;
    if (!Number.isFinite(angle)) throw new InputError("an aperture's rotation is not a number", REMEDY);
    return [{ rings: rings.map((ring) => placed(ring, ORIGIN, angle)), dark: plain("exp") !== 0 }];
  });
}

function standardOutline({ shape, params }: ApertureDefinition, unit: number): Polygon {
  const width = checkedLength(params[0] * unit);
  if (shape === "circle") return disc(ORIGIN, width);
  if (shape === "poly") return placed(regularPolygon(ORIGIN, width, params[1]), ORIGIN, (params[2] || 0) * DEGREE);
  const height = checkedLength(params[1] * unit);
  if (shape === "rect") return rectangle(ORIGIN, width, height);
  const round = Math.min(width, height);
  const [x, y] = [(width - round) / 2, (height - round) / 2];
  return capsule([-x, -y], [x, y], round);
}

/** `unit` is the file's, in metres. */
export function buildAperture(
  definition: ApertureDefinition,
  macros: ReadonlyMap<string, readonly (MacroBlock | undefined)[]>,
  unit: number,
): Aperture {
  const { shape, params, hole } = definition;
  const macro = macros.get(shape);
  if (macro) return { rings: flatten(macroShapes(macro, params, unit)) };
  if (!["circle", "rect", "obround", "poly"].includes(shape)) {
    throw new InputError(`the aperture macro ${quoted(shape)} is not defined`, REMEDY);
  }
  const [across, up] = hole.map((length) => checkedLength(length * unit));
  const holes = across > 0 ? [up > 0 ? rectangle(ORIGIN, across, up) : disc(ORIGIN, across)] : [];
  const diameter =
    shape === "circle" || (shape === "obround" && params[0] === params[1]) ? params[0] * unit : undefined;
  return { rings: [standardOutline(definition, unit), ...holes], diameter };
}
