import type { ErrorBand } from "../../../src/em/inverse/noise-band.js";
import { csvText } from "../../../src/formats/csv-writer.js";
import { scanText } from "../../../src/formats/scan/write.js";
import { toDegrees, toMillimetres } from "../../../src/numerics/units.js";
import { vectorAt } from "../../../src/numerics/vector3.js";
import type { FrequencyNoise, NoiseAnalysis } from "../../noise/analyse-noise.js";
import { noisePage } from "./page.js";

function summaryOf({ frequency, coherence, snrDb, gains, floor, spectrum, detector }: FrequencyNoise): object {
  return {
    frequency_hz: frequency,
    coherence,
    snr_db: snrDb,
    gain_db: gains.map((gain) => 20 * Math.log10(Math.hypot(...gain))),
    phase_deg: gains.map(([re, im]) => toDegrees(Math.atan2(im, re))),
    white: floor.white,
    flicker: floor.flicker,
    spectrum: {
      cycles_per_reading: [...spectrum.frequencies],
      density: [...spectrum.densities],
      detector_v2: detector && [...detector.densities],
    },
  };
}

function patternBandText(bands: readonly ErrorBand[]): string {
  const header = "frequency_hz,theta_deg,phi_deg,etheta_re,etheta_im,ephi_re,ephi_im,etheta_sigma,ephi_sigma";
  const rows = bands.flatMap(({ pattern: { frequency, theta, phi, eTheta, ePhi }, sigmaTheta, sigmaPhi }) =>
    Array.from(theta, (_, i) => [
      ...[frequency, toDegrees(theta[i]), toDegrees(phi[i])],
      ...[eTheta[2 * i], eTheta[2 * i + 1], ePhi[2 * i], ePhi[2 * i + 1], sigmaTheta[i], sigmaPhi[i]],
    ]),
  );
  return csvText(header.split(","), rows);
}

function currentBandText(bands: readonly ErrorBand[]): string {
  const header = "frequency_hz,x_mm,y_mm,z_mm,electric_am,electric_sigma,magnetic_vm,magnetic_sigma";
  const rows = bands.flatMap(({ pattern: { frequency }, currents: { positions, moments, sigmas } }) =>
    Array.from({ length: positions.length / 3 }, (_, node) => [
      frequency,
      ...vectorAt(positions, node).map(toMillimetres),
      ...[2 * node, 2 * node + 1].flatMap((at) => [moments[at], sigmas[at]]),
    ]),
  );
  return csvText(header.split(","), rows);
}

/** The text of each file that `noise` writes, by name. */
export async function noiseFiles(analysis: NoiseAnalysis): Promise<Record<string, string>> {
  const { names, mean, frequencies } = analysis;
  const summary = {
    format: "nearscope-noise",
    version: 1,
    scans: names,
    warnings: [...new Set(mean.warnings)],
    frequencies: frequencies.map(summaryOf),
  };
  const bands = frequencies.flatMap(({ band }) => band ?? []);
  return {
    "noise.json": `${JSON.stringify(summary, null, 1)}\n`,
    "mean.csv": scanText(mean),
    "index.html": await noisePage(analysis),
    ...(bands.length > 0 && { "pattern-band.csv": patternBandText(bands), "current-band.csv": currentBandText(bands) }),
  };
}
