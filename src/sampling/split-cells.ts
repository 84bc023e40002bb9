import { vectorAt } from "../numerics/vector3.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { geometryOf } from "../scan/grid.js";
import { magnitudesOf } from "../scan/hot-spots.js";
import { withoutGaps } from "../scan/interpolation/field.js";
import { SAME_PLACE } from "../scan/interpolation/places.js";
import type { Surface } from "../scan/interpolation/surface.js";
import { nearestSites, neighbourhoodOf, tessellate } from "../scan/interpolation/tessellation.js";
import type { FieldMap } from "../scan/scan.js";
import { type Candidates, STARTING_POINTS, type Strategy } from "./strategy.js";
import { nearestMember, rowsFor, type Unrolled, unroll } from "./unrolled.js";
import { planeThrough, rankCells } from "./variation.js";

/** A rectangle of the unrolled pool, from its corner (u, v), and the candidates in it. */
interface Cell {
  readonly u: number;
  readonly v: number;
  readonly width: number;
  readonly height: number;
  readonly members: readonly number[];
}

/** `point` is the member nearest to the centre: where the cell is measured. */
type MeasuredCell = Cell & { readonly point: number };

/** The parts of a cell that hold candidates. */
function split(unrolled: Unrolled, cell: Cell, columns: number, rows: number): MeasuredCell[] {
  const [width, height] = [cell.width / columns, cell.height / rows];
  const slot = (offset: number, size: number, slots: number): number =>
    Math.max(0, Math.min(slots - 1, Math.floor(offset / size) || 0));
  const parts = Array.from({ length: columns * rows }, (): number[] => []);
  for (const member of cell.members) {
    const column = slot(unrolled.u[member] - cell.u, width, columns);
    parts[column + columns * slot(unrolled.v[member] - cell.v, height, rows)].push(member);
  }
  return parts.flatMap((members, part) => {
    const [u, v] = [cell.u + (part % columns) * width, cell.v + Math.floor(part / columns) * height];
    const [point] = nearestMember(unrolled, members, u + width / 2, v + height / 2);
    return members.length > 0 ? [{ u, v, width, height, members, point }] : [];
  });
}

/** At each point of a map, the misfit of a plane through its field magnitude to that of its eight nearest points. */
export function fieldVariation(map: FieldMap, surface: Surface): Float64Array {
  const mesh = tessellate(surface, cartesianPoints(map));
  const magnitudes = magnitudesOf(withoutGaps(map, surface));
  return magnitudes.map((own, point) => {
    const around = neighbourhoodOf(mesh, vectorAt(mesh.positions, point), point);
    const others = nearestSites(around, 9).slice(1);
    const rises = others.map((other) => magnitudes[other] - own);
    return planeThrough(others.map(around.offsetOf), rises).misfit;
  });
}

/** The thesis's planar sampler: the cells that rank highest are split in four. A cylinder is unrolled. */
export function splitCellStrategy(candidates: Candidates, surface: Surface): Strategy {
  const unrolled = unroll(geometryOf(candidates));
  const rows = rowsFor(unrolled, STARTING_POINTS);
  const whole = { u: 0, v: 0, width: unrolled.width, height: unrolled.height, members: [...unrolled.u.keys()] };
  const roots = split(unrolled, whole, Math.floor(STARTING_POINTS / rows), rows);

  return ({ chosen, maps }, count) => {
    const rowOf = new Map(chosen.map((point, row) => [point, row]));
    const unmeasured = (cells: readonly MeasuredCell[]): number[] =>
      cells.map(({ point }) => point).filter((point) => !rowOf.has(point));
    if (unmeasured(roots).length > 0) return unmeasured(roots);

    // A cell counts as split once its quarters are measured, so the tree follows from the points alone.
    const leavesOf = (cell: MeasuredCell): { cell: MeasuredCell; wanted: number[] }[] => {
      if (cell.members.length === 1 || cell.width + cell.height < SAME_PLACE) return [{ cell, wanted: [] }];
      const quarters = split(unrolled, cell, 2, 2);
      const wanted = unmeasured(quarters);
      return wanted.length > 0 ? [{ cell, wanted }] : quarters.flatMap(leavesOf);
    };
    const leaves = roots.flatMap(leavesOf);
    const variation = fieldVariation(maps[maps.length - 1], surface);
    const ranked = rankCells(
      leaves.map(({ cell }) => cell.width * cell.height),
      leaves.map(({ cell }) => variation[rowOf.get(cell.point) as number]),
    );
    return ranked.flatMap((leaf) => leaves[leaf].wanted).slice(0, count);
  };
}
