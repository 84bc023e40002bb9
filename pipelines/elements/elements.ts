import { median } from "d3-array";
import * as z from "zod";
import { type Amplitudes, elementAmplitudes, elementGains } from "../../src/em/inverse/elements.js";
import { refuseInBox, usableReadings } from "../../src/em/inverse/fit.js";
import { distanceToBox, sidesOf } from "../../src/em/mesh/box.js";
import type { Antenna } from "../../src/formats/antenna.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { type Complex, magnitudes, norm } from "../../src/numerics/linalg/vector.js";
import { DEGREE, rounded, toMillimetres, toPlaces } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { checkOptions, validate } from "../../src/runtime/validate.js";
import { quoted } from "../../src/runtime/words.js";
import type { FieldMap, Scan } from "../../src/scan/scan.js";
import { boxSchema } from "../../src/scan/schemas.js";
import { findFrequency, formatFrequency, requirePhase } from "../../src/scan/select.js";

const optionsSchema = z.strictObject({
  /** An element is faulty if its gain is off by more than this. */
  toleranceDb: z.number().positive().default(3),
  /** Or its phase. */
  toleranceDeg: z.number().positive().max(180).default(20),
});
export type ElementsOptions = Readonly<z.input<typeof optionsSchema>>;

export interface ElementResult {
  readonly id: string;
  readonly x_mm: number;
  readonly y_mm: number;
  readonly status: "ok" | "faulty";
  readonly fault: "dead" | "gain" | "phase" | null;
  /** Against the golden scan, with the neighbours' coupling taken out. */
  readonly gain_db: number;
  readonly phase_deg: number;
  /** Of the element's own current, coupling included. */
  readonly radiated_gain_db: number;
  readonly radiated_phase_deg: number;
  /** The rms error of the complex gain, where a sound element has 1. */
  readonly uncertainty: number;
}

export interface ElementsResult {
  readonly format: "nearscope-elements";
  readonly version: 1;
  readonly frequency_hz: number;
  readonly warnings: readonly string[];
  readonly elements: readonly ElementResult[];
}

const LIMITS = { fewest: 3, most: 1024, entries: 1e7 };
/** A fault must stand this many uncertainties clear of a sound element. */
const SIGNIFICANCE = 4;
/** Below this gain, -10 dB, an element is dead. */
const DEAD = 0.316;
/** The share of a scan that the elements may leave unexplained. */
const MOST_RESIDUAL = 0.5;

const antennaSchema = z.object({
  frequency: z.number().positive().optional(),
  extent: boxSchema,
  elements: z
    .array(z.object({ id: z.string(), x: z.number(), y: z.number() }))
    .min(LIMITS.fewest)
    .max(LIMITS.most),
});

function mapsToCompare(scan: Scan, golden: Scan, { frequency }: Antenna): [golden: FieldMap, tested: FieldMap] {
  const tested = scan.maps.length === 1 ? scan.maps[0] : frequency && findFrequency(scan.maps, frequency);
  if (!tested)
    throw new InputError(
      "the scan has several frequencies, and the antenna names none of them",
      `Choose one with ${option("frequency")}.`,
    );
  const reference = findFrequency(golden.maps, tested.frequency);
  if (reference) return [reference, tested];
  throw new InputError(
    `the golden scan has no data at ${formatFrequency(tested.frequency)}`,
    "Scan both at one frequency.",
  );
}

function centresOf({ extent, elements }: Antenna, wavelength: number): Vector3[] {
  return elements.map(({ id, x, y }, i) => {
    const centre: Vector3 = [x, y, extent.max[2]];
    const twin = elements.find((other, j) => j < i && Math.hypot(other.x - x, other.y - y) < wavelength / 20);
    if (twin)
      throw new InputError(
        `elements ${quoted(twin.id)} and ${quoted(id)} are too close to tell apart`,
        "Check that x and y are in mm.",
      );
    if (distanceToBox(extent, centre) < wavelength / 2) return centre;
    throw new InputError(
      `element ${quoted(id)} lies outside the antenna's extent`,
      "Give both in mm, in the scan's frame.",
    );
  });
}

function refusePoorFit({ residual, rows }: Amplitudes, which: string): void {
  const share = norm(residual) / norm(rows);
  if (share <= MOST_RESIDUAL) return;
  const remedy = `Check that the scan is of this antenna and in its frame, and whether it needs ${option("conjugate")}.`;
  throw new InputError(
    `the antenna's elements leave ${(100 * share).toFixed(0)} % of the ${which} unexplained`,
    remedy,
  );
}

/** The error of each gain from the two scans' residuals, as if they were noise. */
function noiseOfGains(fits: readonly Amplitudes[]): number[] {
  const [golden, tested] = fits.map(({ values, errors, residual }) => {
    const noise = norm(residual) / Math.sqrt((residual.length - values.length) / 2);
    return errors.map((error) => (noise * error) / norm(values));
  });
  return [...magnitudes(fits[0].values)].map(
    (size, e) => (Math.hypot(golden[e], tested[e]) * norm(fits[0].values)) / size,
  );
}

const gainDb = (gain: Complex): number => toPlaces(20 * Math.log10(Math.max(1e-6, Math.hypot(...gain))), 2);
const degrees = ([re, im]: Complex): number => toPlaces(Math.atan2(im, re) / DEGREE, 1);
const deviation = ([re, im]: Complex): number => Math.hypot(re - 1, im);

/** The gain and phase of each element of an array against a golden scan, and which are faulty. Most must be sound. */
export function checkElements(
  scan: Scan,
  golden: Scan,
  antenna: Antenna,
  options: ElementsOptions = {},
): ElementsResult {
  const { toleranceDb, toleranceDeg } = checkOptions(optionsSchema, options);
  requirePhase(scan);
  requirePhase(golden);
  validate(antennaSchema, antenna, `Describe an array of ${LIMITS.fewest} to ${LIMITS.most} elements.`);

  const maps = mapsToCompare(scan, golden, antenna);
  const wavenumber = wavenumberAt(maps[1].frequency);
  const centres = centresOf(antenna, (2 * Math.PI) / wavenumber);
  const readings = maps.map(usableReadings);
  for (const { probes } of readings) {
    refuseInBox(antenna.extent, probes.positions, "scan");
    const [fewest, most] = [2 * centres.length + 60, Math.floor(LIMITS.entries / Math.max(60, centres.length))];
    if (probes.kinds.length >= fewest && probes.kinds.length <= most) continue;
    throw new InputError(
      `a scan has ${probes.kinds.length} readings`,
      `For ${centres.length} elements give ${fewest} to ${most}.`,
    );
  }
  const fits = elementAmplitudes(wavenumber, centres, sidesOf(antenna.extent)[2], readings);
  refusePoorFit(fits[0], "golden scan");
  refusePoorFit(fits[1], "scan");
  const { drive, radiated } = elementGains(centres, wavenumber, fits[0].values, fits[1].values);
  const scatter = median(drive, deviation) ?? 0;
  const noise = noiseOfGains(fits);
  const elements = antenna.elements.map(({ id, x, y }, e): ElementResult => {
    // An open feed carries no current whatever its neighbours induce, so its own current tells more than its drive.
    const gain = Math.hypot(...radiated[e]) < Math.min(DEAD, Math.hypot(...drive[e])) ? radiated[e] : drive[e];
    const uncertainty = Math.max(noise[e], scatter);
    const beyond = Math.abs(degrees(gain)) > toleranceDeg || Math.abs(gainDb(gain)) > toleranceDb;
    const faulty = beyond && deviation(drive[e]) > SIGNIFICANCE * uncertainty;
    const kind = Math.hypot(...gain) < DEAD ? "dead" : Math.abs(degrees(gain)) > toleranceDeg ? "phase" : "gain";
    return {
      id,
      x_mm: toMillimetres(x),
      y_mm: toMillimetres(y),
      status: faulty ? "faulty" : "ok",
      fault: faulty ? kind : null,
      gain_db: gainDb(gain),
      phase_deg: degrees(gain),
      radiated_gain_db: gainDb(radiated[e]),
      radiated_phase_deg: degrees(radiated[e]),
      uncertainty: rounded(uncertainty, 3),
    };
  });
  if (SIGNIFICANCE * scatter > 1) {
    const remedy = "Check that both are of this antenna, in one position and with the same beam.";
    throw new InputError("the scan and the golden scan differ at most elements", remedy);
  }
  const unsure = elements.filter(({ uncertainty }) => SIGNIFICANCE * uncertainty > 0.5).length;
  const warnings = [...scan.warnings, ...golden.warnings];
  if (unsure > 0)
    warnings.push(`${unsure} elements are too weak, noisy or strongly coupled for a fault of 6 dB or 30° to show.`);
  return { format: "nearscope-elements", version: 1, frequency_hz: maps[1].frequency, warnings, elements };
}
