import { mean, range } from "d3-array";
import type { Board } from "../board/board.js";
import { commonLevel, type ProbeLayout, probeLayout, weightsOf } from "../diagnosis/fit/layout.js";
import { sourceMatrices, tileSources } from "../diagnosis/fit/tile-factors.js";
import { asGuide } from "../diagnosis/guide/as-guide.js";
import { sideOf } from "../diagnosis/placement/placed-scan.js";
import { expectedLeaks } from "../diagnosis/sources/expected-leaks.js";
import { type FaceModel, faceModel } from "../diagnosis/sources/face-model.js";
import { FAULTS, leakPrior } from "../diagnosis/sources/faults.js";
import { type FaceProbes, faceProbes } from "../diagnosis/sources/frame.js";
import { PATTERNS } from "../diagnosis/sources/hole-sources.js";
import { INITIAL_PRIORS } from "../diagnosis/sources/priors.js";
import { type Workspace, withWorkspace } from "../numerics/kernels/arena.js";
import { type RealMatrix, realMatrix } from "../numerics/linalg/matrix.js";
import { joined } from "../numerics/linalg/vector.js";
import { posteriorCovariance } from "../numerics/linear-model.js";
import { InputError } from "../runtime/errors.js";
import { option } from "../runtime/option-names.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { candidateProbes } from "./candidates.js";
import { chooseInSteps, type ReadingPrior } from "./greedy.js";
import { spreadPoints } from "./spread.js";
import type { Candidates, Strategy } from "./strategy.js";

/** The noise floor, as a share of the peak, that the points are chosen for. */
const NOISE_FLOOR = 1e-3;
/** The leaks worth telling apart, as a share of an unplated via's. Stronger ones are found with any points. */
const FAINT = 0.3;
/** This share of the budget is spread by distance alone, against all that the model does not know. */
const SPREAD_SHARE = 0.4;

/** What every probe reads, in units of its noise, of sources with unit variance: faint leaks, then the nuisance sources. */
function sourceMatrix(space: Workspace, model: FaceModel, probes: FaceProbes, layout: ProbeLayout): RealMatrix {
  const everywhere = { min: [-Infinity, -Infinity], max: [Infinity, Infinity] } as const;
  const sources = tileSources(model, probes, everywhere, INITIAL_PRIORS);
  const weights = weightsOf(layout, NOISE_FLOOR, INITIAL_PRIORS);
  const level = commonLevel(layout.levels);
  const [nuisance, { rows, values }] = sourceMatrices(space, model, sources, weights, level);
  const expected = expectedLeaks(
    model.excitation,
    layout.levels.map(() => FAINT),
  );
  // Each via's patterns, mixed by the Cholesky factor of the covariance of its hole's moment over the frequencies.
  const leaks = new Float64Array(2 * rows * expected.length);
  for (const [i, via] of sources.vias.entries()) {
    const covariances = layout.levels.map((_, f) =>
      leakPrior(expected[via], f, FAULTS.unplated, [0, 0], INITIAL_PRIORS),
    );
    const [xx, xy, yy] = [0, 1, PATTERNS + 1].map(
      (at) => mean(covariances, ({ covariance }) => covariance[at]) as number,
    );
    const [a, b] = [Math.sqrt(xx), xy / Math.sqrt(xx) || 0];
    const c = Math.sqrt(Math.max(0, yy - b * b));
    for (let row = 0; row < rows; row++) {
      const [x, y] = [values[PATTERNS * i * rows + row], values[(PATTERNS * i + 1) * rows + row]];
      leaks[2 * i * rows + row] = a * x + b * y;
      leaks[(2 * i + 1) * rows + row] = c * y;
    }
  }
  return { rows, columns: leaks.length / rows + nuisance.columns, values: joined([leaks, nuisance.values]) };
}

/** Some rows of a matrix, below `blank` rows of zeros. */
function selectRows({ rows, columns, values }: RealMatrix, wanted: readonly number[], blank = 0): RealMatrix {
  const result = realMatrix(blank + wanted.length, columns);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < wanted.length; i++) result.values[blank + i + j * result.rows] = values[wanted[i] + j * rows];
  }
  return result;
}

/** The first `goals` sources are what matters. They join the readings as rows that each read one of them. */
function priorOf(
  sources: RealMatrix,
  goals: number,
  taken: number[],
  offered: number[],
): Omit<ReadingPrior, "pointIndex"> {
  const wanted = selectRows(sources, offered, goals);
  for (let goal = 0; goal < goals; goal++) wanted.values[goal * (wanted.rows + 1)] = 1;
  const joint = posteriorCovariance(selectRows(sources, taken), wanted, 1);
  const readings = { ...joint, columns: offered.length, values: joint.values.subarray(goals * joint.rows) };
  const covariance = selectRows(readings, range(goals, joint.rows));
  return { covariance, crossCovariance: selectRows(readings, range(goals)), noise: 1 };
}

/** Gaps are narrowest over the vias, and over the strong field of the feeds, by which a scan is scaled. */
function spacingOver(
  model: FaceModel,
  probes: FaceProbes,
  { feeds }: ProbeLayout,
  pointIndex: Int32Array,
  count: number,
): Float64Array {
  const { height, frame } = model;
  const spacing = new Float64Array(count).fill(Number.MAX_VALUE);
  pointIndex.forEach((candidate, row) => {
    const [x, y] = probes.points.subarray(3 * probes.pointOf[row]);
    const nearest = frame.board.vias.reduce((least, via) => Math.min(least, Math.hypot(via.x - x, via.y - y)), 1);
    spacing[candidate] = Math.min(
      Math.sqrt(Math.max(1, nearest / (1.5 * height))),
      0.6 / feeds[probes.pointOf[row]] ** 0.5,
    );
  });
  return spacing;
}

/**
 * Takes the points that remove most of the copper-aware model's uncertainty about the vias' leaks, once the feeds, the
 * edges and the room have explained what they can. That follows from the design alone, so the whole budget is one
 * batch, and every board of a design gets the same points, as golden scans and batches need.
 */
export function viaStrategy(candidates: Candidates, board: Board, budget: number): Strategy {
  const { hx, hy, hz } = candidates.components;
  if (!hx && !hy) throw new InputError("the pool has no tangential H", "Boards are diagnosed from hx and hy.");
  if (board.vias.length === 0)
    throw new InputError("the board has no vias", `Check its drill data, or use ${option("box")}.`);
  const magnetic = { ...candidates, components: { ...(hx && { hx }), ...(hy && { hy }), ...(hz && { hz }) } };
  const positions = cartesianPoints(candidates);
  const { face, height } = sideOf(board, positions);

  return ({ chosen }) => {
    const model = faceModel(asGuide(board), face, height, candidates.frequencies);
    const rowsAt = Array.from({ length: positions.length / 3 }, (): number[] => []);
    const { probes, pointIndex } = candidateProbes(magnetic, [...rowsAt.keys()]);
    for (const [row, point] of pointIndex.entries()) rowsAt[point].push(row);
    const local = faceProbes(model.frame, probes);
    const layout = probeLayout(model, local);
    const sources = withWorkspace((space) => sourceMatrix(space, model, local, layout));
    const spacing = spacingOver(model, local, layout, pointIndex, rowsAt.length);

    const spread = spreadPoints(positions, chosen, Math.round(SPREAD_SHARE * budget) - chosen.length, spacing);
    const known = [...chosen, ...spread];
    const rest = chooseInSteps(positions, spacing, known, budget - known.length, (taken, shortlist) => {
      const [takenRows, offeredRows] = [taken, shortlist].map((points) => points.flatMap((point) => rowsAt[point]));
      const places = Int32Array.from(shortlist.flatMap((point, place) => rowsAt[point].map(() => place)));
      return { ...priorOf(sources, 2 * board.vias.length, takenRows, offeredRows), pointIndex: places };
    });
    return [...spread, ...rest];
  };
}
