import { Matrix, solve } from "ml-matrix";
import type { Point } from "../../board/board.js";
import { withWorkspace } from "../../numerics/kernels/arena.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { innerProduct, scaled } from "../../numerics/linalg/vector.js";
import { InputError } from "../../runtime/errors.js";
import { type Readings, readingsOf } from "../../scan/readings.js";
import { selectPoints } from "../../scan/select.js";
import { type Channel, channelEquations, channelOf, fitChannel } from "./channel.js";
import { type FaceModel, faceModel } from "./face-model.js";
import { type FaceProbes, faceProbes } from "./frame.js";
import { type Layout, layoutOf, peakOf, weightsOf } from "./layout.js";
import { freedVariance, searchLeaks } from "./leak-search.js";
import { turned } from "./placement.js";
import { fieldOfSolution } from "./reconstruct.js";
import { ApertureSystem, type Projection, type Solution, type Sources } from "./system.js";
import type { Viewpoint } from "./viewpoint.js";

/** How far a board lay from where it was taken to lie, in metres and radians. */
export interface Correction {
  /** Of its centre. */
  readonly shift: Point;
  /** About its centre, anticlockwise. */
  readonly turn: number;
  /** How much further from the copper the probe was. */
  readonly lift: number;
}

/** The probes' own move in the face's frame, in scan heights: x, y, and the turn as an arc at the board's corner. */
type Move = readonly number[];

/** Enough to place a board, and few enough for a dozen factorisations. */
const POINTS = 1400;
/** The noise floor assumed in each stage: a high one smooths the misfit, so that the first steps do not stall. */
const FLOORS = [0.02, 0.004, 0.001];
const MOST_ROUNDS = 12;
/** In scan heights. */
const STEPS = { settled: 0.012, longest: 0.3, furthest: 1.2 };
/** The share of an unplated via's variance that every via may have, so that a leak does not pull on the fit. */
const MAY_LEAK = 0.1;
/**
 * In scan heights: the likelihood is tried this far either side of where it should peak, which on full-wave scans is
 * `bias` above the true height, give or take `doubt`. A strong leak gives the height to within `leakDoubt`.
 */
const LIFT = { trial: 0.13, bias: 0.11, doubt: 0.06, leakDoubt: 0.02, most: 0.15 };

/** How the field of some sources changes as the probes move, seen through a system. */
function slopeOf(system: ApertureSystem, sources: Sources, probesAt: (nudge: number) => FaceProbes): Projection {
  const nudge = 1e-3;
  const [here, there] = [0, nudge].map((by) => fieldOfSolution(system.layout, system.frequency, sources, probesAt(by)));
  return system.project(there.map((value, i) => (value - here[i]) / nudge));
}

class Search {
  private readonly model: FaceModel;
  private readonly probes: FaceProbes;
  private readonly values: ComplexVector;
  readonly radius: number;
  move: Move = [0, 0, 0];
  /** In scan heights. */
  lift = 0;

  constructor(model: FaceModel, { probes, values }: Readings) {
    this.model = model;
    this.probes = faceProbes(model.frame, probes);
    this.values = scaled(values, [1 / peakOf(values), 0]);
    this.radius = model.frame.board.outline.reduce((most, [x, y]) => Math.max(most, Math.hypot(x, y)), 0);
  }

  private probesAt([x, y, arc]: Move, lift: number): FaceProbes {
    const { height } = this.model;
    const angle = (arc * height) / this.radius;
    const [points, directions] = [this.probes.points.slice(), this.probes.directions.slice()];
    for (let at = 0; at < points.length; at += 3) {
      const [u, v] = turned([points[at], points[at + 1]], angle);
      points.set([u + x * height, v + y * height, points[at + 2] + lift * height], at);
    }
    for (let at = 0; at < directions.length; at += 3)
      directions.set(turned([directions[at], directions[at + 1]], angle), at);
    return { ...this.probes, points, directions };
  }

  private fit(channel: Channel): Solution {
    const [leaks] = this.model.leaks;
    return fitChannel(channel, (hole) => MAY_LEAK * (leaks[3 * hole] + leaks[3 * hole + 2] || 0));
  }

  private withChannel<T>(layout: Layout, floor: number, lift: number, use: (channel: Channel) => T): T {
    const placed = { ...layout, probes: this.probesAt(this.move, lift) };
    const system = new ApertureSystem(placed, this.model.excitation.frequencies[0], weightsOf(layout, floor), {
      cache: false,
    });
    const result = use(channelOf(system, this.values));
    system.release();
    return result;
  }

  private layout(): Layout {
    return layoutOf(this.model, this.probesAt(this.move, this.lift));
  }

  /** One Gauss-Newton step on the misfit that is left when the sources are fitted anew for every move. */
  private step(channel: Channel): number[] {
    const { system } = channel;
    const solution = this.fit(channel);
    const slopes = this.move.map((part, axis) =>
      slopeOf(system, solution, (nudge) => this.probesAt(this.move.with(axis, part + nudge), this.lift)),
    );
    const unexplained = slopes.map((projection) => this.fit({ ...channel, projection }).residual);
    const curvature = new Matrix(slopes.map(({ data }) => unexplained.map((rest) => innerProduct(data, rest)[0])));
    const gradient = Matrix.columnVector(slopes.map(({ data }) => innerProduct(data, solution.residual)[0]));
    return solve(curvature, gradient, true).to1DArray();
  }

  /** Steps until a step is shorter than `enough`. False if that does not happen within reach. */
  slide(floor: number, enough: number): boolean {
    const layout = this.layout();
    let before: Move | undefined;
    for (let round = 0; round < MOST_ROUNDS && this.move.every((part) => Math.abs(part) < STEPS.furthest); round++) {
      const step = this.withChannel(layout, floor, this.lift, (channel) => this.step(channel));
      const length = Math.hypot(...step);
      // Short steps fall short by a steady ratio, so every second one jumps to where their series ends.
      const boosts = step.map((part, axis) =>
        before ? 1 / (1 - Math.min(0.6, Math.max(0, part / before[axis] || 0))) : 1,
      );
      this.move = this.move.map((part, axis) => part + boosts[axis] * step[axis] * Math.min(1, STEPS.longest / length));
      before = before || length > STEPS.longest / 2 ? undefined : step;
      if (length < enough) return true;
    }
    return false;
  }

  /**
   * Nearer sources can always explain a scan, so the misfit says nothing of the height. The marginal likelihood does,
   * as it also charges for the fine detail that nearer sources would have shown.
   */
  findLift(floor: number): void {
    const layout = this.layout();
    const [low, middle, high] = [-1, 0, 1].map((side) =>
      this.withChannel(
        layout,
        floor,
        LIFT.bias + side * LIFT.trial,
        (channel) =>
          innerProduct(channel.projection.data, this.fit(channel).residual)[0] + channel.system.logDeterminant,
      ),
    );
    const curvature = low - 2 * middle + high;
    if (curvature > 0)
      this.lift = Math.min(LIFT.most, Math.max(-LIFT.most, (LIFT.trial * (low - high)) / (2 * curvature)));
  }

  /** A leak is a point source at a known place, so its width tells the height better than the edges do. */
  refineLift(floor: number): void {
    const { leaks, frame, height } = this.model;
    this.lift += this.withChannel(this.layout(), floor, this.lift, (channel) => {
      const { system } = channel;
      const { found } = withWorkspace((space) =>
        searchLeaks([{ ...channelEquations(space, channel), prior: leaks[0] }], frame.board.vias, height),
      );
      const withLeaks = (projection: Projection): Solution =>
        fitChannel({ ...channel, projection }, (hole) => freedVariance(leaks[0], found, hole));
      const { amplitudes, moments, residual } = withLeaks(channel.projection);
      const alone = {
        amplitudes: amplitudes.fill(0),
        moments: moments.map((value, i) => (found.includes(i >> 2) ? value : 0)),
      };
      const slope = slopeOf(system, alone, (nudge) => this.probesAt(this.move, this.lift + nudge));
      const information = 2 * innerProduct(slope.data, withLeaks(slope).residual)[0];
      const doubt = LIFT.doubt ** 2;
      return (2 * innerProduct(slope.data, residual)[0] * doubt) / (1 + information * (doubt + LIFT.leakDoubt ** 2));
    });
  }
}

export function notConverged(): InputError {
  return new InputError(
    "the registration did not converge: no nearby placing of the board explains the scan",
    "Check that the scan is of this design and face, and give --fiducial for a board that lay more than half the scan height off.",
  );
}

/** Finds the board from the scan's middle frequency: the field is sharp only at the copper's edges. */
export function register({ board, face, height, maps }: Viewpoint): Correction {
  const map = maps[maps.length >> 1];
  const count = map.points.length / 3;
  // The golden ratio spreads the kept points evenly, whatever the length of the grid's rows.
  const kept = Array.from({ length: count }, (_, i) => i).filter((i) => ((i * 0.618033988749895) % 1) * count < POINTS);
  const model = faceModel(board, face, height, [map.frequency]);
  const search = new Search(model, readingsOf(selectPoints(map, kept)));
  const finest = FLOORS[FLOORS.length - 1];
  const roughly = FLOORS.every((floor) => search.slide(floor, STEPS.longest / 2));
  if (roughly) search.findLift(finest);
  if (!roughly || !search.slide(finest, STEPS.settled)) throw notConverged();
  search.refineLift(finest);
  // The probes moved by a turn and then a shift, so the board moved by the inverse.
  const [x, y, arc] = search.move.map((part) => part * height);
  const turn = -arc / search.radius;
  return { shift: turned([-x, -y], turn - model.frame.angle), turn, lift: search.lift * height };
}
