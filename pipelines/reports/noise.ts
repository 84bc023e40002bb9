import { max, range } from "d3-array";
import type { ErrorBand } from "../../src/em/inverse/noise-band.js";
import { csvText } from "../../src/formats/csv-writer.js";
import { scanText } from "../../src/formats/scan/write.js";
import { toDegrees, toMillimetres } from "../../src/numerics/units.js";
import { vectorAt } from "../../src/numerics/vector3.js";
import type { Axis } from "../../src/plot/axis.js";
import { lineChart, type Series } from "../../src/plot/charts.js";
import type { Html } from "../../src/plot/html.js";
import { COLOURS } from "../../src/plot/palettes.js";
import { strongest } from "../../src/scan/hot-spots.js";
import { densityOf } from "../../src/scan/noise/spectrum.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { FrequencyNoise, NoiseAnalysis } from "../noise/analyse-noise.js";
import { columns, figure, paragraph, renderPage, section, table, warningList } from "./page.js";

/** Levels are drawn down to this far below the peak, in dB. */
const DEPTH = 50;

const powerDb = (power: number): number => 10 * Math.log10(power);

async function spectrumSection({ frequency, spectrum, floor, detector }: FrequencyNoise): Promise<Html> {
  const x = { label: "Frequency", unit: "cycles a reading", log: true };
  const { frequencies, densities } = spectrum;
  const fitted = frequencies.map(densityOf(floor));
  const relative = await lineChart({
    x,
    y: { label: "Density over the field's power", unit: "dB" },
    series: [
      { name: "Measured", x: frequencies, y: densities.map(powerDb), colour: COLOURS.sky },
      { name: "White plus 1/f", x: frequencies, y: fitted.map(powerDb), colour: COLOURS.black },
    ],
  });
  const volts =
    detector &&
    (await lineChart({
      x,
      y: { label: "Density", unit: "dBV²" },
      series: [{ name: "Detector", x: frequencies, y: detector.densities.map(powerDb) }],
    }));
  return section(
    `Noise spectrum at ${formatFrequency(frequency)}`,
    columns(
      figure(relative, "The noise of one repeat, along the rows of the scan."),
      volts && figure(volts, "The same noise at the output of the square-law detector."),
    ),
  );
}

/** Magnitudes in dB below their peak, between their 2σ bounds. */
function bandChart(axis: Axis, points: readonly { x: number; value: number; sigma: number }[]): Promise<Html> {
  const peak = max(points, ({ value }) => value) as number;
  const curve = (name: string, offset: number, colour: string): Series => ({
    name,
    colour,
    x: points.map(({ x }) => x),
    y: points.map(({ value, sigma }) => Math.max(-DEPTH, 2 * powerDb(Math.max(0, value + offset * sigma) / peak))),
  });
  return lineChart({
    x: axis,
    y: { label: "Level", unit: "dB" },
    series: [curve("Fit", 0, COLOURS.blue), curve("+2σ", 2, COLOURS.vermilion), curve("−2σ", -2, COLOURS.green)],
  });
}

async function patternFigure({ pattern, sigmaTheta, sigmaPhi }: ErrorBand): Promise<Html> {
  const { theta, phi, eTheta, ePhi } = pattern;
  const levels = theta.map((_, i) => Math.hypot(eTheta[2 * i], eTheta[2 * i + 1], ePhi[2 * i], ePhi[2 * i + 1]));
  const peak = strongest(levels);
  const side = (i: number): number => Math.round(Math.cos(phi[i] - phi[peak]));
  const cut = [...theta.keys()].filter((i) => Math.abs(Math.sin(phi[i] - phi[peak])) < 1e-9);
  cut.sort((a, b) => side(a) * theta[a] - side(b) * theta[b]);
  const points = cut.map((i) => ({
    x: side(i) * toDegrees(theta[i]),
    value: levels[i],
    sigma: Math.hypot(sigmaTheta[i], sigmaPhi[i]),
  }));
  const chart = await bandChart({ label: "θ", unit: "°" }, points);
  return figure(chart, `The pattern through its peak, at φ = ${toDegrees(phi[peak])}°.`);
}

async function currentFigure({ currents: { moments, sigmas } }: ErrorBand): Promise<Html> {
  const nodes = range(0, moments.length, 2).sort((a, b) => moments[b] - moments[a]);
  const points = nodes.map((at, rank) => ({ x: rank + 1, value: moments[at], sigma: sigmas[at] }));
  const chart = await bandChart({ label: "Node, strongest first", unit: "" }, points);
  return figure(chart, "The electric current at each node of the source model.");
}

/** The figures of every frequency, and the plots of the noisiest. */
async function noisePage({ names, mean, frequencies }: NoiseAnalysis): Promise<string> {
  const worst = frequencies.reduce((a, b) => (b.snrDb < a.snrDb ? b : a));
  const summary = table(
    [
      { label: "Frequency", unit: "GHz" },
      { label: "SNR of one repeat", unit: "dB", digits: 1 },
      { label: "Coherence γ²", digits: 6 },
      { label: "1/f corner", unit: "cycles a reading", digits: 4 },
    ],
    frequencies.map(({ frequency, snrDb, coherence, floor }) => [
      frequency / 1e9,
      snrDb,
      coherence,
      Math.min(0.5, floor.flicker / floor.white),
    ]),
  );
  const drift = table(
    ["Scan", { label: "Gain", unit: "dB", digits: 2 }, { label: "Phase", unit: "°", digits: 1 }],
    worst.gains.map(([re, im], i) => [names[i], powerDb(re * re + im * im), toDegrees(Math.atan2(im, re))]),
  );
  const body = [
    warningList(mean.warnings),
    section("Signal and noise", summary),
    await spectrumSection(worst),
    worst.band &&
      section(
        "Error band",
        paragraph("What the noise of the mean scan does to the results. The error of too small a scan is not in it."),
        columns(await patternFigure(worst.band), await currentFigure(worst.band)),
      ),
    section(
      "Drift between repeats",
      paragraph("Against the first. It is divided out, and not counted as noise."),
      drift,
    ),
  ];
  return renderPage({ title: "Noise", subtitle: `${names.length} repeated scans`, body });
}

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
