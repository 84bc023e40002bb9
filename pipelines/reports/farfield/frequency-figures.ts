import { lineChart } from "../../../src/plot/charts.js";
import type { Content } from "../../../src/plot/html.js";
import type { BeamSummary } from "../../farfield/summary.js";
import { columns, figure, table } from "../page.js";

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
export async function frequencyFigures(summaries: readonly BeamSummary[]): Promise<Content> {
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
