import { convertIndexedToRgb, decode } from "fast-png";
import { XMLValidator } from "fast-xml-parser";
import { describe, expect, test, vi } from "vitest";
import { extent, formatNumber, ticks } from "../../src/plot/axis.js";
import { lineChart, scatterChart } from "../../src/plot/charts.js";
import { heatMap } from "../../src/plot/heat-map.js";
import { html, jsonData } from "../../src/plot/html.js";
import { rampColours } from "../../src/plot/palettes.js";
import { rampImage } from "../../src/plot/png.js";
import { polarChart } from "../../src/plot/polar.js";

const ODD = `</text><b a="1">'&`;

describe("the template", () => {
  test("escapes values once, however deeply they lie", () => {
    const inner = html`<i title="${`"'`}">${"<&>"}</i>`;
    expect(String(html`<p>${[inner, [0, false, null, undefined, "<"]]}</p>`)).toBe(
      '<p><i title="&quot;&#39;">&lt;&amp;&gt;</i>0&lt;</p>',
    );
  });

  test("replaces what XML cannot hold, and keeps other text", () => {
    expect(String(html`${"a\u0000\ud800\tµ𝜑"}`)).toBe("a\ufffd\ufffd\tµ𝜑");
  });

  test("keeps data from ending its script element", () => {
    const [, json] = /^<script [^>]*>([^<]*)<\/script>$/.exec(String(jsonData("d", ["</script><!--"])));
    expect(JSON.parse(json)).toEqual(["</script><!--"]);
  });
});

describe("axes", () => {
  test("have round ticks, the ends included", () => {
    expect(ticks(0, 0.3, 3)).toEqual([0, 0.1, 0.2, 0.3]);
    expect(ticks(-43, 7, 3)).toEqual([-40, -20, 0]);
    expect(ticks(2, 2, 5)).toEqual([2]);
  });

  test("span the finite values", () => {
    expect(extent([3, Number.NaN, Number.NEGATIVE_INFINITY, -2])).toEqual([-2, 3]);
  });

  test("print a true minus, and none on a zero", () => {
    expect([formatNumber(-1.25, 1), formatNumber(-0.001, 1), formatNumber(0.1 + 0.2), formatNumber(null)]).toEqual([
      "−1.3",
      "0.0",
      "0.3",
      "–",
    ]);
  });
});

describe("an image", () => {
  test("has y upwards, clamps to its domain and leaves NaN clear", () => {
    const url = rampImage({ columns: 2, rows: 2, values: [-5, Number.NaN, 1, 9] }, [0, 1], "sequential");
    const pixels = [...convertIndexedToRgb(decode(Buffer.from(url.split(",")[1], "base64")))];
    const [top, bottom] = [
      [0xfd, 0xe7, 0x25, 255],
      [0x44, 0x01, 0x54, 255],
    ];
    expect(pixels).toEqual([...top, ...top, ...bottom, 0, 0, 0, 0]);
  });

  test("grows lighter with the level, so that it reads in grey", () => {
    const luma = rampColours("sequential", 32).map(([r, g, b]) => 0.2126 * r + 0.7152 * g + 0.0722 * b);
    expect(luma).toEqual(luma.toSorted((a, b) => a - b));
  });
});

describe("plots", () => {
  const x = { label: ODD, unit: "mm", domain: [0, 40] };
  const y = { label: "Level", unit: "dB", domain: [-20, 0] };
  const series = [
    { name: ODD, x: [0, 10, 20, 30], y: [0, Number.NaN, -10, Number.NEGATIVE_INFINITY] },
    { name: "b", x: [0, 90], y: [0, -10] },
  ];

  test.each([
    ["line", () => lineChart({ x, y, series })],
    ["scatter", () => scatterChart({ x, y, series })],
    ["polar", () => polarChart({ angleLabel: "θ", radius: y, series })],
    ["heat map", () => heatMap({ columns: 1, rows: 1, values: [1], x, y, colour: y })],
  ])("of the %s kind are well formed, with units and with names as text", async (_, plot) => {
    const markup = String(await plot());
    expect(XMLValidator.validate(markup)).toBe(true);
    expect(markup).toContain("Level (dB)");
    expect(markup).toContain("&lt;/text&gt;");
    expect(markup).not.toMatch(/NaN|Infinity/);
  });

  test("in polar form start at the top and turn clockwise", () => {
    expect(String(polarChart({ angleLabel: "θ", radius: y, series: [series[1]] }))).toMatch(
      /M0\.0 -150\.0L75\.0 -?0\.0/,
    );
  });

  test("in polar form shade a sector of more than half a turn", () => {
    const markup = String(polarChart({ angleLabel: "θ", radius: y, series: [], shaded: [[90, 360]] }));
    expect(markup).toMatch(/M0 0L150\.0 -?0\.0A150 150 0 0 1 -106\.1 106\.1A150 150 0 0 1 -?0\.0 -150\.0Z/);
  });

  test("with a log axis print no warning", async () => {
    const warn = vi.spyOn(console, "warn");
    await lineChart({ x: { label: "f", unit: "Hz", log: true }, y, series });
    expect(warn).not.toHaveBeenCalled();
  });

  test("as heat maps keep a millimetre square, and place an overlay by the axes", () => {
    const corners = [];
    const overlay = (toPixel) => void corners.push(toPixel(0, -20), toPixel(40, 0));
    heatMap({ columns: 1, rows: 1, values: [1], x, y: { ...y, unit: "mm" }, colour: y, overlay });
    expect(corners).toEqual([
      [0, 200],
      [400, 0],
    ]);
  });
});
