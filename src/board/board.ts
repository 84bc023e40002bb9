/** x and y in metres, in the board's own frame. */
export type Point = readonly [x: number, y: number];

/** Closed implicitly, in either direction, and filled by the even-odd rule. */
export type Polygon = readonly Point[];

export const FACES = ["top", "bottom"] as const;
export type Face = (typeof FACES)[number];

export interface Hole {
  readonly x: number;
  readonly y: number;
  readonly diameter: number;
}

export interface Via extends Hole {
  readonly id: string;
  /** Plated over with copper, so that it has no opening to leak through. */
  readonly capped?: boolean;
}

/** Copper lies wherever a pour does and no clearance or hole does. */
export interface CopperLayer {
  readonly pours: readonly Polygon[];
  readonly clearances: readonly Polygon[];
}

/** The layers between one of the guide's two coppers and the air. */
export interface Cover {
  readonly thickness: number;
  /** The names of the copper layers in it that cover most of the board. The probe cannot see through them. */
  readonly planes: readonly string[];
}

/** The line across a feed where its connector sits. */
export interface Port {
  readonly from: Point;
  readonly to: Point;
}

/** Lengths are in metres. The bottom copper lies at z = 0 and the top copper at z = `thickness`. */
export interface Board {
  readonly name: string;
  readonly outline: Polygon;
  readonly thickness: number;
  readonly permittivity: number;
  readonly lossTangent: number;
  readonly copper: Readonly<Record<Face, CopperLayer>>;
  /** What lies over the guide's copper on a face, where that copper is an inner layer of a thicker board. */
  readonly cover?: Readonly<Partial<Record<Face, Cover>>>;
  readonly vias: readonly Via[];
  /** Holes that are meant to have no barrel. They are never diagnosed. */
  readonly unplatedHoles: readonly Hole[];
  /** Plated holes of connectors, pins and screws, which CAD files hold beside the vias. They are never diagnosed. */
  readonly componentHoles?: readonly Hole[];
  /** The first is driven. Empty when the files name none. */
  readonly ports: readonly Port[];
  /** What the reader assumed or dropped, for the user to see. */
  readonly warnings?: readonly string[];
}

/** A board as its files give it. Gerber files, for one, say nothing of the substrate. */
export interface BoardDraft extends Omit<Board, "thickness" | "permittivity" | "lossTangent"> {
  readonly thickness?: number;
  readonly permittivity?: number;
  readonly lossTangent?: number;
}

/** Every drilled hole: the vias, then the others. */
export function holesOf(board: Pick<Board, "vias" | "unplatedHoles" | "componentHoles">): Hole[] {
  return [...board.vias, ...board.unplatedHoles, ...(board.componentHoles ?? [])];
}

/** A hole without whatever else its object holds. */
export function plainHole({ x, y, diameter }: Hole): Hole {
  return { x, y, diameter };
}

/** Likewise for a via. `capped` is kept only where it is true. */
export function plainVia(via: Via): Via {
  return { id: via.id, ...plainHole(via), ...(via.capped && { capped: true }) };
}
