import { mkdirSync, renameSync, rmSync } from "node:fs";
import type { Page } from "playwright-core";
import { expect, test, vi } from "vitest";
import { loadDesign } from "../../../datasets/design.js";
import { readLotRecord } from "../../../pipelines/station/record.js";
import { describeInBrowser, PHONE, withPage } from "../../support/browser.js";
import { benchTop, SOUND, V2_BAD } from "../batch/bench-top.js";
import { INCONCLUSIVE } from "../batch/fake-diagnoser.js";
import { scanner, station } from "./rig.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("../batch/fake-diagnoser.js"));

const headline = (page: Page, word: string, subject = "") =>
  page.locator(".headline", { hasText: new RegExp(`^${word}${subject}`) }).waitFor();
const press = (page: Page, name: string) => page.getByRole("button", { name }).click();

/** A station over a folder, whose page has tested the boards. */
async function withBoards(boards: Record<string, number[]>, use: (page: Page, rig) => Promise<void>) {
  const top = benchTop({}, { ids: ["V1", "V2", "V3", "V30"] });
  const rig = await station(top, { folder: top.path("scans") });
  await withPage(rig.url, async (page) => {
    await headline(page, "READY");
    for (const [serial, scores] of Object.entries(boards)) {
      await page.keyboard.type(`${serial}\n`);
      await headline(page, "WAITING");
      top.put("scans/scan.part", scores);
      renameSync(top.path("scans/scan.part"), top.path("scans/scan.csv"));
      await headline(page, scores === SOUND ? "PASS" : "FAIL", `Board ${serial}`);
    }
    await use(page, { ...rig, top });
  });
}

describeInBrowser("the station's page", () => {
  test("takes a barcode, shows the verdict, and turns a whole review into a label for train", async () => {
    const odd = `<img src=x>"'&`;
    const top = benchTop({}, { ids: ["V1", "V2", odd, "V4"] });
    let scores = V2_BAD;
    const { options } = await scanner(() => scores);
    const { url } = await station(top, { scanner: options });
    await withPage(
      url,
      async (page) => {
        const scan = async (serial: string) => {
          await page.keyboard.type(`${serial}\n`);
          await press(page, "Go on");
        };
        await headline(page, "READY");
        await page.click("h1");
        await scan(odd);
        await headline(page, "FAIL");
        expect(await page.innerText("#banner")).toMatch(/<img src=x>"'&.*Set the board aside.*V2/s);
        expect(await page.getByLabel("Finding for V2").inputValue()).toBe("");
        await page.getByLabel("Finding for V2").selectOption("sound");
        await page.getByLabel("Your name").fill("QA");
        await page.getByLabel("Reason").fill("False call");
        await press(page, "Pass the board");
        await headline(page, "PASS");
        await page.getByText("V2 sound · False call").waitFor();
        await page.getByLabel("Add a defective via").fill(odd);
        await page.keyboard.press("Enter");
        await page.getByLabel(`Finding for ${odd}`).selectOption("void");
        await page.getByLabel("I looked at all").check();
        await press(page, "Fail the board");
        await headline(page, "FAIL");

        scores = [INCONCLUSIVE, 0, 0, 0];
        await scan("B2");
        await headline(page, "INCONCLUSIVE");
        expect(await page.innerText("#banner")).toContain("The scan holds only <noise>.");
        await page.getByText("0 % of 2").first().waitFor();
        expect(await page.locator("#failures tbody td:first-child").allTextContents()).toEqual([odd]);
        expect([await page.locator("#bench-trends circle").count(), await page.locator("img").count()]).toEqual([2, 0]);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
      },
      PHONE,
    );
    const { units } = await loadDesign(top.path("out/station/labelled"));
    expect(units.map(({ defects }) => defects)).toEqual([[{ via: odd, kind: "void" }]]);
  });

  test("tells a via's name from a barcode, wherever the focus is", async () => {
    await withBoards({ A: V2_BAD }, async (page) => {
      await page.getByLabel("Add a defective via").focus();
      await page.keyboard.type("V30\n");
      expect(await page.locator("#review td:first-child").allTextContents()).toEqual(["V2", "V30"]);
      await page.keyboard.type("SN-2000\n");
      expect(await page.innerText("#refusal")).toContain("no such via");

      await page.getByLabel("Finding for V2").focus();
      await page.keyboard.type("SN-3000\n");
      await headline(page, "WAITING", "Board SN-3000$");
      expect(await page.getByLabel("Finding for V2").inputValue()).toBe("");
      expect(await page.innerText("#earlier")).toMatch(/FAIL Board A/i);
    });
  });

  test("keeps the reviews of two tabs, and says when one cannot be saved", async () => {
    await withBoards({ A: V2_BAD }, async (page, { top, url }) => {
      await page.getByLabel("Your name").fill("first");
      await withPage(url, async (other) => {
        await other.getByLabel("Your name").fill("second");
        await other.getByLabel("Reason").fill("False call");
        await press(other, "Pass the board");
        await page.locator("#reviews", { hasText: "second" }).waitFor();
      });
      const log = top.path("out/station/log.jsonl");
      rmSync(log);
      mkdirSync(log);
      // The browser logs the refusal as an error, which `withPage` would take for a fault of the page.
      await page.route("**/review", async (route) => {
        const response = await route.fetch();
        await route.fulfill({ response, status: response.ok() ? 200 : 300 });
      });
      await press(page, "Fail the board");
      await page.locator("#refusal", { hasText: /not saved.*log\.jsonl/ }).waitFor();
      expect(await page.locator("#reviews p").count()).toBe(1);

      rmSync(log, { recursive: true });
      await press(page, "Fail the board");
      await headline(page, "FAIL");
      const [{ attempts }] = (await readLotRecord(top.path("out"))).boards;
      expect(attempts[0].reviews.map(({ by }) => by)).toEqual(["second", "first"]);
    });
  });

  test("puts a picked board's own verdict on top, and no verdict at all when the station hangs", async () => {
    await withBoards({ A: V2_BAD, B: SOUND }, async (page) => {
      await page.locator('#calls [data-attempt="1"]').click();
      await headline(page, "FAIL", "Board A");
      expect(await page.innerText("#verdict")).toContain("V2");
      await press(page, "Back to the latest board");
      await headline(page, "PASS", "Board B");

      await page.route("**/state?*", () => {});
      await headline(page, "NO CONNECTION");
      expect(await page.locator("#unit-panel").isVisible()).toBe(false);
    });
  });

  test("offers to scan anew a stopped board whose signal has changed", async () => {
    const top = benchTop();
    let [scores, stuck] = [SOUND, true];
    const { table, options } = await scanner(() => scores, { onMove: (count) => count === 4 && stuck });
    const { url } = await station(top, { scanner: { ...options, yes: true, timeoutSeconds: 60 } });
    await withPage(url, async (page) => {
      await headline(page, "READY");
      await page.keyboard.type("A\n");
      await vi.waitUntil(() => table.heard.at(-1)?.includes("X24"), 60_000);
      await press(page, "Stop");
      await headline(page, "STOPPED");
      [scores, stuck] = [[0.2, 0.9, 0.3, 0.4], false];
      await page.keyboard.type("A\n");
      await page.locator("#banner", { hasText: /STOPPED.*reference point changed/s }).waitFor();
      await press(page, "Scan it anew");
      await headline(page, "FAIL", "Board A");
      expect(top.text("out/station/abandoned/A.csv")).toContain("0.02");
    });
  });
});
