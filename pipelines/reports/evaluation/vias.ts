import type { Interval } from "../../../models/metrics/intervals.js";
import { formatNumber } from "../../../src/plot/axis.js";
import { type Content, type Html, html } from "../../../src/plot/html.js";
import { outOf, type Rate } from "../../evaluation/figures.js";
import type { ViaMetrics, ViaSummary } from "../../evaluation/via-metrics.js";
import { badge, type Cell, columns, facts, figure, paragraph, section, table } from "../blocks.js";
import { inPerCent, shareChart } from "./cells.js";
import { THRESHOLD_FLAG, thresholdExplorer } from "./threshold.js";

interface NamedMetrics {
  readonly name: string;
  readonly vias: ViaMetrics;
}

function intervalText(interval: Interval | null, scale: number, digits: number): string {
  return interval ? `(${interval.map((end) => formatNumber(scale * end, digits)).join(" to ")})` : "";
}

function shareText({ value, count, of, interval }: Rate): Content {
  if (value === null) return "–";
  return html`${formatNumber(100 * value, 1)} % <span class="muted">${intervalText(interval, 100, 1)}, ${count} of ${of}</span>`;
}

const FIGURES: readonly (readonly [label: string, text: (summary: ViaSummary) => Content])[] = [
  ["Boards with an open via that passed", ({ verdicts }) => shareText(verdicts.open_passed)],
  ["Boards with any defect that passed", ({ verdicts }) => shareText(verdicts.defective_passed)],
  ["Good boards that passed", ({ verdicts }) => shareText(verdicts.good_passed)],
  ["Good boards that failed", ({ verdicts }) => shareText(verdicts.good_failed)],
  ["Boards that were inconclusive", ({ verdicts }) => shareText(verdicts.inconclusive)],
  ["Open vias found (unplated, half-barrel)", ({ recall }) => shareText(recall.open)],
  ["Unplated found", ({ recall }) => shareText(recall.unplated)],
  ["Half-barrel found", ({ recall }) => shareText(recall["half-barrel"])],
  ["Ring cracks found", ({ recall }) => shareText(recall["ring-crack"])],
  ["Knee cracks found", ({ recall }) => shareText(recall["knee-crack"])],
  ["Voids found", ({ recall }) => shareText(recall.void)],
  ["Missing holes found", ({ recall }) => shareText(recall.undrilled)],
  ["Likely kind right", ({ kind_right }) => shareText(kind_right)],
  [
    "False alarms a board",
    ({ false_alarms_per_board: { value, interval, count, of } }) =>
      html`${formatNumber(value, 2)} <span class="muted">${intervalText(interval, 1, 2)}, ${count} on ${of}</span>`,
  ],
  [
    "AUC",
    ({ auc }) => html`${formatNumber(auc.value, 3)} <span class="muted">${intervalText(auc.interval, 1, 3)}</span>`,
  ],
  ["Average precision", ({ average_precision }) => formatNumber(average_precision, 3)],
  ["Named vias that are defective", ({ precision }) => shareText(precision)],
  ["Open called sound", ({ open_called_sound }) => shareText(open_called_sound)],
  ["Sound called untested", ({ sound_called_untested }) => shareText(sound_called_untested)],
  ["Neighbouring defects both named", ({ neighbours_both_named }) => shareText(neighbours_both_named.all)],
];

function countText(rate: Rate): string {
  return rate.of > 0 ? outOf(rate) : "none to count";
}

function headline({ name, vias: { overall } }: NamedMetrics): Html {
  return facts([
    ["Classifier", name],
    ["Defective boards passed", countText(overall.verdicts.defective_passed)],
    ["Good boards failed", countText(overall.verdicts.good_failed)],
    ["Inconclusive boards", outOf(overall.verdicts.inconclusive)],
    ["Open vias found", countText(overall.recall.open)],
    ["False alarms a board", formatNumber(overall.false_alarms_per_board.value, 2)],
    ["AUC", formatNumber(overall.auc.value, 3)],
  ]);
}

function designTable(classifiers: readonly NamedMetrics[]): Html {
  const found = (rate: Rate): Cell => ({ content: outOf(rate), sortBy: rate.value ?? Number.NaN });
  return table(
    [
      "Design",
      "Classifier",
      "Boards",
      { label: "Threshold", digits: 3 },
      "Open found",
      "Cracks and voids found",
      { label: "False alarms a board", digits: 2 },
      { label: "Sound called untested", unit: "%", digits: 1 },
      { label: "AUC", digits: 3 },
    ],
    classifiers.flatMap(({ name, vias }) =>
      vias.designs.map((own) => [
        own.design,
        name,
        own.boards,
        own.threshold,
        found(own.recall.open),
        found(own.recall.partial),
        own.false_alarms_per_board.value,
        inPerCent(own.sound_called_untested.value),
        own.auc.value,
      ]),
    ),
    "designs",
  );
}

function mistakeTable(classifiers: readonly NamedMetrics[]): Html {
  const rows = classifiers.flatMap(({ name, vias }) =>
    vias.mistakes.map((via) => [name, via.design, via.unit, via.via, via.truth ?? "sound", via.status, via.score]),
  );
  const heads = ["Classifier", "Design", "Unit", "Via", "Is", "Called", { label: "Score", digits: 4 }];
  return rows.length > 0 ? table(heads, rows, "mistakes") : paragraph("None.");
}

function wrongBoardTable(classifiers: readonly NamedMetrics[]): Html {
  const kinds = { escaped: "escaped", falsely_rejected: "falsely rejected" } as const;
  const rows = classifiers.flatMap(({ name, vias: metrics }) =>
    (["escaped", "falsely_rejected"] as const).flatMap((kind) =>
      metrics[kind].map(({ design, unit, vias }) => [
        badge(kinds[kind], kind === "escaped" ? "bad" : "caution"),
        design,
        unit,
        vias.map(({ via, truth, score }) => `${via} (${truth ?? "sound"}, ${formatNumber(score, 3)})`).join(", "),
        name,
      ]),
    ),
  );
  return rows.length > 0
    ? table(["Board", "Design", "Unit", "Vias, with their scores", "Classifier"], rows, "wrong-boards")
    : paragraph("No defective board passed, and no good one failed.");
}

async function calibration(classifiers: readonly NamedMetrics[]): Promise<Html> {
  const curves = classifiers.map(({ name, vias: { reliability } }) => ({
    name,
    x: reliability.map(({ score }) => score),
    y: reliability.map(({ defective }) => defective.value ?? 0),
  }));
  const diagonal = { name: "calibrated", x: [0, 1], y: [0, 1], colour: "#8a949e" };
  const chart = await shareChart("Predicted probability", "Vias that are defective", [...curves, diagonal], true);
  const rows = classifiers.flatMap(({ name, vias }) =>
    vias.reliability.map(({ band, score, defective }) => [
      name,
      band.join(" to "),
      100 * score,
      html`${shareText(defective)}`,
    ]),
  );
  return columns(
    figure(chart, "Each point is a band of scores. Missing holes are left out, as no scan shows them."),
    table(["Classifier", "Scores", { label: "Predicted", unit: "%", digits: 1 }, "Observed"], rows, "calibration"),
  );
}

export async function viaSections(classifiers: readonly NamedMetrics[]): Promise<Html[]> {
  const ranked = classifiers.filter(({ vias }) => vias.overall.auc.value !== null);
  const [roc, precisionRecall] = (["roc", "precision_recall"] as const).map((key) =>
    ranked.map(({ name, vias }) => ({ name, ...vias[key] })),
  );
  const comparison = table(
    ["Figure", ...classifiers.map(({ name }) => name)],
    FIGURES.map(([label, text]) => [label, ...classifiers.map(({ vias }) => html`${text(vias.overall)}`)]),
    "figures",
  );
  return [
    section("Boards", headline(classifiers[0]), wrongBoardTable(classifiers)),
    section(
      "Figures",
      comparison,
      paragraph("Each model is at its own threshold. Brackets hold 95 % confidence intervals."),
      ranked.length > 0 &&
        columns(
          figure(await shareChart("Sound vias called defective", "Defects found", roc), "ROC over all vias."),
          figure(await shareChart("Recall", "Precision", precisionRecall), "Precision against recall."),
        ),
    ),
    section(
      "Threshold",
      paragraph(html`To work at another threshold, give the slider's value to <code>${THRESHOLD_FLAG}</code>.`),
      classifiers.map(({ name, vias }, i) => html`<h3>${name}</h3>${thresholdExplorer(vias, i)}`),
    ),
    section("Calibration", await calibration(classifiers)),
    section("By design", designTable(classifiers)),
    section("Misses and false alarms", mistakeTable(classifiers)),
  ];
}
