import { join } from "node:path";
import { expect, test } from "vitest";
import { convertBoard } from "../../../pipelines/board.js";
import { packagePath } from "../../../src/runtime/package.js";
import { folderWith } from "../../formats/support.js";
import { describeInBrowser, PHONE, withPage } from "../../support/browser.js";

async function cornerPage() {
  const draw = join(folderWith(), "board.html");
  await convertBoard(packagePath("datasets", "boards", "corner", "board.json"), { draw });
  return draw;
}

describeInBrowser("a board's page", () => {
  test("has names that a phone can read, each nearest to its own via, and answers a tap", async () => {
    const check = async (page) => {
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
      const names = await page.locator(".board-drawing:visible").first().locator("text", { hasText: /^V/ }).all();
      expect(names.length).toBeGreaterThan(18);
      for (const name of names) {
        const { x, y, width, height } = await name.boundingBox();
        expect(height).toBeGreaterThan(9);
        await page.touchscreen.tap(x + width / 2, y + height / 2);
        expect(await page.textContent("#hole")).toMatch(new RegExp(`^${await name.textContent()}: 0.6 mm at`));
      }
    };
    await withPage(await cornerPage(), check, PHONE);
  });

  test("prints both faces on one sheet of A4, and the vias on a second", async () => {
    await withPage(await cornerPage(), async (page) => {
      const pdf = await page.pdf({ format: "A4", margin: { top: "10mm", bottom: "10mm" } });
      expect(pdf.toString("latin1").match(/\/Type \/Page\b/g)).toHaveLength(2);
      await page.emulateMedia({ media: "print" });
      const { y, height } = await page.locator(".board-drawing:visible").last().boundingBox();
      expect(y + height).toBeLessThan((277 / 25.4) * 96);
    });
  });
});
