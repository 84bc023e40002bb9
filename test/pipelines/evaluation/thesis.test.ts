import { expect, it } from "vitest";
import { thesisMetrics } from "../../../pipelines/evaluation/thesis.js";
import { evaluationPage } from "../../../pipelines/reports/evaluation/page.js";
import { bundledDesign, truthCells } from "../../features/truth.js";

it("reaches the thesis's accuracy on a random split of full-wave fields, and less by design", async () => {
  const designs = await Promise.all(["slot-antenna", "iris-filter"].map(bundledDesign));
  const units = await Promise.all(designs.map((design) => truthCells(design, "u01", "bottom")));
  const metrics = await thesisMetrics(units, { scans: "truth", seed: 1, kinds: ["knn"] });
  const [{ random_split, by_design, boards }] = metrics.classifiers;
  expect(boards.map(({ cells }) => cells)).toEqual([Math.round(0.3 * 144 * 76), 0.3 * 160 * 60]);
  expect(random_split.accuracy).toBeGreaterThan(0.968);
  expect(random_split.always_background).toBeLessThan(0.95);
  expect(by_design.cells).toBe(144 * 76 + 160 * 60);
  expect(by_design.balanced_accuracy).toBeLessThan(random_split.balanced_accuracy);
  expect(await evaluationPage(metrics)).toContain(`${(100 * random_split.accuracy).toFixed(1)} %`);
  await expect(thesisMetrics([units[0], units[0]], { scans: "truth", seed: 1 })).rejects.toThrow("one board of each");
});
