import fc from "fast-check";
import { expect, it } from "vitest";
import { bounds } from "../../../src/board/polygon.js";
import { fitDrills, Pads } from "../../../src/formats/board/gerber/drill-fit.js";
import { parseExcellon } from "../../../src/formats/board/gerber/excellon.js";
import { damaged, mm, valueOrRefusal } from "../../support/boards.js";

const BOARD = { min: mm(0, -30), max: mm(60, 0) };

function drill(lines: string, pads = [mm(25.4, -12.7)]) {
  const program = parseExcellon(lines.replaceAll("|", "\r\n"));
  const { drillings, warnings } = fitDrills([program], { extent: BOARD, pads: new Pads(pads) }, false);
  const [{ holes, slots }] = drillings;
  const rounded = holes.map(({ x, y, diameter }) => [x, y, diameter].map((value) => +(value * 1000).toFixed(3)));
  return { holes: rounded, plated: holes.map(({ plated }) => plated), slots, warnings };
}

const TWO_HOLES = [
  [25.4, -12.7, 0.508],
  [50.8, -12.7, 0.508],
];

it.each([
  ["decimal points", "M48|METRIC|T1C0.508|%|G90|G05|T1|X25.4Y-12.7|X50.8|M30"],
  [
    "KiCad's comment",
    "M48|;FORMAT={3:3/ absolute / metric / keep zeros}|FMAT,2|METRIC,TZ|T1C0.508|%|M71|T1|X025400Y-012700|X050800|T0|M30",
  ],
  ["Altium's comment, with leading zeros kept", "M48|;FILE_FORMAT=2:5|INCH,LZ|T2F00S00C0.02|%|T02|X01Y-005|X02|M30"],
  [
    "Altium's comment, with trailing zeros kept",
    "M48|;FILE_FORMAT=2:5|INCH,TZ|T2F00S00C0.02|%|T02|X100000Y-50000|X200000|M30",
  ],
  ["a pattern of zeros", "M48|ICI,OFF|METRIC,TZ,000.000|T1C0.508|%|T1|X25400Y-12700|X50800Y-12700|M30"],
  ["a repeat", "M48|METRIC|T1C.508|%|T1X25.4Y-12.7|R1X25.4|M30"],
  ["incremental coordinates", "M48|METRIC|T1C.508|%|G91|T1|X25.4Y-12.7|X25.4Y0|M30"],
])("reads a format given by %s", (_, text) => expect(drill(text)).toMatchObject({ holes: TWO_HOLES, warnings: [] }));

it.each([
  ["2:4 inches", "%|M48|M72|T01C0.02|%|T01|X10000Y-5000|X20000Y-5000|M30"],
  ["2:5 inches", "%|M48|M72|T01C0.02|%|T01|X100000Y-50000|X200000Y-50000|M30"],
  ["4:2 mm, leading zeros kept", "M48|METRIC|T1C0.508|%|T1|X00254Y-00127|X00508|M30"],
  ["no header at all", "%|T1C0.02F200S100|X010000Y-005000|X020000Y-005000|M30"],
  [
    "tools in Allegro's comments",
    ";T01 Holesize 1. = 20.0 Tolerance = +0.0/-0.0 PLATED MILS Quantity = 2|%|T01|X00100000Y-00050000|X00200000|M30",
  ],
  [
    "Allegro's stops in place of tool changes",
    ";Holesize 1. = 20.0 Tolerance = +0.0/-0.0 PLATED MILS|;Holesize 2. = 0.508 Tolerance = +0/-0 OPTIONAL MM|%|X00100000Y-00050000|M00|X00200000|M30",
  ],
])("takes an unstated format from the board, and says so: %s", (_, text) => {
  expect(drill(text)).toMatchObject({ holes: TWO_HOLES, warnings: [expect.stringContaining("`drillFormat`")] });
});

it("takes it from the board's extent where there are no pads", () => {
  expect(drill("M48|INCH,TZ|T1C0.02|%|T1|X1000Y-500|X2000|M30", []).holes).toEqual(TWO_HOLES);
});

it.each([
  [";TYPE=PLATED", ";TYPE=NON_PLATED"],
  ["; #@! TA.AperFunction,Plated,PTH,ViaDrill", "; #@! TA.AperFunction,NonPlated,NPTH,ComponentDrill"],
])("keeps plated and unplated tools apart: %s", (plated, unplated) => {
  expect(drill(`M48|METRIC|${plated}|T1C1.|${unplated}|T2C2.|%|T2|X1.Y-1.|T1|X5.|M30`).plated).toEqual([false, true]);
});

const SLOTS = "M48|METRIC|T1C1.0|%|T1|X1.Y-1.G85X4.Y-1.|G00X8.Y-1.|M15|G01Y-6.|M16|G05|X20.Y-2.|M30";

it("keeps slots out of the holes", () => {
  const { holes, slots } = drill(SLOTS);
  expect(holes).toEqual([[20, -2, 1]]);
  const corners = slots.map(bounds).map(({ min, max }) => [...min, ...max].map((value) => +(value * 1000).toFixed(2)));
  expect(corners).toEqual([
    [0.5, -1.5, 4.5, -0.5],
    [7.5, -6.5, 8.5, -0.5],
  ]);
});

it.each([
  ["M48|METRIC|T1C1.|%|T1|X1.Y-1.|X2", /line 7: .*truncated/],
  ["M48|METRIC|%|T3|X1.Y1.|M30", /line 5: the tool T3 has no diameter/],
  ["M48|METRIC|T1C1.|%|T1|X1,5Y2|M30", /line 6: the drill command "X1,5Y2"/],
  ["M48|METRIC|T1C1.|%|T1|XNaNY2|M30", /line 6: /],
  ["M48|METRIC|T1C1.|%|T1|M25|M30", /"M25" is not supported/],
  ["M48|METRIC|M72|M30", /both inches and mm/],
  ["M48|METRIC|T1C1.|%|T1|R999999999X1.|M30", /over 100000 drill moves/],
  ["M48|INCH|T1C0.02|%|T1|X-99000000Y99000000|M30", /Give `drillFormat`/],
])("refuses %s", (text, message) => expect(() => drill(text)).toThrow(message));

it("gives finite holes or an InputError for any damage", async () => {
  const texts = damaged(`;FILE_FORMAT=3:3|${SLOTS}`, ["|", "T", "X", "C", "G85", "R9", "G91|", "INCH,LZ|", ";"]);
  const property = fc.asyncProperty(texts, async (text) => {
    const drilled = await valueOrRefusal(() => drill(text));
    expect([drilled?.holes ?? [], drilled?.slots ?? []].flat(3).every(Number.isFinite)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});
