import { isDeepStrictEqual } from "node:util";
import { median, sum } from "d3-array";
import { realMatrix } from "../numerics/linalg/matrix.js";
import type { Complex } from "../numerics/linalg/vector.js";
import { medianInPlace } from "../numerics/median.js";
import { cached } from "../runtime/cache.js";
import { rememberLast } from "../runtime/remember.js";
import { geometryOf } from "../scan/grid.js";
import { estimateNoise, MEDIAN_POWER } from "../scan/noise-floor.js";
import { componentsOf, pointSetOf } from "../scan/scan.js";
import { plainFaults } from "./bench/bad-readings.js";
import { type BenchFit, fitBench } from "./bench/bench-fit.js";
import { benchTerms, type SteadyErrors, type Term } from "./bench/terms.js";
import { type Band, bandsOf } from "./fit/band.js";
import { columnOf, type Fields, partsOf, powersOf } from "./fit/fields.js";
import { levelOf } from "./fit/layout.js";
import { Setup, type SetupGeometry } from "./fit/setup.js";
import { modelFor, releaseModels, type SourceModel } from "./fit/source-model.js";
import { fitMagnitudes } from "./magnitudes/retrieval.js";
import { mapsOverBoard, type PlacedScan } from "./placement/placed-scan.js";
import { centreOfBoard, type Pose, placeProbes, undone } from "./placement/pose.js";
import { heightAbove } from "./sources/frame.js";
import type { Priors } from "./sources/priors.js";

/** How one band of a scan is explained by the sources and the bench. */
export interface BandFit extends BenchFit {
  readonly band: Band;
  readonly model: SourceModel;
  /** For each frequency, the scan's level in its own unit. The fit is of the scan divided by that. */
  readonly levels: readonly number[];
  /** For each frequency, the power of the noise against what the model's weights assume. */
  readonly noise: readonly number[];
  /** Of a scan that was compared with others: its readings before what they share was taken off. */
  readonly whole?: Fields;
  /** And for each frequency, what the leaks of those others show of its phase, as `LeakEquations.feeds`. */
  readonly votes?: readonly Complex[];
  /** And what they show of how hard the board is driven, as `driveOf` gives it. */
  readonly drive?: number;
  /** The bench's errors that were fitted. */
  readonly terms: readonly Term[];
}

export interface ScanFit {
  readonly placed: PlacedScan;
  readonly hasPhase: boolean;
  readonly bands: readonly BandFit[];
  /** Where the board lay, if that was looked for. The model stands at `placed.pose`, which is near it. */
  readonly found?: Pose;
}

export interface ScanFitOptions extends Pick<SetupGeometry, "tileReadings"> {
  readonly priors: Priors;
  /** What training learnt of the bench. The fit starts from it, and leans towards it. */
  readonly bench?: SteadyErrors;
  /** The loop's diameter, in metres. */
  readonly probeSize?: number;
  /** Whether to search for every board's pose, and to believe what is found. */
  readonly register?: boolean;
  /** The names of the bench's terms to fit, if not all. */
  readonly terms?: readonly string[];
}

/**
 * In scan heights past the outline: readings further out serve to weigh hypotheses, but not to find leaks. They see the other
 * face and the cables, which the sources mimic poorly, and the strain of that makes false alarms well inside the board.
 */
export const BESIDE = 0.3;
/** The noise floors that a model can be weighted for lie this factor apart, so that a batch nearly always shares one. */
const FLOORS = { lowest: 1.25e-3, factor: 2.5, count: 5 };
/** The fit is repeated with other weights if the noise turns out to be this many times stronger or weaker. */
const LEEWAY = 2.2;
/** Set-ups are kept in memory up to about this many readings in all, and those of the last scan always. */
const KEPT_READINGS = 40_000;

function offeredFloor(floor: number): number {
  const steps = Math.round(Math.log(floor / FLOORS.lowest) / Math.log(FLOORS.factor)) || 0;
  return FLOORS.lowest * FLOORS.factor ** Math.max(0, Math.min(FLOORS.count - 1, steps));
}

const bandGeometry = rememberLast(geometryOf);

/** The noise floor as a share of the level, without any fit. Undefined if the points lie on no grid. */
function guessFloor({ maps }: Band, levels: readonly number[], hasPhase: boolean): number | undefined {
  const middle = maps.length >> 1;
  const { grid } = bandGeometry(pointSetOf(maps[middle]));
  const noise = grid && median(componentsOf(maps[middle]), ([, values]) => estimateNoise(grid, values, hasPhase));
  return noise && (noise * (hasPhase ? 1 : Math.SQRT2)) / levels[middle];
}

/** For each frequency, the mean squared residual over the board, which glitches and poorly fitted places hardly move. */
export function noiseOf(
  { freedom, setup }: SourceModel,
  { residual, faults }: Pick<BenchFit, "residual" | "faults">,
  hasPhase: boolean,
): number[] {
  const { depths } = setup.expected;
  return Array.from({ length: residual.stitched.columns / 2 }, (_, f) => {
    const powers = powersOf(partsOf(residual.stitched, f));
    let count = 0;
    for (let row = 0; row < powers.length; row++)
      if (!faults[row] && depths[row] >= 0) powers[count++] = powers[row] / freedom[row];
    return (medianInPlace(powers.subarray(0, count)) ?? 1) / MEDIAN_POWER[hasPhase ? "complex" : "real"];
  });
}

interface KeptSetup {
  readonly key: unknown;
  readonly setup: Setup;
  readonly terms: readonly Term[];
}

/** Fits scans of one design. The set-ups of the last few grids are kept, and no result depends on which. */
export class ScanFitter {
  readonly options: ScanFitOptions;
  /** Fits of golden scans with phase, from which a scan without it can start. */
  readonly goldenFits: BandFit[] = [];
  private kept: KeptSetup[] = [];

  constructor(options: ScanFitOptions) {
    this.options = options;
  }

  private setupFor({ board, face, height, pose }: PlacedScan, band: Band): KeptSetup {
    const { bench, probeSize, tileReadings } = this.options;
    const { frequencies, components, points } = band;
    const key = [board, face, height, pose, frequencies, components, points, band.probes];
    const build = (): KeptSetup => {
      const probes = placeProbes(board, undone(pose), band.probes);
      const centre = centreOfBoard(board);
      const places = band.probes.positions.map(
        (value, i) =>
          (i % 3 === 2 ? heightAbove(board, face, probes.positions[i]) : value - centre[i % 3] - pose.shift[i % 3]) /
          height,
      );
      const setup = new Setup({ board, face, height, frequencies, components, probes, places, tileReadings });
      const loopRadius = probeSize && probeSize / 2 / height;
      const terms = cached(["terms", components, points, places, loopRadius], () =>
        benchTerms(band, places, loopRadius),
      );
      return { key, setup, terms: terms.map((term) => ({ ...term, mean: bench?.[term.name] ?? term.mean })) };
    };
    const entry = this.kept.find((each) => isDeepStrictEqual(each.key, key)) ?? build();
    this.kept = [entry, ...this.kept.filter((other) => other !== entry)];
    return entry;
  }

  private fitBand(placed: PlacedScan, band: Band, hasPhase: boolean, floor?: number): BandFit {
    const { setup, terms: all } = this.setupFor(placed, band);
    const terms = all.filter(({ name }) => this.options.terms?.includes(name) ?? true);
    const faults = plainFaults(band, hasPhase);
    const readings: Fields = realMatrix(band.values.rows, band.values.columns);
    const levels = band.frequencies.map((_, f) => {
      const parts = partsOf(band.values, f);
      const level = levelOf(powersOf(parts), setup.expected.depths);
      for (const [p, part] of parts.entries()) {
        const column = columnOf(readings, 2 * f + p);
        for (let row = 0; row < column.length; row++) column[row] = part[row] / level || 0;
      }
      return level;
    });
    const fitAt = (assumed: number): BandFit => {
      const model = modelFor(setup, assumed, this.options.priors);
      const withPhases = (fields: Fields): BenchFit => fitBench(model, terms, fields, faults);
      const fit = hasPhase
        ? withPhases(readings)
        : fitMagnitudes(model, readings, faults, withPhases, this.phasesFor(setup));
      return { ...fit, band, model, terms, levels, noise: noiseOf(model, fit, hasPhase) };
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

  /** Fits all readings where they are placed. The weights are for the noise `floor`, or else for the one that the scan shows. */
  fitInPlace(placed: PlacedScan, hasPhase: boolean, floor?: number): ScanFit {
    const bands = bandsOf(placed.maps).map((band) => this.fitBand(placed, band, hasPhase, floor));
    this.forgetAllBut(bands.length + 1);
    return { placed, hasPhase, bands };
  }

  /** The fit in which the leaks are sought. */
  fitOverBoard(placed: PlacedScan, hasPhase: boolean): ScanFit {
    return { ...this.fitInPlace({ ...placed, maps: mapsOverBoard(placed, BESIDE) }, hasPhase), placed };
  }

  private forgetAllBut(needed: number): void {
    while (this.kept.length > needed && sum(this.kept, ({ setup }) => setup.geometry.components.length) > KEPT_READINGS)
      releaseModels((this.kept.pop() as KeptSetup).setup);
  }

  /** Frees the factorisations. They are read or built again for the next scan. */
  release(): void {
    for (const { setup } of this.kept.splice(0)) releaseModels(setup);
  }
}
