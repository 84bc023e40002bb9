import { min } from "d3-array";
import type { Unit } from "../../datasets/design.js";
import type { Board, Via } from "../../src/board/board.js";
import type { DefectKind } from "../../src/board/labels.js";
import { distance } from "../../src/board/polygon.js";
import type { Diagnosis, Verdict, ViaResult, ViaStatus } from "../diagnosis/result.js";

/** One via of one unit: what it is, and what it was called. */
export interface ViaRecord {
  readonly design: string;
  readonly unit: string;
  readonly via: string;
  /** Null for a sound via. */
  readonly truth: DefectKind | null;
  readonly score: number;
  readonly status: ViaStatus;
  readonly threshold: number;
  /** Of its board. */
  readonly verdict: Verdict;
  readonly likely_kind?: ViaResult["likely_kind"];
  /** Of a defective via, the ids of the defective vias next to it. */
  readonly neighbours?: readonly string[];
}

/** Two vias are neighbours when no further apart than this many times the distance from either to its nearest. */
const NEIGHBOUR_SPACING = 1.25;

function areNeighbours(board: Board, a: Via, b: Via): boolean {
  const apart = (from: Via, to: Via): number => (from === to ? Infinity : distance([from.x, from.y], [to.x, to.y]));
  const nearest = (via: Via): number => min(board.vias, (other) => apart(via, other)) as number;
  return apart(a, b) <= NEIGHBOUR_SPACING * Math.min(nearest(a), nearest(b));
}

/** Joins a unit's diagnosis to its labels. */
export function viaRecords(
  design: { readonly name: string; readonly board: Board },
  unit: Pick<Unit, "name" | "defects">,
  { vias, threshold, verdict }: Pick<Diagnosis, "vias" | "threshold" | "verdict">,
): ViaRecord[] {
  const kinds = new Map(unit.defects.map(({ via, kind }) => [via, kind]));
  const defective = design.board.vias.filter(({ id }) => kinds.has(id));
  const neighbours = new Map(
    defective.map((via) => [
      via.id,
      defective.filter((other) => areNeighbours(design.board, via, other)).map(({ id }) => id),
    ]),
  );
  return vias.map(({ id, score, status, likely_kind }) => ({
    design: design.name,
    unit: unit.name,
    via: id,
    truth: kinds.get(id) ?? null,
    score,
    status,
    threshold,
    verdict,
    likely_kind,
    neighbours: neighbours.get(id),
  }));
}
