import { statSync } from "node:fs";
import { decode } from "fast-png";
import { expect, test, vi } from "vitest";
import { diagnoseBatch } from "../../../pipelines/batch/batch.js";
import { createDiagnoser } from "../../../pipelines/diagnosis/diagnoser.js";
import { percent } from "../../../pipelines/reports/diagnosis/symbols.js";
import { resultPage, unitResult } from "../../../pipelines/unit-result.js";
import { readBoard } from "../../../src/formats/board/read.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { describeInBrowser, PHONE, withPage } from "../../support/browser.js";
import { benchTop, SOUND, V2_BAD } from "../batch/bench-top.js";
import { IDLE, INCONCLUSIVE } from "../batch/fake-diagnoser.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("../batch/fake-diagnoser.js"));

const LOT = {
  "u1.csv": SOUND,
  "u2.csv": [0.2, 0.9, -1, 0.04],
  "u3.csv": [0.01, 0.8, 0.03, 0.7],
  "u10.csv": [INCONCLUSIVE, 0, 0, 0],
  "u11.csv": "junk",
};

async function pageOf(scans, board = {}, options = {}) {
  const top = benchTop(scans, board);
  return (await diagnoseBatch(top.scans, { ...top.options, ...options })).page;
}

const column = (page, table, index) => page.locator(`#${table} tbody td:nth-child(${index})`).allTextContents();
const picture = (page) => page.locator("#layer image").getAttribute("href");

async function centreOf(locator) {
  await locator.page().locator("#map").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

async function zoomIn(page) {
  await page.keyboard.down("Control");
  await page.mouse.wheel(0, -400);
  await page.keyboard.up("Control");
  await page.waitForSelector("#map.zoomed");
}

/** Changes a design's board.json, and diagnoses its scans. */
async function pageOfBoard(scans, changes) {
  const top = benchTop(scans);
  top.put("board.json", JSON.stringify({ ...top.json("board.json"), ...changes }));
  return (await diagnoseBatch(top.scans, top.options)).page;
}

test("rates are rounded to the nearest, but only none and all read as 0 % and 100 %", () => {
  expect([2 / 7, 0, 1, 1e-5, 0.99999].map(percent)).toEqual(["28.6 %", "0 %", "100 %", "0.1 %", "99.9 %"]);
});

describeInBrowser("the diagnosis page", () => {
  test("keeps the unit and the side through Back, a reload and a new tab", async () => {
    await withPage(await pageOf(LOT), async (page) => {
      const lot = page.url();
      const isU3FromBelow = async () => {
        expect(await page.textContent("#map-title")).toBe("u3: scan at 3 GHz, seen from the bottom");
        expect([await page.inputValue("#unit"), await page.inputValue("#side")]).toEqual(["u3: fail", "bottom"]);
        const [v2, v4] = await page.locator("#marks .defective").all();
        expect((await centreOf(v2))[0]).toBeGreaterThan((await centreOf(v4))[0]);
      };
      await page.selectOption("#unit", "u3: fail");
      await page.selectOption("#side", "bottom");
      await page.selectOption("#frequency", "3 GHz");
      await page.getByRole("button", { name: "Scan", exact: true }).click();
      await page.goto(new URL("units/u1.html", lot).href);
      expect(await page.title()).toBe("u1 · nearscope");
      await page.goBack();
      await isU3FromBelow();
      await page.reload();
      await isU3FromBelow();

      const link = await page.getByRole("link", { name: "u10" }).getAttribute("href");
      await page.goto(new URL("units/u1.html", lot).href);
      await page.goto(lot + link);
      expect(await page.textContent("#unit-name")).toBe("Unit u10");
      await page.goto(`${lot}#unit=u99`);
      await page.getByText("This page holds no map of u99").waitFor();

      await page.goto(new URL("units/u1.html", lot).href);
      await page.getByRole("link", { name: "All units" }).click();
      await page.waitForURL(lot);
    });
  });

  test("marks the ports, and draws the copper of the face in view", async () => {
    const rectangle = (x) => ({
      pours: [
        [
          [0, 0],
          [x, 0],
          [x, 20],
          [0, 20],
        ],
      ],
      clearances: [],
    });
    const ports = [40, 0].map((x) => ({ from: [x, 9], to: [x, 11] }));
    const path = await pageOfBoard(
      { "u.csv": V2_BAD },
      { ports, copper: { top: rectangle(35), bottom: rectangle(40) } },
    );
    await withPage(path, async (page) => {
      const seen = async () => {
        const [first, second] = await page.locator("#marks .port-name").all();
        const face = await page.getAttribute("#layer use", "href");
        const copper = await page.getAttribute(`${face} path:nth-child(2)`, "d");
        return [(await centreOf(first))[0] > (await centreOf(second))[0], copper.includes("35 20")];
      };
      expect(await page.locator("#marks .port-name").allTextContents()).toEqual(["port 1", "port 2"]);
      expect(await seen()).toEqual([true, true]);
      await page.selectOption("#side", "bottom");
      expect(await seen()).toEqual([false, false]);
    });
  });

  test("leaves the wheel to the page until it is zoomed, and shows each new unit whole", async () => {
    await withPage(await pageOf(LOT), async (page) => {
      await page.mouse.move(...(await centreOf(page.locator("#map"))));
      const before = await page.evaluate(() => scrollY);
      await page.mouse.wheel(0, -50);
      await page.waitForFunction((top) => scrollY < top, before);
      expect(await page.locator("#map.zoomed").count()).toBe(0);
      await page.getByRole("button", { name: "Zoom in" }).click();
      expect(await page.locator("#map.zoomed").count()).toBe(1);
      await page.selectOption("#unit", "u3: fail");
      expect(await page.locator("#map.zoomed").count()).toBe(0);
    });
  });

  test("lists the failed units first, and prints a map with its unit's name", async () => {
    await withPage(await pageOf(LOT), async (page) => {
      const tops = await Promise.all(
        ["#units", ".notice", "#viewer"].map((part) => page.locator(part).first().boundingBox()),
      );
      expect(tops.map(({ y }) => y)).toEqual(tops.map(({ y }) => y).sort((a, b) => a - b));
      expect(await column(page, "units", 1)).toEqual(["u2", "u3", "u11", "u10", "u1"]);
      await page.emulateMedia({ media: "print" });
      const panel = page.locator("#map-panel", { has: page.locator("#map") });
      expect(await panel.evaluate((node) => getComputedStyle(node).breakInside)).toBe("avoid");
      expect(await panel.innerText()).toMatch(/^u2: leaks/);
    });
  });

  test("of a result made in memory counts only the area, and says what was tested for", async () => {
    const top = benchTop({ "u.csv": [0.01, 0.9, -1, -1] });
    const [board, scan] = [await readBoard(top.options.board), await readScan(top.path("scans", "u.csv"))];
    const diagnoser = await createDiagnoser(board, {});
    const plain = diagnoser.diagnose(scan);
    const more = [{ crack_limit_db: -2 }, { could_be: ["V1"] }, { outside_area: true }, { outside_area: true }];
    const diagnosis = {
      ...plain,
      tested_for: "Tested for open vias.",
      compared_with: "Compared with 7 other boards of the lot.",
      vias: plain.vias.map((via, i) => ({ ...via, ...more[i] })),
    };
    const result = await unitResult(diagnosis, { unit: "SN-1", scan, board });
    await withPage(top.put("page.html", resultPage(result, board, await diagnoser.images(scan))), async (page) => {
      const verdict = await page.textContent("#verdict");
      expect(verdict).toMatch(
        /2 of 2 \(100 %\).*open vias\. Compared with 7.*V2 could be V1.*2 of the 4 vias, which lie outside/s,
      );
      expect(verdict).not.toContain("Untested");
      expect(await column(page, "vias", 9)).toEqual(["–", "−2.0", "–", "–"]);
      expect([await page.textContent("h1"), await page.locator("a").count()]).toEqual(["SN-1", 0]);
    });
  });

  test("shows the lot, ranks the vias, and switches among units, views and frequencies", async () => {
    await withPage(await pageOf(LOT), async (page) => {
      expect(await page.locator(".facts").first().locator("dd").allTextContents()).toEqual([
        "25 % of 4",
        "1",
        "2",
        "1",
        "1",
      ]);
      expect(await column(page, "failures", 1)).toEqual(["V2", "V4"]);
      expect(await column(page, "failures", 5)).toEqual(["66.7 %", "33.3 %"]);
      expect(await column(page, "vias", 1)).toEqual(["V2", "V1", "V4", "V3"]);
      expect(await page.textContent("#verdict")).toContain("Untested: V3.");

      expect(await page.textContent(".notice")).toContain("u10: The scan holds only <noise>.");
      expect(await page.locator("#bench-trends circle").count()).toBe(4);

      const seen = new Set([await picture(page)]);
      await page.selectOption("#frequency", "3 GHz");
      seen.add(await picture(page));
      for (const view of ["Reconstruction", "Scan", "Class map"]) {
        await page.getByRole("button", { name: view, exact: true }).click();
        seen.add(await picture(page));
      }
      expect(seen.size).toBe(5);
      expect(await page.textContent("#key")).toContain("feedline");

      await page.selectOption("#unit", "u3: fail");
      expect(await page.locator("#marks .via-name").allTextContents()).toEqual(["V2", "V4"]);
      await page.getByRole("link", { name: "u10" }).click();
      await page.getByRole("heading", { name: "Unit u10" }).waitFor();
      expect(await page.textContent("#verdict")).toContain("The scan holds only <noise>.");

      await page.click("#units th:nth-child(1) button");
      expect(await column(page, "units", 1)).toEqual(["u1", "u2", "u3", "u10", "u11"]);
      await page.click("#units th:nth-child(5) button", { clickCount: 2 });
      expect(await column(page, "units", 1)).toEqual(["u2", "u3", "u1", "u10", "u11"]);
    });
  });

  test("puts marks, picture and axes in one frame, and zooms about the pointer, pans and tells of a via", async () => {
    await withPage(await pageOf({ "u.csv": V2_BAD }), async (page) => {
      const mark = page.locator("#marks .defective");
      const [x, y] = await centreOf(mark);
      // V2 is at (16, 14) mm, and the picture's cells cover -0.5 to 40.5 by -0.5 to 20.5 mm.
      const image = await page.locator("#layer image").boundingBox();
      expect(((x - image.x) / image.width) * 41 - 0.5).toBeCloseTo(16, 1);
      expect(20.5 - ((y - image.y) / image.height) * 21).toBeCloseTo(14, 1);
      const [tickX] = await centreOf(page.locator("#axes text", { hasText: /^30$/ }));
      expect(((tickX - image.x) / image.width) * 41 - 0.5).toBeCloseTo(30, 0);

      // A wheel event reports whole pixels.
      const [px, py] = [Math.round(x), Math.round(y)];
      await page.mouse.move(px, py);
      expect(await page.innerText("#tooltip")).toMatch(
        /V2 defective.*unplated.*−1\.5 ± 0\.5 dB.*0\.900.*26 dB over the noise.*−12 dB/s,
      );
      await zoomIn(page);
      const zoom = (await page.locator("#layer image").boundingBox()).width / image.width;
      expect(zoom).toBeGreaterThan(2);
      const shifted = (dx, dy) => [
        expect.closeTo(px + zoom * (x - px) + dx, 0),
        expect.closeTo(py + zoom * (y - py) + dy, 0),
      ];
      expect(await centreOf(mark)).toEqual(shifted(0, 0));
      await page.mouse.down();
      await page.mouse.move(px + 50, py + 30);
      await page.mouse.up();
      expect(await centreOf(mark)).toEqual(shifted(50, 30));
      await page.getByRole("button", { name: "Fit" }).click();
      expect(await page.isHidden("#tooltip")).toBe(true);
      expect((await page.locator("#layer image").boundingBox()).width).toBeCloseTo(image.width, 1);

      await page.getByRole("button", { name: "V4" }).click();
      expect(await page.innerText("#tooltip")).toContain("V4 sound");
    });
  });

  test("leads with the leaks, says where and what each defect is, and paints no untested via as sound", async () => {
    await withPage(await pageOf({ "u.csv": [IDLE, 0.6, -1, 0.04] }), async (page) => {
      expect(await page.textContent("#views [aria-pressed=true]")).toContain("Leaks");
      const row = await page.locator("#vias tbody tr").first().locator("td").allTextContents();
      expect(row).toEqual(["V2", "defective", "partial", "16.00", "14.00", "0.600", "24", "−12"]);
      expect(await page.textContent("#verdict")).toMatch(/2 of 3.*Untested: V3\..*1 of the 4 vias, which carry none/s);
      expect(await column(page, "bench", 2)).toEqual(["0.060"]);
      await page.getByRole("button", { name: "Scan", exact: true }).click();
      expect(await page.locator("#layer .set-aside").count()).toBe(1);

      await page.getByRole("button", { name: "Class map" }).click();
      const { data, palette, width } = decode(Buffer.from((await picture(page)).split(",")[1], "base64"));
      const colourAt = (x, y) => palette[data[(20 - y) * width + x]].slice(0, 3);
      expect([colourAt(24, 10), colourAt(32, 10)]).toEqual([
        [138, 148, 158],
        [86, 180, 233],
      ]);
    });
  });

  test("opens without the optional findings, and shows the board from the bottom", async () => {
    await withPage(await pageOf({ "u.csv": V2_BAD }, { name: "plain" }), async (page) => {
      expect(await page.textContent("#views [aria-pressed=true]")).toContain("Reconstruction");
      await page.selectOption("#side", "bottom");
      const mark = page.locator("#marks .defective");
      const [x, y] = await centreOf(mark);
      const image = await page.locator("#layer image").boundingBox();
      const fromRight = (pixel) => (1 - (pixel - image.x) / image.width) * 41 - 0.5;
      expect(fromRight(x)).toBeCloseTo(16, 1);
      expect(fromRight((await centreOf(page.locator("#axes text", { hasText: /^30$/ })))[0])).toBeCloseTo(30, 0);
      await page.mouse.move(Math.round(x), Math.round(y));
      await zoomIn(page);
      expect(Math.abs((await centreOf(mark))[0] - x)).toBeLessThan(2);
    });
  });

  test("fits a phone, answers a tap, and keeps every name as text", async () => {
    const odd = `</script><img src=x>"'&`;
    const path = await pageOf(
      { "<b>#1.csv": V2_BAD, "u.csv": SOUND },
      { name: odd, ids: ["V1", odd, "V3", "V4"] },
      { note: odd },
    );
    const check = async (page) => {
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
      await page.touchscreen.tap(...(await centreOf(page.locator("#marks .defective"))));
      expect(await page.textContent("#tooltip strong")).toBe(odd);
      expect(await page.textContent("h1")).toContain(odd);
      expect(await page.textContent("#unit-name")).toBe("Unit <b>#1");
      expect(await page.locator("img").count()).toBe(0);
    };
    await withPage(path, check, PHONE);
  });

  test("holds a bounded number of maps, failures first, and leads to the others", async () => {
    const sound = Array.from({ length: 44 }, (_, i) => [`u#${i + 10}.csv`, SOUND]);
    const path = await pageOf({ ...Object.fromEntries(sound), "z.csv": V2_BAD });
    expect(statSync(path).size).toBeLessThan(500_000);
    await withPage(path, async (page) => {
      expect(await page.textContent("main")).toContain("the maps of 40 of the 45 units");
      expect(await page.textContent("#unit-name")).toBe("Unit z");
      await page.getByRole("link", { name: "u#53" }).click();
      await page.getByRole("heading", { name: "Unit u#53" }).waitFor();
    });
  });

  test("names the bad files when there is nothing else", async () => {
    await withPage(await pageOf({ "u.csv": "junk" }), async (page) => {
      expect((await column(page, "units", 6))[0]).toContain("u.csv");
    });
  });
});
