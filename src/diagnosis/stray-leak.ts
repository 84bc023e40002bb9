// Solid copper cannot leak. So a leak where the drawing has neither a via nor an edge means that the drawing is not of this scan.
import { range } from "d3-array";
import type { Point } from "../board/board.js";
import { medianInPlace } from "../numerics/median.js";
import { Neighbours } from "../numerics/neighbours.js";
import { cached } from "../runtime/cache.js";
import { columnsOf, phasorsOf, powersOf } from "./fit/fields.js";
import type { Setup } from "./fit/setup.js";
import { placeOf, within } from "./fit/tiling.js";
import type { BandFit } from "./scan-fit.js";
import { distanceToPort } from "./sources/frame.js";
import { fieldsOfSites, type Site } from "./sources/kernel.js";

/** In scan heights: the spacing of the places that are tried, and how far they keep from the holes, the copper's edges and the connectors. */
const PLACES = { step: 0.7, holes: 1, edges: 1.3, ports: 5.5 };
/** Where the field is strong, the model may miss this share of it. */
const RIPPLE = 0.015;
/** With fewer places, their median says too little of the noise. */
const FEWEST = 20;

/** x, y and 0 of places under the probes, in the face's frame. */
function solidPlaces({ faceModel, probes, expected, geometry: { height } }: Setup): Float64Array {
  const { vias, unplatedHoles = [] } = faceModel.frame.board;
  const indexOf = (items: readonly { x: number; y: number }[], reach: number): Neighbours =>
    new Neighbours(Float64Array.from(items.flatMap(({ x, y }) => [x, y, 0])), reach * height);
  const obstacles = [indexOf([...vias, ...unplatedHoles], PLACES.holes), indexOf(faceModel.edges.sites, PLACES.edges)];
  const byCell = new Map<string, Point>();
  for (const row of range(probes.pointOf.length).filter((row) => expected.depths[row] > PLACES.edges)) {
    const cell = placeOf(probes, row).map((value) => Math.round(value / height / PLACES.step));
    byCell.set(cell.join(), [cell[0] * height * PLACES.step, cell[1] * height * PLACES.step]);
  }
  const clear = [...byCell.values()].filter(([x, y]) => obstacles.every((each) => each.nearest(x, y, 0) < 0));
  const isFar = (place: Point): boolean => distanceToPort(faceModel.frame.board, place) > PLACES.ports * height;
  return Float64Array.from(clear.filter(isFar).flatMap(([x, y]) => [x, y, 0]));
}

/**
 * The power of the strongest matched filter for a leak over solid copper, against that of the median one. By reciprocity a
 * filter's output is the field that the residual, as currents at the probes, lays on its place.
 */
export function strayLeak({ model, residual, corrected, levels }: BandFit): number {
  const { setup } = model;
  const { points, pointOf, directions } = setup.probes;
  const places = cached(["solid", setup.key], () => solidPlaces(setup));
  if (places.length < 3 * FEWEST) return 0;
  const sizes = powersOf(columnsOf(model.weighted(corrected)));
  const pulls = phasorsOf(model.weighted(residual.stitched)).map((pull) =>
    pull.map((value, i) => value / Math.sqrt(1 + (RIPPLE ** 2 * sizes[i >> 1]) / levels.length)),
  );
  const powers = model.tiles.flatMap(({ core, factors: { rows } }) => {
    const own = places.filter((_, i) => within(core, [places[i - (i % 3)], places[i - (i % 3) + 1]]));
    const sites = Array.from(rows, (row): Site => {
      const [x, y, z] = points.subarray(3 * pointOf[row]);
      return { x, y, z, tx: directions[3 * row], ty: directions[3 * row + 1], length: 0 };
    });
    const moments = pulls.map((pull) =>
      new Float64Array(4 * rows.length).map((_, i) => (i & 2 ? 0 : pull[2 * rows[i >> 2] + (i & 1)])),
    );
    const fields = own.length > 0 ? fieldsOfSites(sites, moments, 0, own) : [];
    return range(own.length / 3).map((place) =>
      fields.reduce((total, field) => total + Math.hypot(...field.subarray(6 * place, 6 * place + 4)) ** 2, 0),
    );
  });
  return (
    powers.reduce((most, power) => Math.max(most, power), 0) / (medianInPlace(Float64Array.from(powers)) as number) || 0
  );
}
