import { createHash } from "node:crypto";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readModel, SHIPPED_MODEL_PATH } from "../../../models/model-file.js";
import { createDiagnoser } from "../../../pipelines/diagnosis/diagnoser.js";
import type { EvaluationMetrics } from "../../../pipelines/evaluation/metrics.js";
import type { ThesisMetrics } from "../../../pipelines/evaluation/thesis.js";
import { evaluate } from "../../../pipelines/training/evaluate.js";
import { train } from "../../../pipelines/training/train.js";
import { writeScan } from "../../../src/formats/scan/write.js";
import { design, labelled, named, scanOf } from "../../support/designs.js";

const root = mkdtempSync(join(tmpdir(), "nearscope-train-"));
afterAll(() => rmSync(root, { recursive: true }));

/** A bundled design at its middle frequency, which is a third of the work. */
async function copyOf(name: string, as: string, relabel = (defects) => defects) {
  const [whole, folder] = [await design(name), join(root, as)];
  const labels = JSON.parse(readFileSync(join(whole.folder, "labels.json"), "utf8"));
  const defects = relabel(labels.defects);
  mkdirSync(folder);
  cpSync(join(whole.folder, "board.json"), join(folder, "board.json"));
  writeFileSync(join(folder, "labels.json"), JSON.stringify({ ...labels, defects }));
  for (const unit of Object.keys(defects)) {
    const scan = await scanOf(whole, unit);
    writeScan(join(folder, "back", `${unit}.csv`), { ...scan, maps: scan.maps.slice(1, 2) });
  }
  return folder;
}

const [line, slot] = [await copyOf("line", "line"), await copyOf("slot-antenna", "slot")];
const soundOnly = await copyOf("line", "sound", ({ golden, u02, u06 }) => ({ golden, u02, u06 }));

test("the same seed writes the same model, and it judges a design that it never saw", async () => {
  const [first, second] = ["a.json", "b.json"].map((name) => join(root, name));
  for (const out of [first, second]) await train([slot], { out, classifier: "knn", seed: 7 });
  expect(readFileSync(second, "utf8")).toBe(readFileSync(first, "utf8"));

  const metrics = (await evaluate([line], { model: first })) as EvaluationMetrics;
  const { recall, false_alarms_per_board } = metrics.classifiers[0].vias.overall;
  expect([metrics.protocol, metrics.warnings]).toEqual(["given-model", []]);
  expect(recall.open.value).toBeGreaterThanOrEqual(0.85);
  expect(false_alarms_per_board.value).toBeLessThanOrEqual(0.3);
});

test("leaving one design out writes the metrics and the page, KNN beside SVM", async () => {
  const out = join(root, "report");
  await evaluate([line, slot], { out });
  const { classifiers } = JSON.parse(readFileSync(join(out, "metrics.json"), "utf8")) as EvaluationMetrics;
  expect(classifiers.map(({ name }) => name).sort()).toEqual(["knn", "svm"]);
  for (const { vias, cells } of classifiers) {
    expect(vias.overall.boards).toBe(20);
    expect(vias.overall.auc.value).toBeGreaterThanOrEqual(0.95);
    expect(cells?.accuracy).toBeGreaterThan(cells?.always_background ?? 1);
  }
  expect(readFileSync(join(out, "index.html"), "utf8")).toContain("<svg");
});

test("the shipped model is judged on two folders of scans, and every input is named by its hash", async () => {
  const [twice, out] = [join(root, "twice"), join(root, "twice-report")];
  cpSync(line, twice, { recursive: true });
  cpSync(join(twice, "back"), join(twice, "again"), { recursive: true });
  const options = { model: "shipped", scans: ["back", "again"], holdOut: ["u02", "u07"], out };
  const { classifiers, inputs, warnings } = (await evaluate([twice], options)) as EvaluationMetrics;
  expect(classifiers[0].vias.overall).toMatchObject({ boards: 4, verdicts: { good_passed: { count: 2, of: 2 } } });
  expect(warnings.join()).toMatch(/once for each of its scans/);
  const hashOf = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");
  const files = ["board.json", "labels.json", "back/u02.csv", "back/u07.csv", "again/u02.csv", "again/u07.csv"];
  expect(inputs).toEqual({
    model: { path: "shipped.json", sha256: hashOf(SHIPPED_MODEL_PATH) },
    judged: files.map((file) => ({ path: `twice/${file}`, sha256: hashOf(join(twice, file)) })),
    training: [],
  });
  expect(readFileSync(join(out, "index.html"), "utf8")).toContain(hashOf(SHIPPED_MODEL_PATH));
});

test.each([{ from: "shipped" }, { classifiers: ["knn" as const] }])(
  "held-out boards train nothing: %o",
  async (how) => {
    const metrics = (await evaluate([line], { ...how, holdOut: ["u06", "u07"] })) as EvaluationMetrics;
    const { boards, recall } = metrics.classifiers[0].vias.overall;
    expect([metrics.protocol, boards, recall.open.value]).toEqual(["held-out-boards", 2, 1]);
    const units = metrics.inputs?.training.flatMap(({ path }) => path.match(/(?<=back\/)\w+/) ?? []);
    expect(units).toEqual(["golden", "u01", "u02", "u03", "u04", "u05", "u08", "u09"]);
  },
);

test.each([
  [/no unit "u77"\. Choose from golden, u02, u06/, { holdOut: ["u77"] }],
  [/no board is left/, { holdOut: ["golden", "u02", "u06"] }],
  [/Give `holdOut`/, { from: "shipped" }],
  [/keeps its classifier/, { from: "shipped", holdOut: ["u02"], falseAlarms: 1 }],
  [/one scan of each design/, { protocol: "thesis" as const, model: "shipped" }],
])("an evaluation that cannot be made is refused: %s", async (message, options) => {
  await expect(evaluate([soundOnly], options)).rejects.toThrow(message);
});

test("the thesis's protocol reaches the thesis's accuracy", async () => {
  const { classifiers } = (await evaluate([line], { protocol: "thesis", classifiers: ["knn"] })) as ThesisMetrics;
  expect(classifiers[0].random_split.accuracy).toBeGreaterThanOrEqual(0.968);
});

test("sound boards alone are refused, unless asked for, and then find defects", async () => {
  await expect(train([soundOnly])).rejects.toThrow(/labels\.json.*only one class.*soundOnly/);
  const { model, warnings } = await train([soundOnly], { soundOnly: true, falseAlarms: 0.05, classifier: "knn" });
  expect(warnings.join()).toMatch(/extrapolated/);
  const whole = await design("line");
  const scan = await scanOf(whole, "u07");
  const diagnosis = (await createDiagnoser(whole.board, { model })).diagnose({ ...scan, maps: scan.maps.slice(1, 2) });
  expect(named(diagnosis)).toEqual(labelled(whole, "u07"));
});

test("training moves the priors towards the scans, whatever they start from", async () => {
  const shipped = await readModel();
  const [from, start] = [join(root, "off.json"), { "leak.size": 1, "smooth.1": 3 }];
  writeFileSync(from, JSON.stringify({ ...shipped, priors: { ...shipped.priors, ...start } }));
  const { priors } = (await train([line], { from })).model;
  expect(priors["leak.size"]).toBeLessThan(0.4);
  expect(priors["smooth.1"]).toBeLessThan(1);
});

test("a model adapts to a few boards with no labelled defect, and warns of the one that leaks", async () => {
  const mislabelled = await copyOf("line", "mislabelled", ({ golden, u02 }) => ({ golden, u02, u07: [] }));
  const { model, warnings } = await train([mislabelled], { from: "shipped" });
  expect(warnings).toEqual([expect.stringMatching(/u07\.csv leaks at V22, V23, which the labels call sound/)]);
  expect([model.vias, model.references.length]).toEqual([(await readModel()).vias, 1]);
  // This probe is ideal, so what is learnt of the bench is far below the priors of its terms.
  expect(Object.keys(model.bench)).toEqual(expect.arrayContaining(["backlash x", "skew 1", "pickup"]));
  expect(Math.abs(model.bench["skew 1"][0])).toBeLessThan(0.01);
  // The leak that it was shown is not learnt as sound.
  const whole = await design("line");
  const scan = await scanOf(whole, "u07");
  expect(
    named((await createDiagnoser(whole.board, { model })).diagnose({ ...scan, maps: scan.maps.slice(1, 2) })),
  ).toEqual(["V22", "V23"]);
  await expect(train([mislabelled], { from: "shipped", classifier: "svm" })).rejects.toThrow(/does not go with `from`/);
});

test("bad input names the file, the place and the remedy", async () => {
  const stray = await copyOf("line", "stray", () => ({ u01: [{ via: "V999", kind: "unplated" }] }));
  await expect(train([stray])).rejects.toThrow(/labels\.json.*V999/);
  await expect(train([join(root, "absent")])).rejects.toThrow(/absent.*no such file/);
  await expect(train([line], { out: join(line, "labels.json") })).rejects.toThrow(/labels\.json/);
  await expect(evaluate([line])).rejects.toThrow(/at least two/);
  await expect(evaluate([line, slot], { scans: "side" })).rejects.toThrow(/side.*no such file/);

  const [shipped, path] = [await readModel(), join(root, "bad.json")];
  for (const [model, cause] of [
    [{ ...shipped, version: 5 }, /bad\.json, version:.*Upgrade nearscope/],
    [{ ...shipped, training: { ...shipped.training, boards: "many" } }, /bad\.json, training\.boards:.*damaged/],
    [
      { ...shipped, surface: { ...shipped.surface, learner: { ...shipped.surface.learner, weights: [1, 0] } } },
      /bad\.json, surface\.learner\.weights\[1\]:.*above 0/,
    ],
    [{ vias: [] }, /bad\.json.*not a nearscope model/],
  ] as const) {
    writeFileSync(path, JSON.stringify(model));
    await expect(readModel(path)).rejects.toThrow(cause);
  }
});
