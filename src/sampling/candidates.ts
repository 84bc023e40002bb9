import { sameNumbers } from "../numerics/linalg/entrywise.js";
import { gatherRows } from "../numerics/linalg/vector.js";
import { Neighbours } from "../numerics/neighbours.js";
import { vectorAt } from "../numerics/vector3.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { distinctPlaces, SAME_PLACE } from "../scan/interpolation/places.js";
import { type Readings, readingsOf } from "../scan/readings.js";
import { componentsOf, type FieldMap, type PointSet } from "../scan/scan.js";
import { selectPoints } from "../scan/select.js";
import type { Candidates } from "./strategy.js";

/** Some of the candidates, in the order of `indices`. */
export function selectCandidates(candidates: Candidates, indices: readonly number[]): Candidates {
  const entries = Object.entries(candidates.components)
    .map(([name, flags]) => [name, Uint8Array.from(indices, (index) => flags[index])] as const)
    .filter(([, flags]) => flags.includes(1));
  return { ...candidates, points: gatherRows(candidates.points, 3, indices), components: Object.fromEntries(entries) };
}

/** One candidate for each place where something can be read: a grid visits a pole once for every φ. */
export function distinctCandidates(candidates: Candidates): Candidates {
  const { firsts } = distinctPlaces(cartesianPoints(candidates));
  const readable = firsts.filter((point) => Object.values(candidates.components).some((flags) => flags[point]));
  return selectCandidates(candidates, readable);
}

/** What a dense scan offers a sampler: where it has values, but never what they are. */
export function candidatesOf(maps: readonly FieldMap[]): Candidates {
  const [{ coordinates, points: first }] = maps;
  const others = maps.filter(({ points }) => !sameNumbers(points, first));
  const listed = Float64Array.from([first, ...others.map(({ points }) => points)].flatMap((points) => [...points]));
  const points = gatherRows(listed, 3, distinctPlaces(listed).firsts);
  const index = new Neighbours(points, SAME_PLACE);
  const components: Candidates["components"] = {};
  for (const map of maps) {
    const places = new Int32Array(map.points.length / 3).map((_, row) => index.nearest(...vectorAt(map.points, row)));
    for (const [name, values] of componentsOf(map)) {
      const flags = components[name] ?? new Uint8Array(points.length / 3);
      for (let row = 0; row < places.length; row++) if (!Number.isNaN(values[2 * row])) flags[places[row]] = 1;
      components[name] = flags;
    }
  }
  return { coordinates, points, frequencies: maps.map(({ frequency }) => frequency), components };
}

/** A dense scan as a scanner: it gives the values at the positions that it is asked for, and no others, in the order asked or in its own. */
export function replayScanner(
  maps: readonly FieldMap[],
  order: "asked" | "own" = "asked",
): (batch: PointSet) => FieldMap[] {
  const indices = maps.map(({ points }) => new Neighbours(points, SAME_PLACE));
  return ({ points }) =>
    maps.map((map, slot) => {
      const nearest = new Int32Array(points.length / 3).map((_, i) => indices[slot].nearest(...vectorAt(points, i)));
      const rows = nearest.filter((row) => row >= 0);
      return selectPoints(map, order === "own" ? rows.sort() : rows);
    });
}

/** The probes at some candidates, and for each probe its candidate's place in `indices`. */
export function candidateProbes(candidates: Candidates, indices: readonly number[]): Omit<Readings, "values"> {
  const some = selectCandidates(candidates, indices);
  const blanks = Object.entries(some.components).map(([name, flags]) => [
    name,
    new Float64Array(2 * flags.length).map((_, i) => (flags[i >> 1] ? 0 : Number.NaN)),
  ]);
  return readingsOf({ ...some, frequency: 0, components: Object.fromEntries(blanks) });
}
