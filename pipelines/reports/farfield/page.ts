import { evenlySpaced } from "../../../src/numerics/evenly-spaced.js";
import type { Content } from "../../../src/plot/html.js";
import { formatFrequency } from "../../../src/scan/select.js";
import type { FarField, FarFields } from "../../farfield/farfield.js";
import { beamFacts } from "../../farfield/summary.js";
import { fitText } from "../../reconstruct/model.js";
import { columns, facts, paragraph, renderPage, section, warningList } from "../page.js";
import { currentFigures } from "./current-figures.js";
import { curveFigure, residualFigures, spectrumFigures } from "./fit-figures.js";
import { frequencyFigures } from "./frequency-figures.js";
import { patternFigures } from "./pattern-figures.js";

/** Of more frequencies than this, an even choice is drawn and all are listed. */
const MOST_DRAWN = 5;

const STYLE = "canvas.solid { display: block; width: 440px; max-width: 100%; cursor: grab; touch-action: pan-y; }";

async function sectionsOf(field: FarField): Promise<Content> {
  const { summary, map, device } = field;
  const at = formatFrequency(summary.frequency_hz);
  const { sources, waves } = device;
  const [solid, ...flat] = patternFigures(field);
  const residual = (sources ?? waves)?.residual();
  return [
    section(`Pattern at ${at}`, columns(facts(beamFacts(summary)), solid), flat),
    section(`Currents at ${at}`, currentFigures(field)),
    section(
      `Fit at ${at}`,
      paragraph(`${fitText(summary)}.`),
      waves && (await spectrumFigures(waves)),
      residual ? residualFigures(map, residual) : paragraph("The plane-wave spectrum has no residual or L-curve."),
      sources && (await curveFigure(sources)),
    ),
  ];
}

/** One self-contained page: the figures, the pattern, the currents and how the fit went. `name` is the scan's. */
export async function farFieldPage({ frequencies, warnings }: FarFields, name: string): Promise<string> {
  const body = [
    warningList(warnings),
    frequencies.length > 1 &&
      section(
        "Over frequency",
        await frequencyFigures(frequencies.map(({ summary }) => summary)),
        frequencies.length > MOST_DRAWN &&
          paragraph(`${MOST_DRAWN} frequencies are drawn below. Choose any other with --frequency.`),
      ),
    await Promise.all(evenlySpaced(frequencies, MOST_DRAWN).map(sectionsOf)),
  ];
  return renderPage({ title: `Far field of ${name}`, body, scripts: ["pattern"], style: STYLE });
}
