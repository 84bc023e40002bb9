import { isDeepStrictEqual } from "node:util";
import { median, range, sum } from "d3-array";
import type { Point } from "../board/board.js";
import { distance } from "../board/polygon.js";
import { realMatrix } from "../numerics/linalg/matrix.js";
import { cartesianPoints } from "../scan/coordinates.js";
import { geometryOf } from "../scan/grid.js";
import { estimateNoise, MEDIAN_POWER } from "../scan/noise-floor.js";
import { componentsOf, type FieldMap } from "../scan/scan.js";
import { selectPoints } from "../scan/select.js";
import { plainFaults } from "./bench/bad-readings.js";
import { type BenchFit, fitBench } from "./bench/bench-fit.js";
import { benchTerms, type Term } from "./bench/terms.js";
import { type Band, bandsOf, columnOf, type Fields } from "./fit/band.js";
import { levelOf } from "./fit/layout.js";
import { type Geometry, Setup, type SourceModel } from "./fit/source-model.js";
import { costOf } from "./fit-quality.js";
import { fitMagnitudes } from "./magnitudes/retrieval.js";
import type { PlacedScan } from "./placement/placed-scan.js";
import { centreOfBoard, type Pose, placePoint, placeProbes, undone } from "./placement/pose.js";
import { heightAbove } from "./sources/frame.js";
import { type Priors, withoutSlack } from "./sources/priors.js";

/** How one band of a scan is explained by the sources and the bench. */
export interface BandFit extends BenchFit {
  readonly band: Band;
  readonly model: SourceModel;
  /** For each frequency, the scan's level in its own unit. The fit is of the scan divided by that. */
  readonly levels: readonly number[];
  /** For each frequency, the power of the noise against what the model's weights assume. */
  readonly noise: readonly number[];
}

export interface ScanFit {
  readonly placed: PlacedScan;
  readonly hasPhase: boolean;
  readonly bands: readonly BandFit[];
  /** Where the board lay, if that was looked for. The model stands at `placed.pose`, which is near it. */
  readonly found?: Pose;
}

export interface FitOptions extends Pick<Geometry, "tileReadings"> {
  readonly priors: Priors;
  /** The loop's diameter, in metres. */
  readonly probeSize?: number;
  /** Whether to build a model for where each board lay, however little it was off. */
  readonly register?: boolean;
  /** The names of the bench's terms to fit, if not all. */
  readonly terms?: readonly string[];
}

/** The noise floors that a model can be weighted for lie this factor apart, so that a batch nearly always shares one. */
const FLOORS = { lowest: 1.25e-3, factor: 2.5, count: 5 };
/** The fit is repeated with other weights if the noise turns out to be this many times stronger or weaker. */
const LEEWAY = 2.2;
/**
 * The nuisance sources take up part of a misplacement, and the terms see only the share `seen` of it on full-wave scans.
 * They see it best under weights for a high noise `floor`, which hide the errors of the slopes. A board that lies further
 * off than `furthest` gets a new model, at a multiple of `step`. Both are in scan heights.
 */
const PLACING = {
  floor: 0.05,
  seen: { plain: 0.5, feeds: 0.75 },
  rounds: 8,
  usual: { furthest: 0.27, step: 0.2 },
  exact: { furthest: 0.05, step: 0.04 },
};
/** Unless more is asked for, a large board is placed by the readings within so many scan heights of its driven port. */
const PLACING_REACH = { points: 4000, heights: 12 };
/** A turn is tried as an arc of so many scan heights at the board's corner, with weights for this noise floor. */
const [TURN_TRIAL, TURN_FLOOR] = [0.45, 0.008];
const FEWEST_TO_PLACE = 100;
const PLACING_TERMS = ["x", "y", "turn", "gain 2"];
/** Set-ups are kept in memory up to about this many readings in all, and those of the last scan always. */
const KEPT_READINGS = 40_000;

function offeredFloor(floor: number): number {
  const steps = Math.round(Math.log(floor / FLOORS.lowest) / Math.log(FLOORS.factor)) || 0;
  return FLOORS.lowest * FLOORS.factor ** Math.max(0, Math.min(FLOORS.count - 1, steps));
}

/** The noise floor as a share of the level, without any fit. Undefined if the points lie on no grid. */
function guessFloor({ maps }: Band, levels: readonly number[], hasPhase: boolean): number | undefined {
  const middle = maps.length >> 1;
  const { grid } = geometryOf(maps[middle]);
  const noise = grid && median(componentsOf(maps[middle]), ([, values]) => estimateNoise(grid, values, hasPhase));
  return noise && (noise * (hasPhase ? 1 : Math.SQRT2)) / levels[middle];
}

/** For each frequency, the mean squared residual over the board, which glitches and poorly fitted places hardly move. */
function noiseOf({ freedom, setup }: SourceModel, { residual, faults }: BenchFit, hasPhase: boolean): number[] {
  const { depths } = setup.expected;
  return Array.from({ length: residual.stitched.columns / 2 }, (_, f) => {
    const [re, im] = [0, 1].map((part) => columnOf(residual.stitched, 2 * f + part));
    const powers = re.map((value, row) =>
      faults[row] || depths[row] < 0 ? Number.NaN : (value ** 2 + im[row] ** 2) / freedom[row],
    );
    return (median(powers) ?? 1) / MEDIAN_POWER[hasPhase ? "complex" : "real"];
  });
}

/** Fits scans of one design. The set-ups of the last few grids are kept, and no result depends on which. */
export class ScanFitter {
  readonly options: FitOptions;
  /** Fits of golden scans with phase, from which a scan without it can start. */
  readonly goldenFits: BandFit[] = [];
  private placer?: ScanFitter;
  private kept: { readonly setup: Setup; readonly points: Int32Array; readonly terms: readonly Term[] }[] = [];

  constructor(options: FitOptions) {
    this.options = options;
  }

  private setupFor({ board, face, height, pose }: PlacedScan, band: Band): { setup: Setup; terms: readonly Term[] } {
    const { priors, probeSize, tileReadings } = this.options;
    const { frequencies, components, points } = band;
    const probes = placeProbes(board, undone(pose), band.probes);
    const centre = centreOfBoard(board);
    const places = band.probes.positions.map(
      (value, i) =>
        (i % 3 === 2 ? heightAbove(board, face, probes.positions[i]) : value - centre[i % 3] - pose.shift[i % 3]) /
        height,
    );
    const geometry: Geometry = { board, face, height, frequencies, components, probes, places, priors, tileReadings };
    const known = this.kept.find((entry) =>
      isDeepStrictEqual([entry.setup.geometry, entry.points], [geometry, points]),
    );
    const entry = known ?? {
      setup: new Setup(geometry),
      points,
      terms: benchTerms(band, places, probeSize && probeSize / 2 / height),
    };
    this.kept = [entry, ...this.kept.filter((other) => other !== entry)];
    return entry;
  }

  private fitBand(
    placed: PlacedScan,
    band: Band,
    hasPhase: boolean,
    floor?: number,
    only?: readonly string[],
  ): BandFit {
    const { setup, terms: all } = this.setupFor(placed, band);
    const terms = all.filter(({ name }) => (only ?? this.options.terms)?.includes(name) ?? true);
    const faults = plainFaults(band, hasPhase);
    const readings: Fields = realMatrix(band.values.rows, band.values.columns);
    const levels = band.frequencies.map((_, f) => {
      const parts = [0, 1].map((part) => columnOf(band.values, 2 * f + part));
      const [re, im] = parts;
      const level = levelOf(
        re.map((value, row) => Math.sqrt(value ** 2 + im[row] ** 2)),
        setup.expected.depths,
      );
      for (const [p, part] of parts.entries()) columnOf(readings, 2 * f + p).set(part.map((value) => value / level));
      return level;
    });
    const fitAt = (assumed: number): BandFit => {
      const model = setup.modelFor(assumed);
      const withPhases = (fields: Fields): BenchFit => fitBench(model, terms, fields, faults);
      const fit = hasPhase
        ? withPhases(readings)
        : fitMagnitudes(model, readings, faults, withPhases, this.phasesFor(setup));
      return { ...fit, band, model, levels, noise: noiseOf(model, fit, hasPhase) };
    };
    if (floor !== undefined) return fitAt(floor);
    const first = fitAt(offeredFloor(guessFloor(band, levels, hasPhase) ?? 0));
    const ratio = Math.sqrt(median(first.noise) as number);
    const better = offeredFloor(first.model.floor * ratio);
    return Math.abs(Math.log(ratio)) > Math.log(LEEWAY) && better !== first.model.floor ? fitAt(better) : first;
  }

  /** A golden board's field, if one with phase was scanned in this set-up. */
  private phasesFor({ geometry }: Setup): Fields | undefined {
    return this.goldenFits.find(({ model }) => isDeepStrictEqual(model.setup.geometry, geometry))?.corrected;
  }

  /** Fits the scan where it is placed. The weights are for the noise `floor`, or else for the one that the scan shows. */
  fitInPlace(placed: PlacedScan, hasPhase: boolean, floor?: number): ScanFit {
    const bands = bandsOf(placed.maps).map((band) => this.fitBand(placed, band, hasPhase, floor));
    this.forgetAllBut(bands.length + 1);
    return { placed, hasPhase, bands };
  }

  private forgetAllBut(needed: number): void {
    while (this.kept.length > needed && sum(this.kept, ({ points }) => points.length) > KEPT_READINGS)
      this.kept.pop()?.setup.release();
  }

  private poseSeenFrom(placed: PlacedScan, isWhole: boolean): Pose {
    const { board, pose, height } = placed;
    const [portX, portY] = placePoint(board.ports[0].from, centreOfBoard(board), pose);
    const nearPort = (map: FieldMap): FieldMap => {
      const points = cartesianPoints(map);
      const isNear = (i: number): boolean =>
        Math.hypot(points[3 * i] - portX, points[3 * i + 1] - portY) < PLACING_REACH.heights * height;
      return selectPoints(map, range(points.length / 3).filter(isNear));
    };
    const maps = isWhole ? placed.maps : placed.maps.map(nearPort);
    if (maps.some(({ points }) => points.length < 3 * FEWEST_TO_PLACE)) return pose;
    const bands = bandsOf(maps);
    const terms = PLACING_TERMS.filter((name) => isWhole || name !== "turn");
    const { estimates, model } = this.fitBand(placed, bands[bands.length >> 1], true, PLACING.floor, terms);
    this.forgetAllBut(bands.length + 1);
    const seen = PLACING.seen[model.setup.showsFeeds ? "feeds" : "plain"];
    const [x, y, turn] = PLACING_TERMS.map((name) => (estimates.get(name)?.values[0][0] ?? 0) / seen);
    // The terms say how the probe was off, so the board was off the other way.
    return { ...pose, turn: pose.turn - turn, shift: [pose.shift[0] - x * height, pose.shift[1] - y * height] };
  }

  /** The slopes hardly show a turn, so the likelihood is tried either side of it, and a parabola laid through. */
  private turnedToFit(placed: PlacedScan, trial: number): PlacedScan {
    const turnedBy = (angle: number): PlacedScan => ({
      ...placed,
      pose: { ...placed.pose, turn: placed.pose.turn + angle },
    });
    const maps = [placed.maps[placed.maps.length >> 1]];
    const [low, middle, high] = [-trial, 0, trial].map((angle) =>
      costOf(this.fitInPlace({ ...turnedBy(angle), maps }, true, TURN_FLOOR)),
    );
    return turnedBy(
      trial * Math.max(-1, Math.min(1, (low - high) / (2 * Math.max(low - 2 * middle + high, Number.MIN_VALUE)))),
    );
  }

  /** Finds where the board lay, moves the model there if that is too far for terms of first order, and fits the scan. */
  fit(given: PlacedScan, hasPhase: boolean): ScanFit {
    if (!hasPhase) return this.fitInPlace(given, hasPhase);
    const { board, height } = given;
    const { furthest, step } = PLACING[this.options.register ? "exact" : "usual"];
    const radius = Math.max(...board.outline.map((corner) => distance(corner, centreOfBoard(board))));
    // x, y, and the turn as an arc at the board's corner, in scan heights.
    const offsets = ({ shift, turn }: Pose): number[] =>
      [shift[0] - given.pose.shift[0], shift[1] - given.pose.shift[1], (turn - given.pose.turn) * radius].map(
        (length) => length / height,
      );
    const isWhole = this.options.register === true || given.maps[0].points.length / 3 < PLACING_REACH.points;
    this.placer ??= this.options.register
      ? new ScanFitter({ priors: withoutSlack(this.options.priors), terms: ["gain 2"] })
      : this;
    let [placed, found] = [given, this.placer.poseSeenFrom(given, isWhole)];
    for (let round = 0; round < PLACING.rounds; round++) {
      const [now, next] = [offsets(placed.pose), offsets(found)];
      if (next.every((offset, i) => Math.abs(offset - now[i]) < furthest)) break;
      const [x, y, arc] = next.map((offset) => height * step * Math.round(offset / step));
      const shift: Point = [given.pose.shift[0] + x, given.pose.shift[1] + y];
      placed = { ...given, pose: { ...given.pose, shift, turn: given.pose.turn + arc / radius } };
      found = this.placer.poseSeenFrom(placed, isWhole);
    }
    // The second pass starts near the valley's middle, where the parabola is unbiased.
    for (let pass = 0; this.options.register && pass < 2; pass++) {
      placed = this.placer.turnedToFit({ ...placed, pose: found }, (TURN_TRIAL * height) / radius);
      found = placed.pose;
    }
    return { ...this.fitInPlace(placed, hasPhase), found };
  }

  /** Frees the factorisations. They are read or built again for the next scan. */
  release(): void {
    for (const { setup } of this.kept.splice(0)) setup.release();
    if (this.placer !== this) this.placer?.release();
  }
}
