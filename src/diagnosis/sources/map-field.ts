import { group, range } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { gatherRows } from "../../scan/select.js";
import { DIPOLE, dipolesOf, fieldOfDipoles, type Site } from "./kernel.js";

/** In heights of the points: the side of a box, and the gap to it from which a dipole counts as far. */
const BOX = { side: 24, gap: 8 };
/** Chebyshev nodes along each side, from 0 to 1. They give the far dipoles' field to about a thousandth. */
const NODES = range(8).map((n) => (1 - Math.cos((Math.PI * (n + 0.5)) / 8)) / 2);

function lagrangeWeights(at: number): number[] {
  return NODES.map((own) =>
    NODES.reduce((product, node) => (node === own ? product : (product * (at - node)) / (own - node)), 1),
  );
}

/** Adds the interpolated field of the nodes to one point's. */
function addInterpolated(field: ComplexVector, point: number, atNodes: ComplexVector, x: number[], y: number[]): void {
  for (let node = 0; node < x.length * y.length; node++) {
    const weight = x[node % x.length] * y[Math.floor(node / x.length)];
    for (let part = 0; part < 6; part++) field[6 * point + part] += weight * atNodes[6 * node + part];
  }
}

/**
 * `fieldOfSites`, with a fraction of the work for a dense map close to the copper. Within a box of the map, the far dipoles' field
 * is smooth, so it is summed at a few nodes alone.
 */
export function fieldOnMap(
  sites: readonly Site[],
  moments: ComplexVector,
  wavenumber: number,
  points: Float64Array,
): ComplexVector {
  const dipoles = dipolesOf(sites, moments, wavenumber, points);
  const height = points[2];
  if (points.some((z, i) => i % 3 === 2 && z !== height)) return fieldOfDipoles(dipoles, wavenumber, points);
  const side = BOX.side * height;
  const corner = (point: number, axis: number): number => Math.floor(points[3 * point + axis] / side);
  const field = new Float64Array(2 * points.length);
  const known = new Map<number, number[]>();
  const weightsAt = (at: number): number[] => known.get(at) ?? (known.set(at, lagrangeWeights(at)).get(at) as number[]);
  for (const members of group(
    range(points.length / 3),
    (point) => 2 ** 20 * corner(point, 0) + corner(point, 1),
  ).values()) {
    const [x, y] = [0, 1].map((axis) => side * corner(members[0], axis));
    const reach = members.length > NODES.length ** 2 ? side / 2 + BOX.gap * height : Infinity;
    const [near, far]: number[][] = [[], []];
    for (let at = 0; at < dipoles.length; at += DIPOLE) {
      const isNear = Math.max(Math.abs(dipoles[at] - x - side / 2), Math.abs(dipoles[at + 1] - y - side / 2)) < reach;
      (isNear ? near : far).push(at / DIPOLE);
    }
    const nodes = Float64Array.from(NODES.flatMap((v) => NODES.flatMap((u) => [x + side * u, y + side * v, height])));
    const atNodes = fieldOfDipoles(gatherRows(dipoles, DIPOLE, far), wavenumber, nodes);
    const direct = fieldOfDipoles(gatherRows(dipoles, DIPOLE, near), wavenumber, gatherRows(points, 3, members));
    for (const [i, point] of members.entries()) {
      for (let part = 0; part < 6; part++) field[6 * point + part] = direct[6 * i + part];
      addInterpolated(
        field,
        point,
        atNodes,
        weightsAt((points[3 * point] - x) / side),
        weightsAt((points[3 * point + 1] - y) / side),
      );
    }
  }
  return field;
}
