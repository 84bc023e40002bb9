import { least, sum } from "d3-array";
import type { Point, Polygon } from "../../../board/board.js";
import type { Shape } from "../../../board/flatten.js";
import { distance } from "../../../board/polygon.js";
import { arc, ORIGIN, placed, stroke, sweepBetween } from "../../../board/shapes.js";
import { LENGTH_UNITS } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import { atLine } from "../../errors.js";
import { checkedPoint, vertexBudget } from "../common/schema.js";
import { type Aperture, buildAperture } from "./apertures.js";
import {
  type Coordinates,
  GERBER_REMEDY,
  type GerberCommand,
  gerberCommands,
  type MacroBlock,
  type Repeat,
} from "./commands.js";

export interface Flash {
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
  readonly #macros = new Map<string, readonly (MacroBlock | undefined)[]>();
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

  #repeat({ x: columns, y: rows, i, j }: Repeat): void {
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
