import type { Board } from "../../board/board.js";
import { Neighbours } from "../../numerics/neighbours.js";
import { type EdgeCurrents, edgeLevels } from "./excitation.js";

/** In board thicknesses: a coplanar gap is no wider, and its fence stands no further from it. */
const REACH = 1.2;
/** A feed's edge has at least this share of the strongest edge's current. */
const DRIVEN = 0.2;

/**
 * For each via, whether it fences a coplanar feed on this face. It then carries that feed's return current and not the guide's,
 * and lies under the feed's own field. `carrying` marks the vias with current. If most of those are fences, the line that they
 * fence is what the board is about, and none is marked.
 */
export function fencesOf({ vias, thickness }: Board, edges: EdgeCurrents, carrying: readonly boolean[]): boolean[] {
  const levels = edgeLevels(edges);
  const strongest = levels.reduce((most, level) => Math.max(most, level), 0);
  const { sites } = edges;
  const widest = vias.reduce((most, { diameter }) => Math.max(most, diameter), 0);
  const index = new Neighbours(
    Float64Array.from(sites.flatMap(({ x, y }) => [x, y, 0])),
    REACH * thickness + widest / 2,
  );
  // The two sides of a gap run opposite ways.
  const isGroundSide = (site: number): boolean => {
    const { x, y, tx, ty } = sites[site];
    const faces = (other: number): boolean => tx * sites[other].tx + ty * sites[other].ty < -0.9;
    return index.some(
      x,
      y,
      0,
      (other) => faces(other) && levels[other] > Math.max(DRIVEN * strongest, 2 * levels[site]),
    );
  };
  const fences = vias.map(({ x, y }, via) => carrying[via] && index.some(x, y, 0, isGroundSide));
  const count = (marks: readonly boolean[]): number => marks.filter(Boolean).length;
  return 2 * count(fences) < count(carrying) ? fences : vias.map(() => false);
}
