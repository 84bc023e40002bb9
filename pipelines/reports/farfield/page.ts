import type { Content } from "../../../src/plot/html.js";
import { formatFrequency } from "../../../src/scan/select.js";
import type { FarField, FarFields } from "../../farfield/farfield.js";
import { beamFacts } from "../../farfield/summary.js";
import { fitText } from "../../reconstruct/device.js";
import { facts, paragraph, renderPage, section, table, warningList } from "../page.js";
import { patternFigures } from "./pattern-figures.js";
import { currentFigures, curveFigure, residualFigures } from "./source-figures.js";

/** Of more frequencies than this, an even choice is drawn and all are listed. */
const MOST_DRAWN = 5;

async function sectionsOf(field: FarField): Promise<Content> {
  const { summary, map, region, device } = field;
  const at = formatFrequency(summary.frequency_hz);
  const { sources } = device;
  return [
    section(`Pattern at ${at}`, facts(beamFacts(summary)), patternFigures(field)),
    sources && section(`Currents at ${at}`, currentFigures(sources.currents(), region.boresight)),
    section(
      `Fit at ${at}`,
      paragraph(`${fitText(summary)}.`),
      sources
        ? [residualFigures(map, sources), await curveFigure(sources)]
        : paragraph("The plane-wave spectrum has no currents, residual or L-curve."),
    ),
  ];
}

function frequencyTable(frequencies: readonly FarField[]): Content {
  const heads = [
    { label: "Frequency", unit: "GHz" },
    { label: "Directivity", unit: "dBi", digits: 2 },
    { label: "Beamwidth along θ", unit: "°", digits: 1 },
    { label: "Across θ", unit: "°", digits: 1 },
    { label: "Side lobe", unit: "dB", digits: 1 },
    { label: "Cross-polar", unit: "dB", digits: 1 },
    { label: "Axial ratio", unit: "dB", digits: 1 },
    { label: "Residual", unit: "%", digits: 3 },
  ];
  const rows = frequencies.map(({ summary: s }) => [
    s.frequency_hz / 1e9,
    s.directivity_dbi,
    ...s.beamwidths_deg,
    s.side_lobe_db,
    s.cross_polar_db,
    s.axial_ratio_db,
    s.residual && 100 * s.residual,
  ]);
  const note =
    frequencies.length > MOST_DRAWN &&
    paragraph(`${MOST_DRAWN} frequencies are drawn below. Choose any other with --frequency.`);
  return section("Frequencies", table(heads, rows), note);
}

/** One self-contained page: cuts, the sphere, currents, residual and L-curve. `name` is the scan's. */
export async function farFieldPage({ frequencies, warnings }: FarFields, name: string): Promise<string> {
  const count = Math.min(MOST_DRAWN, frequencies.length);
  const drawn = Array.from(
    { length: count },
    (_, i) => frequencies[Math.round((i * (frequencies.length - 1)) / Math.max(1, count - 1))],
  );
  const body = [
    warningList(warnings),
    frequencies.length > 1 && frequencyTable(frequencies),
    await Promise.all(drawn.map(sectionsOf)),
  ];
  return renderPage({ title: `Far field of ${name}`, body });
}
