import { Matrix, solve } from "ml-matrix";
import type { Point } from "../board/board.js";
import type { ComplexVector } from "../linalg/matrix.js";
import { innerProduct, scaled } from "../linalg/vector.js";
import { readingsOf } from "../scan/readings.js";
import { selectPoints } from "../scan/select.js";
import { InputError } from "../system/errors.js";
import { channelOf, fitChannel } from "./channel.js";
import { faceModel } from "./face-model.js";
import { type FaceProbes, faceProbes } from "./frame.js";
import { type Layout, layoutOf, peakOf, weightsOf } from "./layout.js";
import { turned } from "./placement.js";
import { fieldOfSolution } from "./reconstruct.js";
import { ApertureSystem } from "./system.js";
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

/** The probes' own move in the face's frame, all in scan heights: x, y, the turn at the board's corner, and z. */
type Move = readonly number[];

export const REGISTRATION = {
  points: 1400,
  /** The noise floor assumed in each round: a high one smooths the misfit, so that the first steps do not stall. */
  floors: [0.02, 0.004, 0.001],
  rounds: 16,
  /** In scan heights. */
  settled: 0.008,
  longestStep: 0.3,
  furthest: 1.2,
  /** The share of an unplated via's variance that every via may have, so that a leak does not pull on the fit. */
  leak: 0.1,
  /** The model is built for a probe this much lower than stated, so that its own coarseness favours no height. */
  fineness: 0.8,
  /** Nearer sources explain a scan with less current, so the fit ends this much too low on full-wave scans. */
  pull: 0.05,
};

function moved(probes: FaceProbes, [x, y, arc, z]: Move, height: number, radius: number): FaceProbes {
  const angle = (arc * height) / radius;
  const [points, directions] = [probes.points.slice(), probes.directions.slice()];
  for (let at = 0; at < points.length; at += 3) {
    const [u, v] = turned([points[at], points[at + 1]], angle);
    points.set([u + x * height, v + y * height, points[at + 2] + z * height], at);
  }
  for (let at = 0; at < directions.length; at += 3)
    directions.set(turned([directions[at], directions[at + 1]], angle), at);
  return { ...probes, points, directions };
}

/** One Gauss-Newton step on the misfit that is left when the sources are fitted anew for every move. */
function stepFrom(
  move: Move,
  layout: Layout,
  values: ComplexVector,
  floor: number,
  probesAt: (move: Move) => FaceProbes,
): number[] {
  const { leaks, excitation } = layout.model;
  const system = new ApertureSystem(layout, excitation.frequencies[0], weightsOf(layout, floor), { cache: false });
  const channel = channelOf(system, values);
  const mayLeak = (hole: number): number => REGISTRATION.leak * (leaks[0][3 * hole] + leaks[0][3 * hole + 2] || 0);
  const solution = fitChannel(channel, mayLeak);
  const fieldAt = (at: Move): ComplexVector => fieldOfSolution(layout, system.frequency, solution, probesAt(at));
  const [here, nudge] = [fieldAt(move), 1e-3];
  const slopes = move.map((_, axis) =>
    system.project(fieldAt(move.with(axis, move[axis] + nudge)).map((value, i) => (value - here[i]) / nudge)),
  );
  const unexplained = slopes.map((projection) => fitChannel({ ...channel, projection }, mayLeak).residual);
  system.release();
  const curvature = new Matrix(slopes.map(({ data }) => unexplained.map((rest) => innerProduct(data, rest)[0])));
  const gradient = Matrix.columnVector(slopes.map(({ data }) => innerProduct(data, solution.residual)[0]));
  return solve(curvature, gradient, true).to1DArray();
}

/** Finds the board from the scan's middle frequency: the field is sharp only at the copper's edges. */
export function register({ board, face, height, maps }: Viewpoint): Correction {
  const map = maps[maps.length >> 1];
  const count = map.points.length / 3;
  // The golden ratio spreads the kept points evenly, whatever the length of the grid's rows.
  const kept = Array.from({ length: count }, (_, i) => i).filter(
    (i) => ((i * 0.618033988749895) % 1) * count < REGISTRATION.points,
  );
  const readings = readingsOf(selectPoints(map, kept));
  const values = scaled(readings.values, [1 / peakOf(readings.values), 0]);
  const model = faceModel(board, face, REGISTRATION.fineness * height, [map.frequency]);
  const probes = faceProbes(model.frame, readings.probes);
  const radius = model.frame.board.outline.reduce((most, [x, y]) => Math.max(most, Math.hypot(x, y)), 0);
  const probesAt = (move: Move): FaceProbes => moved(probes, move, height, radius);
  const { floors, rounds, settled, longestStep, furthest } = REGISTRATION;

  let move: Move = [0, 0, 0, 0];
  let before: Move | undefined;
  let [stage, layout] = [0, layoutOf(model, probes)];
  for (let round = 0; round < rounds && move.every((part) => Math.abs(part) < furthest) && move[3] > -0.5; round++) {
    const step = stepFrom(move, { ...layout, probes: probesAt(move) }, values, floors[stage], probesAt);
    const length = Math.hypot(...step);
    // The steps fall short by a steady ratio, so every second one jumps to where their series ends.
    const boosts = step.map((part, axis) =>
      before ? 1 / (1 - Math.min(0.7, Math.max(0, part / before[axis] || 0))) : 1,
    );
    move = move.map((part, axis) => part + boosts[axis] * step[axis] * Math.min(1, longestStep / length));
    before = stage === floors.length - 1 && !before ? step : undefined;
    if (process.env.DEBUG_REG) console.log(stage, move.map((m) => (m * height * 1000).toFixed(3)).join(" "));
    if (stage < floors.length - 1) {
      if (length < longestStep / 2) [stage, layout] = [stage + 1, layoutOf(model, probesAt(move))];
    } else if (length < settled) {
      // The probes moved by a turn and then a shift, so the board moved by the inverse.
      const turn = (-move[2] * height) / radius;
      const shift = turned([-move[0] * height, -move[1] * height], turn - model.frame.angle);
      return { shift, turn, lift: (move[3] + REGISTRATION.pull) * height };
    }
  }
  throw new InputError(
    "the registration did not converge: no nearby placing of the board explains the scan",
    "Check that the scan is of this design and face, and give --fiducial for a board that lay more than half the scan height off.",
  );
}
