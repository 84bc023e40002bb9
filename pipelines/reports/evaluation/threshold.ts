import { sum } from "d3-array";
import type { ConfusionMatrix } from "../../../models/metrics/confusion.js";
import { type Frame, frameAxes, toPixel, viewBox } from "../../../src/plot/frame.js";
import { type Html, html, jsonData } from "../../../src/plot/html.js";
import { COLOURS } from "../../../src/plot/palettes.js";
import { CALLS, type ViaMetrics } from "../../evaluation/via-metrics.js";
import { columns, figure } from "../blocks.js";
import { confusionTable } from "./confusion.js";

/** One place for the marker, with all that the page shows there. */
export interface ThresholdStop {
  readonly pixel: readonly [number, number];
  readonly confusion: ConfusionMatrix;
  readonly text: string;
}

export interface ThresholdData {
  readonly own: ThresholdStop;
  /** By falling threshold. */
  readonly stops: readonly ThresholdStop[];
}

export const THRESHOLD_STYLE = `
.threshold svg { cursor: crosshair; touch-action: pan-y; user-select: none; }
.threshold label { display: flex; gap: 10px; align-items: center; white-space: nowrap; }
.threshold input { flex: 1; min-width: 0; }
.threshold output { display: block; min-height: 3em; margin: 8px 0; }
`;

/** In per cent. A usable threshold lies far to the left of a whole ROC curve, so the plot shows that end. */
const NARROWEST_RANGE = 5;

/** The per cent of the sound vias, then of the defective, that are called defective. */
function ratesOf([defective, sound]: ConfusionMatrix): [number, number] {
  const named = (row: readonly number[]): number => (100 * row[0]) / (sum(row) || 1);
  return [named(sound), named(defective)];
}

/** The ROC curve with a threshold to drag, and the confusion matrix that follows it. `index` is unique in the page. */
export function thresholdExplorer({ overall, sweep }: ViaMetrics, index: number): Html {
  const range = Math.min(100, Math.max(NARROWEST_RANGE, 3 * ratesOf(overall.confusion)[0]));
  const frame: Frame = {
    x: { label: "Sound vias called defective", unit: "%", domain: [0, range] },
    y: { label: "Defects found", unit: "%", domain: [0, 100] },
    width: 400,
    height: 260,
  };
  const stopAt = (confusion: ConfusionMatrix, title: string): ThresholdStop => {
    const [falseRate, trueRate] = ratesOf(confusion);
    const [x, y] = toPixel(frame, falseRate, trueRate).map((value) => Number(value.toFixed(1)));
    const alarms = (confusion[1][0] / overall.boards).toFixed(2);
    return {
      pixel: [x, y],
      confusion,
      text: `${title}: ${trueRate.toFixed(1)} % of the defects found, ${alarms} false alarms a board.`,
    };
  };
  const all = sweep.map(({ threshold, confusion }) => stopAt(confusion, `Threshold ${threshold.toPrecision(4)}`));
  const stops = all.filter(({ pixel }, i) => i === 0 || pixel[0] <= frame.width);
  const own = stopAt(overall.confusion, "Each model's own threshold");
  const called = ({ confusion }: ThresholdStop): number => confusion[0][0] + confusion[1][0];
  const start = stops.findLastIndex((stop) => called(stop) <= called(own));
  const [x, y] = own.pixel;
  const plot = html`<div class="plot"><svg viewBox="${viewBox(frame)}" width="468" role="img" aria-label="ROC curve">
${frameAxes(frame)}<svg x="-2" y="-2" width="${frame.width + 2}" height="${frame.height + 4}">
<path transform="translate(2 2)" d="M0 ${frame.height}L${all.map(({ pixel }) => pixel.join(" ")).join("L")}" fill="none" stroke="${COLOURS.blue}" stroke-width="2"/></svg>
<path d="M${x - 7} ${y}h14M${x} ${y - 7}v14" stroke="${COLOURS.black}"/>
<circle class="marker" cx="${x}" cy="${y}" r="6" fill="none" stroke="${COLOURS.vermilion}" stroke-width="3"/></svg></div>`;
  const controls = html`<label class="screen-only">Strict <input type="range" aria-label="Threshold" min="0" max="${stops.length - 1}" value="${Math.max(0, start)}"> Lenient</label>
<output>${own.text}</output>${confusionTable(overall.confusion, ["defective", "sound"], CALLS)}
<button type="button" class="screen-only">Reset</button>`;
  const data: ThresholdData = { own, stops };
  const caption =
    "The strict end of the ROC curve; the cross marks each model's own threshold. Drag along it to try another.";
  return html`<div class="threshold" data-source="threshold-${index}">${columns(figure(plot, caption), controls)}
${jsonData(`threshold-${index}`, data)}</div>`;
}
