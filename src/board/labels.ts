import type { Face, Polygon } from "./board.js";

export const DEFECT_KINDS = ["unplated", "half-barrel", "ring-crack", "knee-crack", "void", "undrilled"] as const;
export type DefectKind = (typeof DEFECT_KINDS)[number];

/** Whether the barrel is open along its whole length, rather than cracked or holed. */
export function isOpen(kind: DefectKind | null): boolean {
  return kind === "unplated" || kind === "half-barrel";
}

/** The kinds that the approximate simulator can make. */
export const SIMULATED_KINDS = ["unplated", "half-barrel", "ring-crack"] as const satisfies DefectKind[];

export const REGION_KINDS = ["feedline", "transition", "radiator"] as const;
export type RegionKind = (typeof REGION_KINDS)[number];

export interface Defect {
  readonly via: string;
  readonly kind: DefectKind;
}

/** An area that is meant to radiate. */
export interface Region {
  readonly kind: RegionKind;
  readonly side: Face;
  readonly polygon: Polygon;
}

export interface Labels {
  readonly regions: readonly Region[];
  /** By unit name. A sound unit has an empty list. */
  readonly defects: ReadonlyMap<string, readonly Defect[]>;
}
