import { least, sum } from "d3-array";
import type { Point, Polygon } from "../../../board/board.js";
import { clear, dark, flatten, type Shape } from "../../../board/flatten.js";
import { distance } from "../../../board/polygon.js";
import { arc, bar, capsule, disc, ORIGIN, placed, rectangle, stroke, sweepBetween } from "../../../board/shapes.js";
import { DEGREE, LENGTH_UNITS } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import { quoted } from "../../../runtime/words.js";
import { atLine, inFile, unlessRefused } from "../../errors.js";
import type { CadFile } from "../common/bundle.js";
import { BOARD_LIMITS, checkedPoint, vertexBudget } from "../common/schema.js";
import type { ApertureDefinition, Coordinates, GerberCommand, Macro, MacroValue, Variables } from "./commands.js";
import { GERBER_REMEDY, gerberCommands } from "./commands.js";

/** In metres, about its own origin. */
interface Aperture {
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

function macroShapes(blocks: Macro, params: readonly number[], unit: number): Shape[] {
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
function buildAperture(definition: ApertureDefinition, macros: ReadonlyMap<string, Macro>, unit: number): Aperture {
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

interface Flash {
  readonly at: Point;
  /** Of a round aperture. */
  readonly diameter?: number;
  /** The number of its D code. */
  readonly aperture: string;
  readonly shape: Shape;
}

/** What a Gerber file draws, in metres. */
export interface GerberImage {
  readonly shapes: Shape[];
  /** The centre lines of strokes, and the edges of regions. */
  readonly paths: Point[][];
  readonly flashes: Flash[];
}

/** In single-quadrant mode the offsets have no sign: the centre is the one that gives a quarter turn at most. */
function quadrantCentre(start: Point, end: Point, [i, j]: Point, sense: 1 | -1): Point {
  const misfit = (centre: Point): number =>
    Math.abs(distance(centre, start) - distance(centre, end)) +
    Number(Math.abs(sweepBetween(centre, start, end, sense)) > 0.55 * Math.PI);
  const centres = [i, -i].flatMap((dx) => [j, -j].map((dy): Point => [start[0] + dx, start[1] + dy]));
  return least(centres, misfit) ?? centres[0];
}

/** What an aperture that is not round covers along a line: itself at the start, and the sweep of each edge. */
function swept(rings: readonly Polygon[], from: Point, to: Point): Polygon[] {
  return rings.flatMap((ring) => {
    const [a, b] = [placed(ring, from), placed(ring, to)];
    return [a, ...a.map((_, i) => [a[i], b[i], b[(i + 1) % a.length], a[(i + 1) % a.length]])];
  });
}

/** The graphics state of the format, and the image drawn so far. */
class Plotter {
  readonly image: GerberImage = { shapes: [], paths: [], flashes: [] };
  readonly #settings = new Map<string, string | number | boolean>();
  readonly #macros = new Map<string, Macro>();
  readonly #apertures = new Map<string, Aperture>();
  readonly #spend = vertexBudget();
  #position = ORIGIN;
  #operation = "move";
  #dark = true;
  #contour: Point[] = [];
  #offsets: Point[] = [ORIGIN];

  run(command: GerberCommand): void {
    if (command.type === "op") this.#operate(command.op === "last" ? this.#operation : command.op, command.coord);
    else if (command.type === "macro") this.#macros.set(command.name, command.blocks);
    else if (command.type === "tool") {
      const aperture = buildAperture(command.tool, this.#macros, this.#unit());
      this.#spend(aperture.rings.flat().length + 8 * (this.#macros.get(command.tool.shape)?.length ?? 0));
      this.#apertures.set(command.code, aperture);
    } else if (command.type === "set") {
      if (command.prop === "region") this.#closeContour();
      this.#settings.set(command.prop, command.value);
    } else if (command.type === "level") {
      this.#closeContour();
      if (command.level === "polarity") this.#dark = command.value === "D";
      else this.#repeat(command.value);
    }
  }

  #unit(): number {
    const unit = this.#settings.get("units") ?? this.#settings.get("backupUnits");
    if (!unit) throw new InputError("no %MO command states the unit", GERBER_REMEDY);
    return unit === "mm" ? LENGTH_UNITS.mm : LENGTH_UNITS.in;
  }

  #repeat({ x: columns, y: rows, i, j }: Required<Coordinates>): void {
    this.#spend(columns * rows);
    this.#offsets = Array.from({ length: Math.max(1, columns * rows) }, (_, n) =>
      checkedPoint((n % columns || 0) * i * this.#unit(), (Math.floor(n / columns) || 0) * j * this.#unit()),
    );
  }

  #aperture(): Aperture {
    const code = this.#settings.get("tool");
    const aperture = this.#apertures.get(String(code));
    if (aperture) return aperture;
    throw new InputError(code ? `the aperture D${code} is not defined` : "no aperture is selected", GERBER_REMEDY);
  }

  #paint(rings: readonly Polygon[]): void {
    this.#spend(this.#offsets.length * (1 + sum(rings, ({ length }) => length)));
    for (const offset of this.#offsets) {
      this.image.shapes.push({
        rings: offset === ORIGIN ? rings : rings.map((ring) => placed(ring, offset)),
        dark: this.#dark,
      });
    }
  }

  #trace(path: readonly Point[]): void {
    this.#spend(this.#offsets.length * path.length);
    for (const offset of this.#offsets) this.image.paths.push(placed(path, offset));
  }

  #closeContour(): void {
    if (this.#contour.length > 2) {
      this.#paint([this.#contour]);
      this.#trace(this.#contour);
    }
    this.#contour = [];
  }

  #pathTo(end: Point, offset: Point): Point[] {
    const [start, mode] = [this.#position, this.#settings.get("mode")];
    if (mode !== "cw" && mode !== "ccw") return [start, end];
    const sense = mode === "ccw" ? 1 : -1;
    const single = this.#settings.get("arc") === "s";
    const centre = single ? quadrantCentre(start, end, offset, sense) : placed([offset], start)[0];
    const whole = !single && distance(start, end) === 0;
    const sweep = whole ? 2 * Math.PI * sense : sweepBetween(centre, start, end, sense);
    return [start, ...arc(centre, start, sweep).slice(1, -1), end];
  }

  #draw(path: Point[]): void {
    if (this.#settings.get("region")) {
      this.#spend(path.length);
      this.#contour.push(...path.slice(this.#contour.length > 0 ? 1 : 0));
      return;
    }
    const { rings, diameter } = this.#aperture();
    const covered =
      diameter === undefined ? path.slice(1).flatMap((to, i) => swept(rings, path[i], to)) : stroke(path, diameter);
    for (const polygon of covered) this.#paint([polygon]);
    this.#trace(path);
  }

  #flash(at: Point): void {
    const { rings, diameter } = this.#aperture();
    this.#paint(rings.map((ring) => placed(ring, at)));
    if (!this.#dark) return;
    const [aperture, shapes] = [String(this.#settings.get("tool")), this.image.shapes.slice(-this.#offsets.length)];
    for (const [i, offset] of this.#offsets.entries()) {
      this.image.flashes.push({ at: placed([at], offset)[0], diameter, aperture, shape: shapes[i] });
    }
  }

  #operate(operation: string, { x, y, i = 0, j = 0 }: Coordinates): void {
    const unit = this.#unit();
    const incremental = (this.#settings.get("nota") || this.#settings.get("backupNota")) === "I";
    const [endX, endY] = [x, y].map((value, axis) =>
      value === undefined ? this.#position[axis] : value * unit + (incremental ? this.#position[axis] : 0),
    );
    const end = checkedPoint(endX, endY);
    if (operation === "int") this.#draw(this.#pathTo(end, checkedPoint(i * unit, j * unit)));
    else if (operation === "flash") this.#flash(end);
    else this.#closeContour();
    this.#position = end;
    this.#operation = operation;
  }
}

/** Plots a Gerber file. Errors name the line but not the file. */
export function plotGerber(text: string): GerberImage {
  const plotter = new Plotter();
  for (const command of gerberCommands(text)) atLine(Math.max(0, command.line) + 1, () => plotter.run(command));
  return plotter.image;
}

const BLANK: GerberImage = { shapes: [], paths: [], flashes: [] };
const images = new WeakMap<CadFile, GerberImage>();

/** Each file is plotted once. A layer that has no file is blank. */
export function imageOf(file: CadFile | undefined): GerberImage {
  if (!file) return BLANK;
  const image = images.get(file) ?? inFile(file.path, () => plotGerber(file.text));
  images.set(file, image);
  return image;
}

/** For a layer that is only searched, as a mechanical one is for the outline. It is blank if it cannot be read. */
export function imageIfReadable(file: CadFile | undefined): GerberImage {
  return unlessRefused(() => imageOf(file)) ?? BLANK;
}
