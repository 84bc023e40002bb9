import { greatest, mean, min, range } from "d3-array";
import type { Board, Face } from "../board/board.js";
import { footprintsOf } from "../diagnosis/fit/footprints.js";
import { commonLevel, type ProbeLayout, probeLayout, weightsOf } from "../diagnosis/fit/layout.js";
import { sourceMatrices, tileSources } from "../diagnosis/fit/tile-factors.js";
import { type ExpectedLeak, expectedLeaks } from "../diagnosis/sources/expected-leaks.js";
import { type FaceModel, faceModel } from "../diagnosis/sources/face-model.js";
import { FAULTS, leakPrior } from "../diagnosis/sources/faults.js";
import { type FaceProbes, faceProbes } from "../diagnosis/sources/frame.js";
import { PATTERNS } from "../diagnosis/sources/hole-sources.js";
import type { Priors } from "../diagnosis/sources/priors.js";
import { withWorkspace } from "../numerics/kernels/arena.js";
import { type RealMatrix, realMatrix } from "../numerics/linalg/matrix.js";
import { multiply } from "../numerics/linalg/product.js";
import { joined } from "../numerics/linalg/vector.js";
import { factorWithNoise, posteriorCovariance } from "../numerics/linear-model.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { candidateProbes } from "./candidates.js";
import { chooseInSteps, type ReadingPrior } from "./greedy.js";
import { spreadPoints } from "./spread.js";
import type { Candidates } from "./strategy.js";

/** The noise floor, as a share of the scan's level, that the points are chosen for. */
const NOISE_FLOOR = 3e-3;
/** In scan heights from a via: gaps widen from here on. */
const NEAR = 1.5;

/** L with L·Lᵀ the covariance of an open via's patterns over the frequencies. Half a barrel shows least at the edges. */
function leakFactor(via: ExpectedLeak, priors: Priors): RealMatrix {
  const each = via.drives.map((_, f) => leakPrior(via, f, FAULTS.halfBarrel, [0, 0], priors).covariance);
  const values = Float64Array.from(each[0], (_, at) => mean(each, (covariance) => covariance[at]) as number);
  // A capped or idle via has patterns of no variance.
  const ridge = 1e-12 * Math.max(...values) || 1e-200;
  return factorWithNoise({ rows: PATTERNS, columns: PATTERNS, values }, ridge);
}

/** What every probe reads, in units of its noise, of sources with unit variance: the leaks, then the nuisance sources. */
function sourceMatrix(model: FaceModel, probes: FaceProbes, layout: ProbeLayout, priors: Priors): RealMatrix {
  const everywhere = { min: [-Infinity, -Infinity], max: [Infinity, Infinity] } as const;
  const sources = tileSources(model, probes, everywhere, priors);
  const weights = weightsOf(layout, NOISE_FLOOR, priors);
  const expected = expectedLeaks(
    model.excitation,
    layout.levels.map(() => 1),
  );
  return withWorkspace((space) => {
    const [nuisance, { rows, values }] = sourceMatrices(space, model, sources, weights, commonLevel(layout.levels));
    const width = PATTERNS * rows;
    const leaks = new Float64Array(width * expected.length);
    for (const [i, via] of sources.vias.entries()) {
      const patterns = { rows, columns: PATTERNS, values: values.subarray(width * i, width * (i + 1)) };
      leaks.set(multiply(patterns, leakFactor(expected[via], priors)).values, width * via);
    }
    return { rows, columns: leaks.length / rows + nuisance.columns, values: joined([leaks, nuisance.values]) };
  });
}

/** Some rows of a matrix, below `blank` rows of zeros. */
function selectRows({ rows, columns, values }: RealMatrix, wanted: readonly number[], blank = 0): RealMatrix {
  const result = realMatrix(blank + wanted.length, columns);
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < wanted.length; i++) result.values[blank + i + j * result.rows] = values[wanted[i] + j * rows];
  }
  return result;
}

/** What the source model of a design expects of every candidate, before any is read. */
export class LeakSurvey {
  private readonly positions: Float64Array;
  private readonly model: FaceModel;
  private readonly probes: FaceProbes;
  /** For each reading its candidate, and for each candidate its readings. */
  private readonly pointIndex: Int32Array;
  private readonly rowsAt: number[][];
  private readonly sources: RealMatrix;
  /** The relative gap wanted about each candidate: least over the vias, and over the feeds, by which a scan is scaled. */
  private readonly spacing: Float64Array;

  /** The candidates read H alone, and `guide` is as `asGuide` gives it. */
  constructor(candidates: Candidates, guide: Board, face: Face, height: number, priors: Priors) {
    this.positions = cartesianPoints(candidates);
    this.model = faceModel(guide, face, height, candidates.frequencies);
    this.rowsAt = Array.from({ length: this.positions.length / 3 }, (): number[] => []);
    const { probes, pointIndex } = candidateProbes(candidates, [...this.rowsAt.keys()]);
    for (const [row, point] of pointIndex.entries()) this.rowsAt[point].push(row);
    this.pointIndex = pointIndex;
    this.probes = faceProbes(this.model.frame, probes);
    const layout = probeLayout(this.model, this.probes);
    this.sources = sourceMatrix(this.model, this.probes, layout, priors);
    this.spacing = Float64Array.from(this.rowsAt, ([row]) => {
      const point = this.probes.pointOf[row];
      const [x, y] = this.probes.points.subarray(3 * point);
      const nearest = min(this.model.frame.board.vias, (via) => Math.hypot(via.x - x, via.y - y)) as number;
      return Math.sqrt(Math.min(Math.max(1, nearest / (NEAR * height)), 1 / layout.feeds[point]));
    });
  }

  /** `count` candidates that are spread by distance alone, and then those that a via lacks to be passed on every side. */
  outline(count: number): number[] {
    const taken = new Set(spreadPoints(this.positions, [], count, this.spacing));
    for (const { rows, sides, weights } of footprintsOf(this.model.frame, this.probes, this.model.height)) {
      for (let side = 0b10000; side > 0; side >>= 1) {
        const serving = range(rows.length).filter((i) => sides[i] & side);
        if (serving.length === 0 || serving.some((i) => taken.has(this.pointIndex[rows[i]]))) continue;
        taken.add(this.pointIndex[rows[greatest(serving, (i) => weights[i]) as number]]);
      }
    }
    return [...taken];
  }

  /** `count` more candidates, best first, that remove most of the variance of the leaks. Each via's counts by its stake. */
  mostTelling(known: readonly number[], count: number, stakes: readonly number[]): number[] {
    const { sources, rowsAt } = this;
    const goals = PATTERNS * stakes.length;
    return chooseInSteps(this.positions, this.spacing, known, count, (taken, shortlist): ReadingPrior => {
      const [takenRows, offered] = [taken, shortlist].map((points) => points.flatMap((point) => rowsAt[point]));
      // The leaks join the readings as rows that each read one of them.
      const wanted = selectRows(sources, offered, goals);
      for (let goal = 0; goal < goals; goal++)
        wanted.values[goal * (wanted.rows + 1)] = Math.sqrt(stakes[Math.floor(goal / PATTERNS)]);
      const joint = posteriorCovariance(selectRows(sources, takenRows), wanted, 1);
      const readings = { ...joint, columns: offered.length, values: joint.values.subarray(goals * joint.rows) };
      return {
        covariance: selectRows(readings, range(goals, joint.rows)),
        crossCovariance: selectRows(readings, range(goals)),
        noise: 1,
        pointIndex: Int32Array.from(shortlist.flatMap((point, place) => rowsAt[point].map(() => place))),
      };
    });
  }
}
