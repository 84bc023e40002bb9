import { evenlySpaced } from "../../../src/numerics/evenly-spaced.js";
import { lineChart } from "../../../src/plot/charts.js";
import { type Content, type Html, html } from "../../../src/plot/html.js";
import { option } from "../../../src/runtime/option-names.js";
import { formatFrequency } from "../../../src/scan/select.js";
import type { FarField, FarFields } from "../../farfield/farfield.js";
import { type FarFieldInputs, recordedOptions } from "../../farfield/files.js";
import { type BeamSummary, beamFacts } from "../../farfield/summary.js";
import { fitText } from "../../reconstruct/model.js";
import { inputsSection, type NamedInput } from "../inputs.js";
import { columns, facts, figure, paragraph, renderPage, section, table, warningList } from "../page.js";
import { currentFigures } from "./current-figures.js";
import { curveFigure, residualFigures, spectrumFigures } from "./fit-figures.js";
import { patternFigures } from "./pattern-figures.js";

interface Quantity {
  readonly label: string;
  readonly unit: string;
  readonly digits: number;
  /** The chart that it shares with others, if it is drawn. */
  readonly chart?: string;
  readonly of: (summary: BeamSummary) => number | null | undefined;
}

const QUANTITIES: readonly Quantity[] = [
  {
    label: "Directivity",
    unit: "dBi",
    digits: 2,
    chart: "Peak level",
    of: (s) => (s.beam_cut_off ? null : s.directivity_dbi),
  },
  { label: "Gain", unit: "dBi", digits: 2, chart: "Peak level", of: (s) => s.gain_dbi },
  { label: "Gain error", unit: "dB", digits: 2, of: (s) => s.gain_error_db },
  { label: "Efficiency", unit: "%", digits: 1, of: (s) => s.efficiency && 100 * s.efficiency },
  {
    label: "Radiated power",
    unit: "dBm",
    digits: 2,
    chart: "Power",
    of: (s) => (s.beam_cut_off ? null : s.radiated_power_dbm),
  },
  { label: "Beamwidth along θ", unit: "°", digits: 1, chart: "Beamwidth", of: (s) => s.beamwidths_deg[0] },
  { label: "Across θ", unit: "°", digits: 1, chart: "Beamwidth", of: (s) => s.beamwidths_deg[1] },
  { label: "Side lobe", unit: "dB", digits: 1, chart: "Against the peak", of: (s) => s.side_lobe_db },
  { label: "Back lobe", unit: "dB", digits: 1, chart: "Against the peak", of: (s) => s.back_lobe_db },
  { label: "Cross-polar", unit: "dB", digits: 1, chart: "Against the peak", of: (s) => s.cross_polar_db },
  { label: "Axial ratio", unit: "dB", digits: 1, of: (s) => s.axial_ratio_db },
  { label: "Pattern error", unit: "dB", digits: 0, of: (s) => s.pattern_error_db },
  { label: "Residual", unit: "%", digits: 3, of: (s) => s.residual && 100 * s.residual },
];

/** The figures against frequency, as charts and as a table. One that no frequency has is left out. */
async function frequencyFigures(summaries: readonly BeamSummary[]): Promise<Content> {
  const x = summaries.map(({ frequency_hz }) => frequency_hz / 1e9);
  const known = QUANTITIES.filter(({ of }) => summaries.some((summary) => typeof of(summary) === "number"));
  const charts = [...new Set(known.flatMap(({ chart }) => chart ?? []))].map(async (label) => {
    const drawn = known.filter(({ chart }) => chart === label);
    const chart = await lineChart({
      x: { label: "Frequency", unit: "GHz" },
      y: { label, unit: drawn[0].unit },
      series: drawn.map(({ label: name, of }) => ({
        name,
        x,
        y: summaries.map((summary) => of(summary) ?? Number.NaN),
      })),
      markers: true,
      width: 300,
      height: 200,
    });
    return figure(chart, `${drawn.map((quantity) => quantity.label).join(", ")}.`);
  });
  const rows = summaries.map((summary, i) => [x[i], ...known.map(({ of }) => of(summary) ?? null)]);
  return [columns(...(await Promise.all(charts))), table([{ label: "Frequency", unit: "GHz" }, ...known], rows)];
}

/** Of more frequencies than this, an even choice is drawn and all are listed. */
const MOST_DRAWN = 5;

const STYLE = `
canvas.solid { display: block; width: 440px; max-width: 100%; cursor: grab; touch-action: pan-y; }
@media print {
  canvas.solid { width: 260px; }
  .plot > svg { max-height: 62mm; }
  .facts { gap: 4px 20px; }
  .facts dt { font-size: 10px; }
  .facts dd { font-size: 12px; }
  .brief section { break-inside: avoid; }
  .brief .columns:has(.facts) { display: block; }
  .brief .detail { display: none; }
}`;

const ROLES = {
  scan: "Scan",
  reference: "Reference antenna's scan",
  probe_pattern: "Probe's pattern",
  probe_factor: "Probe factor",
  surface: "Surface",
} as const;

/** What a print of several frequencies leaves out. */
function detail(...content: Content[]): Html {
  return html`<div class="detail">${content}</div>`;
}

async function sectionsOf(field: FarField): Promise<Content> {
  const { summary, map, device } = field;
  const at = formatFrequency(summary.frequency_hz);
  const { sources, waves } = device;
  const [solid, cuts, sphere] = patternFigures(field);
  const residual = (sources ?? waves)?.residual();
  return [
    section(`Pattern at ${at}`, columns(facts(beamFacts(summary)), detail(solid)), cuts, detail(sphere)),
    detail(
      section(`Currents at ${at}`, currentFigures(field)),
      section(
        `Fit at ${at}`,
        paragraph(`${fitText(summary)}.`),
        waves && (await spectrumFigures(waves)),
        residual ? residualFigures(map, residual) : paragraph("The plane-wave spectrum has no residual or L-curve."),
        sources && (await curveFigure(sources)),
      ),
    ),
  ];
}

/**
 * One self-contained page: the figures, the pattern, the currents, how the fit went, and what it was made from. `name` is
 * the scan's. Several frequencies print with their figures and cuts alone.
 */
export async function farFieldPage(result: FarFields, name: string, inputs?: FarFieldInputs): Promise<string> {
  const { frequencies, warnings, options } = result;
  const several = frequencies.length > 1;
  const files = Object.entries(ROLES).flatMap(([key, role]) =>
    (inputs?.files[key as keyof typeof ROLES] ?? []).map((record): NamedInput => [role, record]),
  );
  const body = [
    warningList(warnings),
    several &&
      section(
        "Over frequency",
        await frequencyFigures(frequencies.map(({ summary }) => summary)),
        frequencies.length > MOST_DRAWN &&
          paragraph(`${MOST_DRAWN} frequencies are drawn below. Choose any other with ${option("frequency")}.`),
      ),
    html`<div class="${several && "brief"}">${await Promise.all(evenlySpaced(frequencies, MOST_DRAWN).map(sectionsOf))}</div>`,
    (options || inputs) && inputsSection(files, recordedOptions(options, inputs)),
  ];
  return renderPage({ title: `Far field of ${name}`, body, scripts: ["pattern"], style: STYLE });
}
