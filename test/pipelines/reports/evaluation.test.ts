import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { CELL_FEATURES } from "../../../features/cell-table.js";
import { evaluationMetrics } from "../../../pipelines/evaluation/metrics.js";
import { evaluationPage } from "../../../pipelines/reports/evaluation/page.js";
import { describeInBrowser, PHONE, withPage } from "../../support/browser.js";
import { RECORDS } from "../evaluation/records.js";

describeInBrowser("the evaluation page", () => {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-evaluation-"));
  const path = join(folder, "index.html");
  const counts = async (explorer) => (await explorer.locator("td").allTextContents()).join(" ");

  beforeAll(async () => {
    const cells = {
      table: Object.fromEntries(CELL_FEATURES.map((name) => [name, [0, 1]])),
      truth: Int32Array.of(0, 5),
      called: Int32Array.of(0, 5),
      probabilities: Float64Array.of(1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1),
    };
    const runs = [
      { classifier: "knn", vias: RECORDS, cells: [cells] },
      { classifier: "svm", vias: RECORDS.filter(({ truth }) => truth === null) },
    ];
    writeFileSync(
      path,
      await evaluationPage(evaluationMetrics({ protocol: "leave-one-design-out", scans: "back", seed: 1, runs })),
    );
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  it("moves one classifier's threshold by slider and on the curve, and the confusion matrix follows", () =>
    withPage(path, async (page) => {
      const [knn, svm] = await page.locator(".threshold").all();
      expect(await counts(knn)).toBe("3 1 1 1 4 2");
      await knn.locator("input").fill("0");
      expect(await counts(knn)).toBe("1 3 1 0 5 2");
      expect(await knn.locator("output").textContent()).toContain(
        "--threshold 0.95: 2 of 3 defective boards escape, 20.0 %",
      );
      expect(await knn.locator(".cursor").getAttribute("d")).toMatch(/^M380 /);
      // On the plot, two of seven false alarms lie two thirds across, and every defect found at the top.
      await knn.locator(".roc").click({ position: { x: 54 + 267, y: 10 } });
      expect(await counts(knn)).toBe("5 0 0 2 3 2");
      expect(await knn.locator(".marker").getAttribute("cy")).toBe("0");
      expect(await counts(svm)).toBe("0 0 0 1 4 2");
      await knn.locator("button").click();
      expect(await counts(knn)).toBe("3 1 1 1 4 2");
    }));

  it("names the wrong boards, hides no figure in a scroller, and finds nothing where there are no defects", () =>
    withPage(path, async (page) => {
      expect((await page.locator("#wrong-boards tbody tr").allInnerTexts()).map((row) => row.split("\t"))).toEqual([
        ["escaped", "<b>", "u1", "V1 (half-barrel, 0.100)", "knn"],
        ["falsely rejected", "a", "u1", "V3 (sound, 0.600)", "svm"],
        ["falsely rejected", "a", "u2", "", "svm"],
      ]);
      const hidden = ({ parentElement: box }) => box.scrollHeight - box.clientHeight;
      expect(await page.locator("#figures").evaluate(hidden)).toBe(0);
      expect(await page.locator(".threshold output").last().textContent()).toMatch(
        /no board has a defect to find, [^%]*$/,
      );
      expect(await page.textContent("#calibration tbody tr")).toContain("0 to 0.02");
    }));

  it("keeps a design's name as text, and fits a phone", () =>
    withPage(
      path,
      async (page) => {
        expect(await page.locator("#designs").textContent()).toContain("<b>");
        expect(await page.locator("h2").allTextContents()).toEqual(expect.arrayContaining(["Cells", "Features"]));
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
      },
      PHONE,
    ));
});
