import { describe, expect, it } from "vitest";
import { cellMetrics, cellSample } from "../../../pipelines/evaluation/cell-metrics.js";
import { evaluationMetrics } from "../../../pipelines/evaluation/metrics.js";
import { viaRecords } from "../../../pipelines/evaluation/via-records.js";
import { bundledDesign } from "../../features/truth.js";
import { RECORDS } from "./records.js";

const evaluate = (vias) =>
  evaluationMetrics({ protocol: "given-model", scans: "back", seed: 1, runs: [{ classifier: "knn", vias }] });

describe("via metrics", () => {
  const metrics = evaluate(RECORDS);
  const { overall, designs, sweep, mistakes } = metrics.classifiers[0].vias;

  it("match a count by hand", () => {
    expect(overall).toMatchObject({
      boards: 3,
      vias: 12,
      // Three defects beat all seven sound vias, one beats six and one five.
      auc: { value: 32 / 35 },
      confusion: [
        [3, 1, 1],
        [1, 4, 2],
      ],
      recall: {
        open: { count: 3, of: 4 },
        unplated: { value: 1 },
        "half-barrel": { value: 0.5 },
        "ring-crack": { value: 0 },
      },
      precision: { count: 3, of: 4 },
      false_alarms_per_board: {
        value: 1 / 3,
        interval: [expect.closeTo(0.0253 / 3, 4), expect.closeTo(5.5716 / 3, 4)],
      },
      open_called_sound: { count: 1, of: 4 },
      sound_called_untested: { count: 2, of: 7 },
      neighbours_both_named: { all: { count: 1, of: 2 }, open: { count: 1, of: 1 } },
    });
    expect(designs.map(({ design, boards, auc }) => [design, boards, auc.value])).toEqual([
      ["a", 2, 15 / 16],
      ["<b>", 1, 2 / 3],
    ]);
    expect(mistakes.map(({ score }) => score)).toEqual([0.6, 0.1, 0.3]);
  });

  it("sweep the threshold through the records' own confusion matrix", () => {
    const at = (threshold) => sweep.find((point) => point.threshold === threshold).confusion;
    expect(at(0.6)).toEqual(overall.confusion);
    expect(at(0.05)).toEqual([
      [5, 0, 0],
      [3, 3, 1],
    ]);
  });

  it("name the wrong boards, and count them at thresholds that are told apart", () => {
    const boards = [
      ["bad", "unplated", 0.99998, "fail"],
      ["worse", "unplated", 0.999991, "fail"],
      ["good", null, 0.7312, "fail"],
      ["cracked", "ring-crack", 0.25, "pass"],
      ["unclear", "void", 0.125, "inconclusive"],
      ["unseen", null, 0.9, "inconclusive"],
    ].map(([unit, truth, score, verdict]) => {
      const status = { fail: "defective", pass: "sound", inconclusive: "untested" }[verdict];
      return { design: "a", unit, via: "V1", truth, score, status, verdict, threshold: 0.5 };
    });
    const { escaped, falsely_rejected, sweep } = evaluate(boards).classifiers[0].vias;
    expect(escaped).toEqual([
      { design: "a", unit: "cracked", vias: [{ via: "V1", truth: "ring-crack", score: 0.25 }] },
    ]);
    expect(falsely_rejected.map(({ unit }) => unit)).toEqual(["good"]);
    expect(sweep.map(({ threshold, escapes, false_rejects }) => [threshold, escapes, false_rejects])).toEqual([
      [0.99999, 2, 0],
      [0.99, 1, 0],
      [0.9, 1, 0],
      [0.7, 1, 1],
      [0.2, 0, 1],
      [0.1, 0, 1],
    ]);
  });

  it("are versioned and plain JSON, also without a single defect", () => {
    const sound = evaluate(RECORDS.filter(({ truth }) => truth === null));
    for (const each of [metrics, sound]) expect(JSON.parse(JSON.stringify(each))).toEqual(each);
    expect(sound).toMatchObject({ format: "nearscope-metrics", version: 1 });
    expect(sound.classifiers[0].vias.overall).toMatchObject({
      auc: { value: null, interval: null },
      recall: { open: { value: null } },
    });
    expect(() => evaluate([])).toThrow("no vias");
  });
});

it("records join a diagnosis to its labels, and know which defects are neighbours", async () => {
  const design = await bundledDesign("slot-antenna");
  const vias = design.board.vias.map(({ id }) => ({ id, score: 0, status: "sound" }));
  const defects = viaRecords(design, design.units[4], { vias, threshold: 0.5 }).filter(({ truth }) => truth);
  expect(defects.map(({ unit, via, truth, neighbours }) => `${unit} ${via} ${truth} ${neighbours}`)).toEqual([
    "u04 V3 ring-crack ",
    "u04 V42 unplated V43",
    "u04 V43 unplated V42",
  ]);
});

it("cell metrics pool the units, as counted by hand", () => {
  const unit = (truth, feed) => ({
    table: { material: feed },
    truth: Int32Array.from(truth),
    called: Int32Array.from(feed, (p) => Number(p < 0.5)),
    probabilities: Float64Array.from(feed.flatMap((p) => [p, 1 - p])),
  });
  const units = [unit([0, 1, 1], [0.9, 0.1, 0.6]), unit([0, 1], [0.4, 0.2])];
  const classes = ["feed", "background"];
  expect(cellMetrics(units, classes)).toMatchObject({
    confusion: [
      [1, 1],
      [1, 2],
    ],
    accuracy: 3 / 5,
    always_background: 3 / 5,
    balanced_accuracy: (1 / 2 + 2 / 3) / 2,
    classes: [{ auc: 5 / 6 }, { auc: 5 / 6 }],
  });
  expect(cellSample(units, classes, ["material"]).classes[0]).toEqual({ name: "feed", rows: [[0.9], [0.4]] });
});
