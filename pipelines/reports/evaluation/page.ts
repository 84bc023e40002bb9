import { posix } from "node:path";
import { formatNumber } from "../../../src/plot/axis.js";
import type { Content, Html } from "../../../src/plot/html.js";
import type { CellMetrics } from "../../evaluation/cell-metrics.js";
import type { EvaluationMetrics } from "../../evaluation/metrics.js";
import type { ThesisMetrics } from "../../evaluation/thesis.js";
import { inputsSection, type NamedInput } from "../inputs.js";
import { facts, paragraph, renderPage, section, table, warningList } from "../page.js";
import { cellResults, featurePlots, inPerCent } from "./cells.js";
import { CONFUSION_STYLE } from "./confusion.js";
import { THRESHOLD_STYLE } from "./threshold.js";
import { viaSections } from "./vias.js";

const PROTOCOLS = {
  "leave-one-design-out": "Each design judged by a model trained on the others",
  "held-out-boards": "Held-out boards, judged by a model trained or adapted on the others",
  "given-model": "A given model",
  thesis: "The thesis's protocol: seven classes of cell from three features",
} as const;

type ScoreRow = readonly [labels: readonly string[], scores: Omit<CellMetrics, "classes">];

function cellScoreTable(heads: readonly string[], rows: readonly ScoreRow[]): Html {
  const shares = ["Accuracy", "Always background", "Balanced accuracy"];
  return table(
    [...heads, { label: "Cells", digits: 0 }, ...shares.map((label) => ({ label, unit: "%", digits: 1 }))],
    rows.map(([labels, { cells, accuracy, always_background, balanced_accuracy }]) => [
      ...labels,
      cells,
      ...[accuracy, always_background, balanced_accuracy].map(inPerCent),
    ]),
  );
}

async function designBody({ classifiers }: EvaluationMetrics): Promise<Content> {
  const withCells = classifiers.flatMap(({ name, cells }) => (cells ? [{ name, cells }] : []));
  const rows = withCells.map(({ name, cells }): ScoreRow => [[name], cells]);
  return [
    await viaSections(classifiers),
    withCells.length > 0 &&
      section(
        "Cells",
        cellScoreTable(["Classifier"], rows),
        paragraph("A class that the training designs lack, such as the only radiator of a set, cannot be found."),
        await Promise.all(withCells.map(({ name, cells }) => cellResults(name, cells))),
      ),
  ];
}

async function thesisBody({ classifiers, thesis_accuracy }: ThesisMetrics): Promise<Content> {
  const [first] = classifiers;
  const text = (share: number | null = null): string => (share === null ? "–" : `${formatNumber(100 * share, 1)} %`);
  const splits = classifiers.flatMap(({ name, random_split, by_design }) => [
    { name, split: "random 70/30", cells: random_split },
    ...(by_design ? [{ name, split: "by design", cells: by_design }] : []),
  ]);
  const boards = classifiers.flatMap(({ name, boards }) =>
    boards.map((board): ScoreRow => [[board.design, name], board]),
  );
  return [
    section(
      "Accuracy",
      facts([
        ["The thesis", text(thesis_accuracy)],
        [`Random split, ${first.name}`, text(first.random_split.accuracy)],
        ["Always background", text(first.random_split.always_background)],
        ["Balanced accuracy", text(first.random_split.balanced_accuracy)],
        ["By design", text(first.by_design?.accuracy)],
      ]),
      paragraph(
        "A random split puts neighbouring cells on both sides, and most cells are background. ",
        "Only the figures by design say how a new board would fare.",
      ),
      cellScoreTable(
        ["Classifier", "Split"],
        splits.map(({ name, split, cells }) => [[name, split], cells]),
      ),
    ),
    section("The random split of each board", cellScoreTable(["Design", "Classifier"], boards)),
    section(
      "Classes",
      await Promise.all(splits.map(({ name, split, cells }) => cellResults(`${name}, ${split}`, cells))),
    ),
  ];
}

function inputsOf({ model, judged, training }: NonNullable<EvaluationMetrics["inputs"]>): Html {
  const [inJudged, inTraining] = [judged, training].map((records) => new Set(records.map(({ path }) => path)));
  const files = [...judged, ...training.filter(({ path }) => !inJudged.has(path))].map(
    ({ path, sha256 }): NamedInput => {
      const uses = [inJudged.has(path) && "judged", inTraining.has(path) && "training"].filter(Boolean);
      return [`${posix.dirname(path)}: ${uses.join(", ")}`, { path, sha256 }];
    },
  );
  return inputsSection([["Model", model], ...files]);
}

/** The self-contained page for the content of a `metrics.json`. */
export async function evaluationPage(metrics: EvaluationMetrics | ThesisMetrics): Promise<string> {
  return renderPage({
    title: "Evaluation",
    subtitle: `${PROTOCOLS[metrics.protocol]} · ${metrics.scans.replaceAll(",", ", ")} scans · seed ${metrics.seed}`,
    body: [
      warningList(metrics.warnings),
      metrics.protocol === "thesis" ? await thesisBody(metrics) : await designBody(metrics),
      metrics.cell_sample && section("Features", await featurePlots(metrics.cell_sample)),
      metrics.inputs && inputsOf(metrics.inputs),
    ],
    scripts: ["evaluation"],
    style: CONFUSION_STYLE + THRESHOLD_STYLE,
  });
}
