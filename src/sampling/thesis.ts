import { sum } from "d3-array";
import { solidAngle } from "../em/mesh/solid.js";
import { gatherRows } from "../numerics/linalg/vector.js";
import { cross, length, minus, unit, type Vector3, vectorAt } from "../numerics/vector3.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { geometryOf } from "../scan/grid.js";
import { magnitudesOf } from "../scan/hot-spots.js";
import { smoothColumns, withoutGaps } from "../scan/interpolation/field.js";
import { distinctPlaces, SAME_PLACE } from "../scan/interpolation/places.js";
import { planeThrough, type Surface } from "../scan/interpolation/surface.js";
import {
  nearestSites,
  neighbourhoodOf,
  sphericalTriangles,
  type Tessellation,
  tessellate,
} from "../scan/interpolation/tessellation.js";
import type { FieldMap } from "../scan/scan.js";
import { type Candidates, STARTING_POINTS, type Strategy } from "./strategy.js";
import { nearestMember, rowsFor, type Unrolled, uniformPoints, unroll } from "./uniform.js";

/** The cells by falling G = (1 + V)(1 + W), where V and W are a cell's shares of the area and of the variation. */
export function rankCells(areas: readonly number[], variations: readonly number[]): number[] {
  const [area, variation] = [areas, variations].map((values) => sum(values) || 1);
  const ranks = areas.map((_, cell) => (1 + areas[cell] / area) * (1 + variations[cell] / variation));
  return [...ranks.keys()].sort((a, b) => ranks[b] - ranks[a]);
}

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
export function scatteredVariation(map: FieldMap, surface: Surface): Float64Array {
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
    const variation = scatteredVariation(maps[maps.length - 1], surface);
    const ranked = rankCells(
      leaves.map(({ cell }) => cell.width * cell.height),
      leaves.map(({ cell }) => variation[rowOf.get(cell.point) as number]),
    );
    return ranked.flatMap((leaf) => leaves[leaf].wanted).slice(0, count);
  };
}

/** Each site's cell as the ring of its Delaunay triangles' circumcentres, anticlockwise. */
function cellCorners(sites: readonly Vector3[], triangles: readonly (readonly number[])[]): Vector3[][] {
  const fans = sites.map(() => new Map<number, { next: number; centre: Vector3 }>());
  for (const triangle of triangles) {
    const [a, b, c] = triangle.map((site) => sites[site]);
    const centre = unit(cross(minus(b, a), minus(c, a)));
    for (let i = 0; i < 3; i++) fans[triangle[i]].set(triangle[(i + 1) % 3], { next: triangle[(i + 2) % 3], centre });
  }
  return fans.map((fan) => {
    const corners: Vector3[] = [];
    let step = fan.values().next().value;
    while (step && corners.length < fan.size) {
      corners.push(step.centre);
      step = fan.get(step.next);
    }
    return corners;
  });
}

/**
 * The solid angle of the Voronoi cell of each of n points (3n) on a sphere about the origin. They sum to 4π.
 * Coincident points, such as a grid's at the poles and on both sides of the seam, share their cell equally.
 */
export function sphericalCellAreas(positions: Float64Array): Float64Array {
  const { firsts, placeOf } = distinctPlaces(positions);
  const sites = firsts.map((point) => unit(vectorAt(positions, point)));
  const triangles = sites.length < 4 ? [] : sphericalTriangles(gatherRows(positions, 3, firsts));
  const areas = cellCorners(sites, triangles).map((corners, site) =>
    corners.reduce((sum, corner, i) => sum + solidAngle(sites[site], corner, corners[(i + 1) % corners.length]), 0),
  );
  if (!(Math.abs(sum(areas) - 4 * Math.PI) < 1e-6)) {
    throw new InputError(
      "the points do not divide the sphere into cells: they are fewer than four, or lie on one circle",
      `Give points that spread in both θ and φ, or use ${option("strategy", "uncertainty")}.`,
    );
  }
  const sharers = new Float64Array(sites.length);
  for (const place of placeOf) sharers[place]++;
  return Float64Array.from(placeOf, (place) => areas[place] / sharers[place]);
}

/** The magnitude of the field's surface gradient at each site, per metre, from its Delaunay neighbours. */
export function surfaceGradient(map: FieldMap, mesh: Tessellation): number[] {
  const groups = smoothColumns(withoutGaps(map, mesh.surface));
  return mesh.neighbours.map((others, site) => {
    const offsets = others.map(neighbourhoodOf(mesh, vectorAt(mesh.positions, site), site).offsetOf);
    const slopes = groups.flatMap(({ values, width }) =>
      Array.from({ length: width }, (_, c) => {
        const rises = others.map((other) => values[width * other + c] - values[width * site + c]);
        return planeThrough(offsets, rises).slope;
      }),
    );
    return Math.hypot(...slopes);
  });
}

/** For each site, the candidate of its cell that lies farthest from it, which is next to a corner of the cell. */
function farthestInCells(mesh: Tessellation, positions: Float64Array): { point: number; reach: number }[] {
  const farthest = mesh.neighbours.map(() => ({ point: -1, reach: 0 }));
  for (let point = 0, site = 0; 3 * point < positions.length; point++) {
    const around = neighbourhoodOf(mesh, vectorAt(positions, point), site);
    site = around.nearest;
    const reach = Math.hypot(...around.offsetOf(site));
    if (reach > farthest[site].reach) farthest[site] = { point, reach };
  }
  return farthest;
}

/** The thesis's spherical sampler: each Voronoi cell that ranks high gets a new point at its far corner. */
export function voronoiCellStrategy(candidates: Candidates, surface: Surface): Strategy {
  const positions = cartesianPoints(candidates);
  return ({ chosen, maps }, count) => {
    if (chosen.length === 0) return uniformPoints(candidates, count);
    const mesh = tessellate(surface, gatherRows(positions, 3, chosen));
    const farthest = farthestInCells(mesh, positions);
    // On a partial sphere the rim's cells cover all that cannot be scanned, which must not raise their rank.
    const areas = Array.from(sphericalCellAreas(mesh.positions), (area, site) =>
      Math.min(area, Math.PI * (farthest[site].reach / surface.level) ** 2),
    );
    const variations = surfaceGradient(maps[maps.length - 1], mesh);

    const taken = new Set(chosen);
    const batch: number[] = [];
    for (const site of rankCells(areas, variations)) {
      const { point, reach } = farthest[site];
      if (batch.length === count || point < 0 || taken.has(point)) continue;
      // Neighbouring cells share their corners, and would put two points in one gap.
      const near = (other: number): boolean =>
        length(minus(vectorAt(positions, other), vectorAt(positions, point))) < 0.7 * reach;
      if (!batch.some(near)) batch.push(point);
    }
    return batch;
  };
}
