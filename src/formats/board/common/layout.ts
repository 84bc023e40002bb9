import type { BoardDraft, Face, Hole, Point, Polygon } from "../../../board/board.js";
import type { Shape } from "../../../board/flatten.js";

export interface DrilledHole extends Hole {
  /** Absent where the files do not say. */
  readonly plated?: boolean;
  /** The part whose pin or screw the hole takes, where the files say that it is not a via. */
  readonly part?: string;
  /** It stops at an inner layer. */
  readonly blind?: boolean;
}

/** Lines that may hold the board's edge, in no order. */
export interface OutlineLayer {
  readonly name: string;
  readonly paths: readonly (readonly Point[])[];
  /** False for a layer that only may be meant as the outline, such as a mechanical one. */
  readonly certain: boolean;
}

export type Substrate = Pick<BoardDraft, "thickness" | "permittivity" | "lossTangent">;

/** What a part of the board was read from, as ["top copper", "board.gtl"]. */
export type BoardSource = readonly [role: string, name: string];

/** What CAD files draw, in metres, before it is resolved to a board. */
export interface Layout {
  readonly name: string;
  readonly copper: Readonly<Record<Face, readonly Shape[]>>;
  /** The names of the copper layers that were not read. */
  readonly innerLayers: readonly string[];
  /** The likeliest first. */
  readonly outlines: readonly OutlineLayer[];
  readonly holes: readonly DrilledHole[];
  /** Milled openings. */
  readonly slots: readonly Polygon[];
  readonly substrate: Substrate;
  readonly sources: readonly BoardSource[];
  readonly warnings: readonly string[];
}

/** "1 hole" or "3 holes". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
