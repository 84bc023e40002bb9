// Where a board lay. Only the copper's edges show that, and their field is local. So a few patches of readings are taken as
// independent, each with the sources near it, and the evidence for a pose costs one small factorisation a patch.
import { greatest, max, median, range, sum } from "d3-array";
import type { Point } from "../board/board.js";
import { bounds, distance } from "../board/polygon.js";
import { withWorkspace } from "../numerics/kernels/arena.js";
import { solveTriangular } from "../numerics/linalg/cholesky.js";
import type { RealMatrix } from "../numerics/linalg/matrix.js";
import { gram } from "../numerics/linalg/product.js";
import { gatherRows } from "../numerics/linalg/vector.js";
import { factorWithNoise } from "../numerics/linear-model.js";
import { rankedInPlace } from "../numerics/median.js";
import { leastBetween } from "../numerics/parabola.js";
import { cached } from "../runtime/cache.js";
import { rememberLast } from "../runtime/remember.js";
import { selectDipoles } from "../scan/dipoles.js";
import { copyOf, partsOf, powersOf, someRows } from "./fit/fields.js";
import { commonLevel } from "./fit/layout.js";
import { logDeterminantOf } from "./fit/marginalise.js";
import type { Setup } from "./fit/setup.js";
import { nuisanceMatrix, sourcesNear } from "./fit/tile-factors.js";
import { placeOf, within } from "./fit/tiling.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import { centreOfBoard, type Pose, placeProbes, undone } from "./placement/pose.js";
import type { BandFit, ScanFit } from "./scan-fit.js";
import { edgeLevels } from "./sources/excitation.js";
import { faceProbes } from "./sources/frame.js";

/** How far a board lies from its given pose, in scan heights: x, y, and the turn as an arc at the board's corner. */
type Offsets = readonly number[];

/**
 * How many patches there are, the readings of each, and how many scan heights its sources reach past it. No reading counts as
 * surer than `floor` of the scan's level, or the model's own errors would place the board.
 */
const PATCHES = { count: 20, readings: 100, reach: 5, floor: 0.003 };
/**
 * In scan heights. Poses are tried a `step` apart, so that boards share them. The bench's terms, being of first order, take up an
 * offset up to `linear`. A search that leads past `reach` has run away.
 */
const LATTICE = { step: 0.2, linear: 0.3, reach: 1.5 };
/**
 * The bench's terms see the share `seen` of a small misplacement, as the nuisance sources take up the rest. Within `offset` that is
 * enough. Half a height off they can show no offset at all, but the sources' `detail` is then above this.
 */
const NEAR = { seen: 0.45, offset: 0.13, detail: 1.5 };

function radiusOf({ board }: PlacedScan): number {
  return max(board.outline, (corner) => distance(corner, centreOfBoard(board))) as number;
}

function movedBy(given: PlacedScan, offsets: Offsets): Pose {
  const { pose, height } = given;
  const [x, y, arc] = offsets.map((offset) => height * offset);
  return { ...pose, shift: [pose.shift[0] + x, pose.shift[1] + y], turn: pose.turn + arc / radiusOf(given) };
}

/** The rows of each patch. They lie on the edges that were scanned, far apart, and by choice where those are driven. */
function patchesOf({ faceModel: { edges }, probes, geometry: { height } }: Setup): Int32Array[] {
  const places = Array.from(probes.pointOf, (_, row) => placeOf(probes, row));
  const [levels, extent] = [edgeLevels(edges), bounds(places)];
  const strongest = max(levels) || 1;
  const candidates = edges.sites.flatMap(({ x, y }, site) => {
    const worth = Math.sqrt(0.1 + levels[site] / strongest);
    return within(extent, [x, y], height) ? { centre: [x, y] as Point, worth, apart: Number.MAX_SAFE_INTEGER } : [];
  });
  return range(Math.min(PATCHES.count, candidates.length)).map(() => {
    const { centre } = greatest(candidates, ({ worth, apart }) => worth * apart) as (typeof candidates)[number];
    for (const each of candidates) each.apart = Math.min(each.apart, distance(each.centre, centre));
    const ways = Float64Array.from(places, (place) => distance(place, centre));
    const radius = rankedInPlace(ways.slice(), Math.min(PATCHES.readings, ways.length - 1)) as number;
    return Int32Array.from(range(ways.length).filter((row) => ways[row] <= radius * (1 + 1e-6)));
  });
}

/** Gives minus the log marginal likelihood of the patches at some offsets, with a level fitted to each patch and frequency. */
function costsOf({ model, band, ungained, faults }: BandFit, given: PlacedScan): (offsets: Offsets) => number {
  const { setup, priors } = model;
  const patches = cached(["patches", setup.key], () => patchesOf(setup));
  const readings = copyOf(ungained);
  // This fills the gaps, so that every board has the same patches.
  model.residual(readings, faults);
  const weights = model.errors.map((error) => 1 / Math.hypot(error, PATCHES.floor));
  for (let i = 0; i < readings.values.length; i++) readings.values[i] *= weights[i % readings.rows];
  const level = commonLevel(setup.expected.levels);
  const patchReadings = patches.map((rows) => someRows(readings, rows));
  // Only a pose that is not in the cache needs these.
  const unmoved = rememberLast(() =>
    patches.map((rows) => ({
      own: sourcesNear(setup.faceModel, setup.probes, rows, priors, { nuisance: PATCHES.reach, vias: 0 }),
      dipoles: selectDipoles(band.probes, [...rows]),
      scales: gatherRows(weights, 1, rows),
    })),
  );
  const factorsAt = (pose: Pose): RealMatrix[] =>
    unmoved().map(({ own, dipoles, scales }) => {
      const probes = placeProbes(setup.geometry.board, undone(pose), dipoles);
      const moved = { ...own, probes: faceProbes(setup.frame, probes) };
      return withWorkspace((space) =>
        factorWithNoise(gram(nuisanceMatrix(space, setup.faceModel, moved, scales, level), "rows"), 1),
      );
    });
  return (offsets) => {
    const factors = cached(["pose", setup.key, priors, model.floor, offsets], () => factorsAt(movedBy(given, offsets)));
    return sum(factors, (factor, patch) => {
      const white = solveTriangular(factor, patchReadings[patch]);
      const logDeterminant = logDeterminantOf(factor);
      const misfits = band.frequencies.map((_, f) => sum(powersOf(partsOf(white, f))));
      return sum(misfits, (misfit) => white.rows * Math.log(misfit) + logDeterminant);
    });
  };
}

/** Walks downhill on the lattice, and lays a parabola through the lowest point along each axis. Undefined if it runs away. */
function likeliestOffsets(costOf: (offsets: Offsets) => number): Offsets | undefined {
  const [at, known] = [[0, 0, 0], new Map<string, number>()];
  const cost = (axis: number, by: number): number => {
    const steps = at.with(axis, at[axis] + by);
    if (!known.has(steps.join())) known.set(steps.join(), costOf(steps.map((count) => count * LATTICE.step)));
    return known.get(steps.join()) as number;
  };
  for (let axis = 0, settled = 0; settled < at.length; axis = (axis + 1) % at.length, settled++) {
    for (const way of [-1, 1]) {
      for (; cost(axis, way) < cost(axis, 0); settled = 0) {
        at[axis] += way;
        if (Math.abs(at[axis]) * LATTICE.step > LATTICE.reach) return undefined;
      }
    }
  }
  return at.map((count, axis) => (count + leastBetween(cost(axis, -1), cost(axis, 0), cost(axis, 1))) * LATTICE.step);
}

/** What the bench's terms show, if that is near enough to be believed. */
function shownOffsets({ estimates, detail }: BandFit, given: PlacedScan): Offsets | undefined {
  // The terms say how the probe was off, so the board was off the other way.
  const [x, y, turn] = ["x", "y", "turn"].map((name) => -(estimates.get(name)?.values[0][0] ?? 0) / NEAR.seen);
  const offsets = [x, y, (turn * radiusOf(given)) / given.height];
  const isNear = offsets.every((offset) => Math.abs(offset) < NEAR.offset);
  return isNear && (median(detail) as number) <= NEAR.detail ? offsets : undefined;
}

/**
 * Where the board lay, and the nearest pose on the lattice if it is further off than the bench's terms take up. With `always`, it is
 * searched for even if those show it in place.
 */
export function followBoard({ bands, placed }: ScanFit, always: boolean): { found?: Pose; nearest?: Pose } {
  const band = bands[bands.length >> 1];
  const offsets = (!always && shownOffsets(band, placed)) || likeliestOffsets(costsOf(band, placed));
  if (!offsets) return {};
  const rounded = offsets.map((offset) => LATTICE.step * Math.round(offset / LATTICE.step));
  const isFar = offsets.some((offset) => Math.abs(offset) > LATTICE.linear);
  return { found: movedBy(placed, offsets), nearest: isFar ? movedBy(placed, rounded) : undefined };
}
