import { DEGREE } from "../../src/numerics/units.js";
import { lineChart } from "../../src/plot/charts.js";
import type { HeatMap } from "../../src/plot/heat-map.js";
import { type Content, html } from "../../src/plot/html.js";
import { option } from "../../src/runtime/option-names.js";
import { magnitudesOf, strongest } from "../../src/scan/hot-spots.js";
import { componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { Overview } from "../results/inspection/overview.js";
import { type Inspection, inspectionFacts, positionText } from "../results/inspection/result.js";
import { type Canvas, canvasOf, componentLabel, levelsDb, paint, paintLevels } from "./canvas.js";
import { columns, facts, figure, notice, paragraph, renderPage, section, table, warningList } from "./page.js";

const MOST_FREQUENCIES_SHOWN = 4;

export interface InspectionView {
  readonly name: string;
  readonly inspection: Inspection;
  /** What is shown: the measured scan, less any background. */
  readonly scan: Scan;
  readonly measured: Scan;
  readonly overview: Overview;
}

function peakOf(map: FieldMap, field: string): number {
  const levels = magnitudesOf(map, field);
  return levels[strongest(levels)];
}

/** All frequencies if they are few; otherwise the highest peaks of the spectrum. */
function shownMaps({ scan, inspection }: InspectionView): readonly FieldMap[] {
  if (scan.maps.length <= MOST_FREQUENCIES_SHOWN) return scan.maps;
  const peaks = inspection.frequencies.map(({ peak }) => peak);
  const summits = [...peaks.keys()].filter((i) => !(peaks[i - 1] > peaks[i]) && !(peaks[i + 1] > peaks[i]));
  const chosen = summits.sort((a, b) => peaks[b] - peaks[a]).slice(0, MOST_FREQUENCIES_SHOWN);
  return scan.maps.filter((_, i) => chosen.includes(i));
}

async function spectrum({ scan, measured, overview, inspection }: InspectionView): Promise<Content> {
  if (scan.maps.length < 2) return undefined;
  const [unit, size] =
    scan.maps[scan.maps.length - 1].frequency >= 2e9 ? (["GHz", 1e9] as const) : (["MHz", 1e6] as const);
  const curves: Record<string, Scan> = inspection.background_subtracted
    ? { "As measured": measured, "Less background": scan }
    : { Peak: scan };
  const series = Object.entries(curves).map(([name, { maps }]) => ({
    name,
    x: maps.map(({ frequency }) => frequency / size),
    y: maps.map((map) => 20 * Math.log10(peakOf(map, overview.field))),
  }));
  const chart = await lineChart({
    x: { label: "Frequency", unit },
    y: { label: "Peak level", unit: "dB" },
    series,
    markers: scan.maps.length < 20,
  });
  return figure(chart, "The strongest point at each frequency, in dB relative to 1 A/m, 1 V/m or the file's own unit.");
}

/** Rings and numbers some points. */
function rankMarks(canvas: Canvas, points: readonly number[]): HeatMap["overlay"] {
  return (toPixel) =>
    points.map((point, rank) => {
      const place = canvas.placeOf(point);
      if (!place) return undefined;
      const [x, y] = toPixel(...place).map((value) => value.toFixed(1));
      return html`<g transform="translate(${x} ${y})"><circle r="8" fill="#fff" fill-opacity="0.8" stroke="#000"/>
<text dy="4" text-anchor="middle" font-size="11" fill="#000">${rank + 1}</text></g>`;
    });
}

function overviewFigure({ map, levels, spots, field }: Overview, several: boolean): Content {
  const peak = strongest(levels);
  const [canvas, decibels] = [canvasOf(map, peak), levelsDb(levels, levels[peak])];
  const plot = paintLevels(canvas, decibels, `|${field.toUpperCase()}|`, rankMarks(canvas, spots));
  const when = several ? ", at each point's strongest frequency" : "";
  return figure(plot, `The level relative to the peak${when}. Hot spots are numbered.${canvas.note}`);
}

/** For each component, its level and, if it has one, its phase. */
function componentFigures(map: FieldMap, hasPhase: boolean): Content[][] {
  const canvas = canvasOf(map, strongest(magnitudesOf(map)));
  return componentsOf(map).map(([name, values]) => {
    const [label, peak] = [componentLabel(name), peakOf(map, name[0])];
    const levels = levelsDb(magnitudesOf(map, name), peak);
    const phases = levels.map((_, i) => Math.atan2(values[2 * i + 1], values[2 * i]) / DEGREE);
    const colour = { label: `Phase of ${label}`, unit: "°", domain: [-180, 180] } as const;
    return [
      figure(
        paintLevels(canvas, levels, `|${label}|`),
        `${label} at ${formatFrequency(map.frequency)}, relative to the peak there of ${peak.toExponential(2)}.${canvas.note}`,
      ),
      hasPhase && figure(paint(canvas, phases, { colour, ramp: "cyclic" }), `The phase of ${label}.`),
    ];
  });
}

/** The page of `inspect`: what was read, hot spots, the spectrum, and a map of each component. */
export async function inspectionPage(view: InspectionView): Promise<string> {
  const { name, inspection, scan, overview } = view;
  const { sampling, hot_spots, warnings } = inspection;
  const shown = shownMaps(view);
  const all = inspectionFacts(inspection);
  const spots = hot_spots.map(({ position, frequency_hz, magnitude, level_db }, i) => [
    i + 1,
    positionText(position),
    { content: formatFrequency(frequency_hz), sortBy: frequency_hz },
    20 * Math.log10(magnitude),
    -level_db,
  ]);
  const levelColumns = ["Level", "Below the peak"].map((label) => ({ label, unit: "dB", digits: 1 }));
  const tone = sampling?.adequate ? "good" : sampling?.adequate === false ? "bad" : "caution";
  const body = [
    facts(all.filter(([label]) => !["Read as", "Grid", "Sampling"].includes(label))),
    sampling && notice(`Sampling: ${sampling.summary}.`, tone),
    warningList(warnings),
    section(
      "Hot spots",
      columns(overviewFigure(overview, scan.maps.length > 1), await spectrum(view)),
      table(["Rank", "Position", "Frequency", ...levelColumns], spots),
      shown.length < scan.maps.length &&
        paragraph(`The maps below are at the highest peaks of the spectrum; ${option("frequency")} shows any other.`),
    ),
    scan.hasPhase
      ? shown.map((map) =>
          section(
            formatFrequency(map.frequency),
            componentFigures(map, true).map((pair) => columns(...pair)),
          ),
        )
      : section("Maps", columns(...shown.flatMap((map) => componentFigures(map, false).map(([level]) => level)))),
  ];
  const subtitle = all
    .filter(([label]) => label === "Read as" || label === "Grid")
    .map(([label, value]) => `${label}: ${value}.`);
  return renderPage({ title: name, subtitle: subtitle.join(" "), body });
}
