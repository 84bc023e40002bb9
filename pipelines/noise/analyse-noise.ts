import * as z from "zod";
import { sphereGrid } from "../../src/em/farfield/radiation.js";
import { fitSources } from "../../src/em/inverse/fit.js";
import { type ErrorBand, errorBand } from "../../src/em/inverse/noise-band.js";
import { type Complex, norm } from "../../src/numerics/linalg/vector.js";
import { seededRandom } from "../../src/numerics/random.js";
import { InputError } from "../../src/runtime/errors.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { matchPoints } from "../../src/scan/match.js";
import { seriesOf, withSeries } from "../../src/scan/noise/generate.js";
import { compareRepeats } from "../../src/scan/noise/repeats.js";
import {
  densityOf,
  detectorSpectrum,
  fitNoiseFloor,
  type NoiseFloor,
  noiseSpectrum,
  SHORTEST_SERIES,
  type Spectrum,
  scaledSpectrum,
} from "../../src/scan/noise/spectrum.js";
import { readingCount } from "../../src/scan/readings.js";
import { componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { boxSchema } from "../../src/scan/schemas.js";
import { findFrequency, formatFrequency, requirePhase, selectPoints } from "../../src/scan/select.js";

const optionsSchema = z.strictObject({
  /** The device's extent. With it, the noise is carried to the currents and the pattern. */
  box: boxSchema.optional(),
  /** A square-law detector v = k·P: its k in V/W, and the mean power P₀ that it receives in W. */
  detector: z.strictObject({ sensitivity: z.number().positive(), power: z.number().positive() }).optional(),
  /** What to call each scan in messages and on the page. */
  names: z.array(z.string()).readonly().optional(),
  seed: z.int().min(0).default(1),
});
export type NoiseOptions = z.input<typeof optionsSchema>;

export interface FrequencyNoise {
  /** In Hz. */
  readonly frequency: number;
  /** γ² between two repeats. */
  readonly coherence: number;
  /** Of one repeat. */
  readonly snrDb: number;
  /** Each repeat's gain and phase against the first. */
  readonly gains: readonly Complex[];
  /** Of one repeat's noise, as a share of the field's mean power. */
  readonly spectrum: Spectrum;
  /** White plus 1/f, fitted to `spectrum`. */
  readonly floor: NoiseFloor;
  /** Of the detector's voltage, in V². */
  readonly detector?: Spectrum;
  /** Of the results from the mean scan. */
  readonly band?: ErrorBand;
}

export interface NoiseAnalysis {
  readonly names: readonly string[];
  /** The repeats, aligned and averaged. */
  readonly mean: Scan;
  readonly frequencies: readonly FrequencyNoise[];
}

/** The pattern's band is given every 2°. */
const PATTERN_STEPS = 90;
/** Repeats' positions may differ by this much, in metres or radians. */
const JITTER = 2e-4;
/** Below this the repeats share less than they differ by. */
const LEAST_SNR_DB = 3;

/** A repeat with its points in the order of the first scan's, if it has the same points. */
function inOrderOf(first: FieldMap, map: FieldMap): FieldMap | undefined {
  if (map.coordinates !== first.coordinates || map.points.length !== first.points.length) return undefined;
  if (map.points.every((value, i) => Math.abs(value - first.points[i]) <= JITTER)) return map;
  const partners = matchPoints(first, map);
  return partners.includes(-1) ? undefined : selectPoints(map, partners);
}

function differenceFrom(first: FieldMap, map: FieldMap | undefined): string | undefined {
  if (!map) return "has other points";
  const gapsOf = (of: FieldMap): string =>
    componentsOf(of)
      .map(([name, values]) => [name, values.map((value) => Number(Number.isNaN(value)))])
      .join();
  return gapsOf(map) === gapsOf(first) ? undefined : "has other components, or other gaps";
}

function repeatsAt(first: FieldMap, scans: readonly Scan[], names: readonly string[]): Float64Array[] {
  const at = `at ${formatFrequency(first.frequency)}`;
  if (readingCount(first) < SHORTEST_SERIES) {
    throw new InputError(`there are fewer than ${SHORTEST_SERIES} readings ${at}`, "Scan more points.", {
      file: names[0],
    });
  }
  return scans.map((scan, i) => {
    const found = findFrequency(scan.maps, first.frequency);
    const map = found && inOrderOf(first, found);
    const unlike = found ? differenceFrom(first, map) : "lacks that frequency";
    const difference = scan.hasPhase === scans[0].hasPhase ? unlike : "differs in having phase";
    if (difference || !map) {
      const problem = `against ${names[0]} ${at}, this scan ${difference}`;
      throw new InputError(problem, "Give repeats of one scan, with the same settings.", { file: names[i] });
    }
    const series = seriesOf(map);
    if (norm(series) > 0) return series;
    throw new InputError(`the field is zero ${at}`, "Leave this scan out.", { file: names[i] });
  });
}

/** Coherence, SNR and noise spectrum from two or more repeats of one scan, at each frequency of the first. */
export function analyseNoise(scans: readonly Scan[], options: NoiseOptions = {}): NoiseAnalysis {
  const { box, detector, seed, names: given } = checkOptions(optionsSchema, options);
  if (scans.length < 2)
    throw new InputError("noise is found by comparing repeats", "Give two or more scans of one field.");
  const names = scans.map((_, i) => given?.[i] ?? `scan ${i + 1}`);
  const [{ maps, hasPhase }] = scans;
  if (box) requirePhase(scans[0]);
  const warnings = scans.flatMap((scan) => scan.warnings);
  if (scans.some((scan) => scan.maps.length > maps.length))
    warnings.push(`frequencies that ${names[0]} lacks are left out`);

  const allSeries = maps.map((first) => repeatsAt(first, scans, names));
  const results = maps.map((first, slot) => {
    const { frequency } = first;
    const { mean, residuals, coherence, snrDb, gains } = compareRepeats(allSeries[slot]);
    const at = `at ${formatFrequency(frequency)}`;
    if (snrDb < LEAST_SNR_DB) warnings.push(`${at} the scans hardly agree: check that they are of one field`);
    if (residuals.every((residual) => norm(residual) < 1e-12 * norm(mean))) warnings.push(`${at} the scans are copies`);
    const map = withSeries(first, mean);
    const power = norm(mean) ** 2 / readingCount(map);
    const spectrum = scaledSpectrum(noiseSpectrum(residuals), 1 / power);
    const floor = fitNoiseFloor(spectrum);
    // Half of a phasor's noise lies along it and changes its amplitude.
    const amplitude = scaledSpectrum(spectrum, hasPhase ? 1 / 2 : 1);
    const densityOfMean = (f: number): number => (power / scans.length) * densityOf(floor)(f);
    const noise: FrequencyNoise = {
      ...{ frequency, coherence, snrDb, gains, spectrum, floor },
      detector: detector && detectorSpectrum(amplitude, detector.sensitivity, detector.power),
      band: box && errorBand(map, fitSources(map, box), densityOfMean, sphereGrid(PATTERN_STEPS), seededRandom(seed)),
    };
    return { map, noise };
  });
  const mean = { maps: results.map(({ map }) => map), hasPhase, warnings };
  return { names, mean, frequencies: results.map(({ noise }) => noise) };
}
