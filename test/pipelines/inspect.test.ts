import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compare } from "../../pipelines/compare/compare.js";
import { inspect } from "../../pipelines/inspect/inspect.js";
import { inspectionText } from "../../pipelines/results/inspection/result.js";
import { packagePath } from "../../src/runtime/package.js";
import { fileWith, fixture, folderWith, refusal } from "../formats/support.js";
import { describeInBrowser, withPage } from "../support/browser.js";

const dataset = (name) => packagePath("datasets", `${name}.csv.gz`);

/** A 9 × 9 scan whose cells come from a function of x and y in mm. */
function scanOf(columns, cells, name) {
  const rows = Array.from({ length: 81 }, (_, i) => [
    1,
    i % 9,
    Math.floor(i / 9),
    2,
    ...cells(i % 9, Math.floor(i / 9)),
  ]);
  return fileWith([`f_ghz,x_mm,y_mm,z_mm,${columns}`, ...rows].join("\n"), name);
}
const feed = (x, y) => 100 / (1 + x * x + y * y);
const leak = (x, y) => Number(x === 6 && y === 3);

describe("inspect", () => {
  it.each([
    ["back", -3, 1.5, -60],
    ["array", -5, 2.5, -50],
  ])("finds the grid and the noise that the %s scans were made with", async (folder, level_mm, step, noise) => {
    const inspection = await inspect(dataset(`boards/line/${folder}/u01`));
    expect(inspection).toMatchObject({
      components: ["hx", "hy"],
      surface: { shape: "plane", level_mm },
      grid: [{ step }, { step }],
      sampling: { adequate: true },
    });
    for (const { noise_db } of inspection.frequencies) expect(Math.abs(noise_db - noise)).toBeLessThan(1.5);
    expect(inspectionText(inspection)).toContain(`plane at z = ${level_mm} mm`);
  });

  it("says when the step is too coarse for the height", async () => {
    const { sampling } = await inspect(fixture("tables/clean.csv"), { heightMm: 1 });
    expect(sampling).toMatchObject({ adequate: false, largest_step_mm: expect.closeTo(0.5, 3) });
    const sphere = (heightMm) => inspect(dataset("antennas/array/sphere"), { heightMm });
    expect([(await sphere(980)).sampling.adequate, (await sphere(700)).sampling.adequate]).toEqual([true, false]);
  });

  it("takes no top face's z for its height, and says that no step suits a smaller limit", async () => {
    // The step is 1 mm, on a plane at z = 2 mm. At 1 GHz that step needs a height of twice its size.
    const scan = scanOf("hx_re,hx_im", (x, y) => [feed(x, y), 0]);
    const { sampling } = await inspect(scan);
    expect(sampling).toMatchObject({ height_mm: null, adequate: null });
    expect(sampling.summary).toMatch(/needs a height of 2 mm or more.*`heightMm`/);
    const summaries = [2.1, 1.99, 1.5].map(async (heightMm) => (await inspect(scan, { heightMm })).sampling.summary);
    expect((await Promise.all(summaries)).map((text) => /mm (.*) a height/.exec(text)[1])).toEqual([
      "suits",
      "is near enough to the limit for",
      "is too coarse for",
    ]);
  });

  it("uncovers a leak by subtracting phasors, aligned on request", async () => {
    const scan = scanOf("hx_re,hx_im", (x, y) => [feed(x, y), leak(x, y)]);
    const background = scanOf("hx_re,hx_im", (x, y) => [0, 2 * feed(x, y)]);
    expect((await inspect(scan, { background })).hot_spots[0].position).toMatchObject({ x_mm: 0, y_mm: 0 });
    const { hot_spots } = await inspect(scan, { background, align: true });
    expect(hot_spots).toMatchObject([{ position: { x_mm: 6, y_mm: 3 }, magnitude: expect.closeTo(1, 2) }]);
  });

  it("subtracts powers where there is no phase", async () => {
    const scan = scanOf("hx_mag", (x, y) => [leak(x, y) ? 5 : 2]);
    const { hot_spots } = await inspect(scan, { background: scanOf("hx_mag", () => [3]) });
    expect(hot_spots).toMatchObject([{ position: { x_mm: 6, y_mm: 3 }, magnitude: 4 }]);
  });

  it("warns of a zero field, and refuses a background that does not fit", async () => {
    const zero = scanOf("hx_re,hx_im", () => [0, 0]);
    expect((await inspect(zero)).warnings).toEqual(["the field is zero everywhere"]);
    expect(await refusal(inspect(zero, { background: fixture("tables/clean.csv") }))).toMatch(
      /clean.csv: the background lacks 1 GHz/,
    );
    expect(await refusal(inspect(zero, { report: zero }))).toMatch(/overwrite/);
  });
});

describeInBrowser("the pages", () => {
  it("show maps of a scan, with its name as text", async () => {
    const report = join(folderWith(), "page.html");
    await inspect(
      scanOf("hx_re,hx_im", (x, y) => [feed(x, y), 1], "<b>&.csv"),
      { report },
    );
    await withPage(report, async (page) => {
      expect(await page.textContent("h1")).toBe("<b>&");
      expect(await page.locator("svg.heat-map").count()).toBe(3);
      expect(await page.textContent("tbody")).toContain("x = 0 mm, y = 0 mm");
    });
  });

  it.each(["patterns/two.ffd", "tables/clean.csv"])("overlay %s on itself", async (name) => {
    const report = join(folderWith(), "page.html");
    await compare(fixture(name), fixture(name), { report, read: { frequency: 3e9 } });
    await withPage(report, async (page) => {
      expect(await page.locator("figure").count()).toBe(5);
      expect(await page.textContent("figure")).toContain("(reference)");
    });
  });
});
