import { extent, group } from "d3-array";
import { formatNumber } from "../../../src/plot/axis.js";
import { type Frame, frameAxes, frameSvg, toPixel } from "../../../src/plot/frame.js";
import { type Content, type Html, html } from "../../../src/plot/html.js";
import type { BenchError } from "../../diagnosis/result.js";
import type { UnitResult } from "../../results/result-file.js";
import { paragraph, section } from "../blocks.js";

export type BenchRecord = Pick<UnitResult, "unit" | "scanned_at" | "bench">;

interface Sample extends BenchError {
  /** The scan's place in time, from 1. */
  readonly order: number;
  readonly label: string;
}

const MOST_SCANS = 200;

function trend(name: string, samples: readonly Sample[], [first, last]: readonly [number, number]): Html {
  const ends = samples.flatMap(({ value, standard_error: error }) => [value - (error || 0), value + (error || 0)]);
  const [low = 0, high = 0] = extent([0, ...ends]);
  const margin = 0.08 * (high - low) || 1;
  const frame: Frame = {
    x: { label: "Scans in the order of time", unit: "", domain: [first - 0.9, last + 0.9] },
    y: { label: "", unit: "", domain: [low - margin, high + margin] },
    width: 270,
    height: 110,
  };
  const at = (order: number, value: number): string =>
    toPixel(frame, order, value)
      .map((pixel) => pixel.toFixed(1))
      .join(" ");
  const marks = samples.map(({ order, value, standard_error: error, label, unit }) => {
    const bar = `M${at(order, value - (error || 0))}L${at(order, value + (error || 0))}`;
    const title = `${label}: ${formatNumber(Number(value.toPrecision(3)))} ${unit}`;
    return html`<path d="${bar}"/><circle transform="translate(${at(order, value)})" r="3"><title>${title}</title></circle>`;
  });
  const content = html`<path class="zero" d="M${at(first - 0.9, 0)}H${frame.width}"/><g class="trend">${marks}</g>${frameAxes(frame)}`;
  return html`<div><h3>${name} (${samples[0].unit})</h3><div class="plot">${frameSvg(frame, name, content)}</div></div>`;
}

/** The bench's errors as the latest scans show them. Nothing when no result holds any. */
export function benchTrendsSection(records: readonly BenchRecord[]): Content {
  const samples = records
    .toSorted((a, b) => (a.scanned_at ?? "").localeCompare(b.scanned_at ?? ""))
    .map(({ unit, bench = [] }, i) => bench.map((error) => ({ ...error, order: i + 1, label: unit })))
    .slice(-MOST_SCANS)
    .flat()
    .filter(({ value }) => Number.isFinite(value));
  const [first, last] = extent(samples, ({ order }) => order);
  if (first === undefined) return undefined;
  const plots = [...group(samples, ({ name }) => name)].map(([name, own]) => trend(name, own, [first, last]));
  return section(
    "The bench's errors over time",
    html`<div id="bench-trends">${plots}</div>`,
    paragraph(
      "Each is estimated from one scan, and drawn with its standard error. A step or a slope points at the bench.",
    ),
  );
}
