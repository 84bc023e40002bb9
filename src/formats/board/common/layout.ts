import { Artwork } from "../../../board/artwork.js";
import type { BoardDraft, Face, Hole, Point, Polygon } from "../../../board/board.js";
import type { Shape } from "../../../board/flatten.js";
import { InputError } from "../../../runtime/errors.js";
import { firstFew, quoted } from "../../../runtime/words.js";
import type { BoardReadOptions } from "./options.js";

/** Fewer plated holes of a footprint than this are leads, and no wall. */
export const FEWEST_IN_A_WALL = 8;

/** What every step from CAD files to a board is given. */
export interface CadContext {
  readonly options: BoardReadOptions;
  /** Takes whole sentences. One that does not apply may be passed as `false`. */
  readonly warn: (...sentences: (string | false)[]) => void;
}

/** A run of copper layers, by their indices from the top. */
export type Span = readonly [first: number, last: number];

/** What the files do not say of a hole is absent. */
export interface DrilledHole extends Hole {
  readonly plated?: boolean;
  /** Whether it belongs to a footprint, and is no free via. A footprint may still hold a wall of vias. */
  readonly inFootprint?: boolean;
  /** The part whose pin or screw the hole takes, where it is certainly no via. */
  readonly part?: string;
  readonly capped?: boolean;
  /** Absent for a hole through the whole board. */
  readonly span?: Span;
}

/** Lines that may hold the board's edge, in no order. */
export interface OutlineLayer {
  readonly name: string;
  readonly paths: readonly (readonly Point[])[];
  /** False for a layer that only may be meant as the outline, such as a mechanical one. */
  readonly certain: boolean;
  /** For when the outline is taken from this layer. */
  readonly warning?: string;
}

export type Substrate = Pick<BoardDraft, "thickness" | "permittivity" | "lossTangent">;

/** The board's cross-section, as far as the files give it. */
export interface Stackup {
  /** Copper and dielectric, from the top down. */
  readonly plies: readonly (Substrate & { readonly isCopper: boolean })[];
  /** Of the finished board. */
  readonly thickness?: number;
}

/** What a part of the board was read from, as ["top copper", "board.gtl"]. */
export type BoardSource = readonly [role: string, name: string];

export interface Drawing {
  readonly shapes: readonly Shape[];
  readonly warnings: readonly string[];
}

/** One copper layer. It is drawn when it is first needed. */
export class Sheet {
  private drawn?: Drawing;
  private indexed?: Artwork;
  /** Why `artwork` is blank, if the layer could not be drawn. */
  fault?: string;

  /** `name` is absent where the files hold no such layer. */
  constructor(
    readonly name?: string,
    private readonly draw = (): Drawing => ({ shapes: [], warnings: [] }),
  ) {}

  get drawing(): Drawing {
    this.drawn ??= this.draw();
    return this.drawn;
  }

  /** For looking at a layer that the guide may not need, so a fault in it is kept and not thrown. */
  get artwork(): Artwork {
    try {
      this.indexed ??= new Artwork(this.drawing.shapes);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      [this.fault, this.indexed] = [error.problem, new Artwork([])];
    }
    return this.indexed;
  }
}

/** What CAD files draw, in metres, before it is resolved to a board. */
export interface BoardLayout extends CadContext {
  readonly name: string;
  /** From the top down: at least two. */
  readonly sheets: readonly Sheet[];
  /** The sheets that the options name as the guide's faces. */
  readonly named: Readonly<Partial<Record<Face, number>>>;
  /** The likeliest first. */
  readonly outlines: readonly OutlineLayer[];
  readonly holes: readonly DrilledHole[];
  /** Milled openings. */
  readonly slots: readonly Polygon[];
  readonly stackup: Stackup;
  readonly sources: readonly BoardSource[];
}

/** The names of files or layers for a message, each by its end. */
export function listed(named: readonly { readonly name?: string }[], most = 12): string {
  return firstFew(
    named.map(({ name = "" }) => quoted(name.slice(-40))),
    most,
  );
}

/** At most `count` of some items, spread evenly over them. */
export function sampleOf<T>(items: readonly T[], count: number): T[] {
  return items.filter((_, i) => i % Math.ceil(items.length / count) === 0);
}
