import { max, sum } from "d3-array";
import type { ConfusionMatrix } from "../../../models/metrics/confusion.js";
import { type Frame, frameAxes, frameSvg, toPixel } from "../../../src/plot/frame.js";
import { type Html, html, jsonData } from "../../../src/plot/html.js";
import { legend } from "../../../src/plot/legend.js";
import { COLOURS } from "../../../src/plot/palettes.js";
import { CALLS, type SweepPoint, type ViaMetrics } from "../../evaluation/via-metrics.js";
import { columns, figure } from "../blocks.js";
import { confusionTable } from "./confusion.js";

/** One place for the marker, with all that the page shows there. */
export interface ThresholdStop {
  readonly pixel: readonly [number, number];
  /** The threshold's place on the plot of boards. Models with thresholds of their own have none. */
  readonly column: number | null;
  readonly confusion: ConfusionMatrix;
  readonly text: string;
}

export interface ThresholdData {
  readonly own: ThresholdStop;
  /** By falling threshold. */
  readonly stops: readonly ThresholdStop[];
}

export const THRESHOLD_STYLE = `
.threshold .roc { cursor: crosshair; touch-action: pan-y; user-select: none; }
.threshold .slider { display: flex; gap: 10px; align-items: center; white-space: nowrap; }
.threshold input { flex: 1; min-width: 0; }
.threshold .table { max-width: 480px; }
.threshold output { display: block; min-height: 3em; margin: 8px 0; }
`;

/** The page's reader takes the slider's value to `nearscope diagnose`, whatever made the page. */
export const THRESHOLD_FLAG = "--threshold";

/** In per cent. A usable threshold lies far to the left of a whole ROC curve, so the plot shows that end. */
const NARROWEST_RANGE = 5;

/** The per cent of the sound vias, then of the defective, that are called defective. */
function ratesOf([defective, sound]: ConfusionMatrix): [number, number] {
  const named = (row: readonly number[]): number => (100 * row[0]) / (sum(row) || 1);
  return [named(sound), named(defective)];
}

const SIZE = { width: 400, height: 220 } as const;
const BOARD_CURVES = [
  { key: "escapes", name: "defective boards that escape", colour: COLOURS.vermilion, dash: "none" },
  { key: "false_rejects", name: "good boards rejected", colour: COLOURS.blue, dash: "7 3" },
] as const;

/** Escapes and false rejects of whole boards against the threshold, with a line that the slider moves. */
function boardsPlot(sweep: readonly SweepPoint[], column: number | null): Html {
  const most = max(sweep, ({ escapes, false_rejects }) => Math.max(escapes, false_rejects)) ?? 0;
  const frame: Frame = {
    x: { label: "Threshold", unit: "", domain: [0, 1] },
    y: { label: "Boards", unit: "", domain: [-0.15, Math.max(4, 1.05 * most)] },
    ...SIZE,
  };
  const line = (path: string, { colour, dash }: (typeof BOARD_CURVES)[number]): Html =>
    html`<path d="${path}" fill="none" stroke="${colour}" stroke-dasharray="${dash}" stroke-width="2"/>`;
  const curves = BOARD_CURVES.map((curve) => {
    const pixels = sweep.map((point) => toPixel(frame, point.threshold, point[curve.key]).map((at) => at.toFixed(1)));
    return line(`M${pixels[0]}${pixels.map(([x, y]) => `H${x}V${y}`).join("")}H0`, curve);
  });
  const cursor = html`<path class="cursor" d="${column !== null && `M${column} 0v${frame.height}`}" data-height="${frame.height}" stroke="${COLOURS.black}"/>`;
  const key = legend(BOARD_CURVES.map((curve) => ({ name: curve.name, symbol: line("M-10 0H10", curve) })));
  return html`<div class="plot">${frameSvg(frame, "Wrong boards", [frameAxes(frame), curves, cursor])}${key}</div>`;
}

/** A threshold to drag, and the boards' and vias' figures that follow it. `index` is unique in the page. */
export function thresholdExplorer({ overall, sweep, designs }: ViaMetrics, index: number): Html {
  const range = Math.min(100, Math.max(NARROWEST_RANGE, 3 * ratesOf(overall.confusion)[0]));
  const frame: Frame = {
    x: { label: "Sound vias called defective", unit: "%", domain: [0, range] },
    y: { label: "Defects found", unit: "%", domain: [0, 100] },
    ...SIZE,
  };
  const { defective_passed: defective, good_failed: good } = overall.verdicts;
  const stopAt = (
    point: Omit<SweepPoint, "threshold">,
    threshold: number | undefined,
    title: string,
  ): ThresholdStop => {
    const { confusion, escapes, false_rejects } = point;
    const [falseRate, trueRate] = ratesOf(confusion);
    const [x, y] = toPixel(frame, falseRate, trueRate).map((value) => Number(value.toFixed(1)));
    const findings = [
      defective.of > 0 ? `${escapes} of ${defective.of} defective boards escape` : "no board has a defect to find",
      good.of > 0 && `${false_rejects} of ${good.of} good boards are rejected`,
      defective.of > 0 && `${trueRate.toFixed(1)} % of the defects are found`,
      `${(confusion[1][0] / overall.boards).toFixed(2)} false alarms a board`,
    ];
    const column = threshold === undefined ? null : Number((threshold * SIZE.width).toFixed(1));
    return { pixel: [x, y], column, confusion, text: `${title}: ${findings.filter(Boolean).join(", ")}.` };
  };
  const all = sweep.map((point) => stopAt(point, point.threshold, `${THRESHOLD_FLAG} ${point.threshold}`));
  const stops = all.filter(({ pixel }, i) => i === 0 || pixel[0] <= frame.width);
  const [first, ...others] = new Set(designs.map(({ threshold }) => threshold));
  const asCalled = { confusion: overall.confusion, escapes: defective.count, false_rejects: good.count };
  const own =
    others.length > 0
      ? stopAt(asCalled, undefined, "Each model's own threshold")
      : stopAt(asCalled, first, `The model's own threshold, ${first}`);
  const called = ({ confusion }: ThresholdStop): number => confusion[0][0] + confusion[1][0];
  const start = stops.findLastIndex((stop) => called(stop) <= called(own));
  const [x, y] = own.pixel;
  const curve = html`${frameAxes(frame)}<svg x="-2" y="-2" width="${frame.width + 2}" height="${frame.height + 4}">
<path transform="translate(2 2)" d="M0 ${frame.height}L${all.map(({ pixel }) => pixel.join(" ")).join("L")}" fill="none" stroke="${COLOURS.blue}" stroke-width="2"/></svg>
<path d="M${x - 7} ${y}h14M${x} ${y - 7}v14" stroke="${COLOURS.black}"/>
<circle class="marker" cx="${x}" cy="${y}" r="6" fill="none" stroke="${COLOURS.vermilion}" stroke-width="3"/>`;
  const roc = html`<div class="plot">${frameSvg(frame, "ROC curve", curve, "roc")}</div>`;
  const plots = columns(
    figure(boardsPlot(sweep, own.column), "Whole boards. An inconclusive one is taken to stay so, and is no escape."),
    defective.of > 0 &&
      figure(roc, "Vias: the strict end of the ROC curve. The cross marks the calls as they were made."),
  );
  const data: ThresholdData = { own, stops };
  return html`<div class="threshold" data-source="threshold-${index}">${plots}
<div class="slider screen-only">Strict <input type="range" aria-label="Threshold" autocomplete="off" min="0" max="${stops.length - 1}"
 value="${Math.max(0, start)}"> Lenient <button type="button">Reset</button></div>
<output>${own.text}</output>${confusionTable(overall.confusion, ["defective", "sound"], CALLS)}
${jsonData(`threshold-${index}`, data)}</div>`;
}
