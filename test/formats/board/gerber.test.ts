import { Resvg } from "@resvg/resvg-js";
import fc from "fast-check";
import gerberToSvg from "gerber-to-svg";
import { describe, expect, it } from "vitest";
import { flatten } from "../../../src/board/flatten.js";
import { bounds, signedArea } from "../../../src/board/polygon.js";
import { polygonShare } from "../../../src/board/raster.js";
import { layerFromRings } from "../../../src/board/rings.js";
import { plotGerber } from "../../../src/formats/board/gerber/image.js";
import { damaged, valueOrRefusal } from "../../support/boards.js";

const file = (body: string, header = "%FSLAX23Y23*%\n%MOMM*%") => `${header}\n${body}\nM02*\n`;
const rings = (text: string) => flatten(plotGerber(text).shapes);
const squareMm = (text: string) => rings(text).reduce((sum, ring) => sum + signedArea(ring), 0) * 1e6;
const extentMm = (text: string) =>
  Object.values(bounds(rings(text).flat())).flatMap((point) => point.map((v) => +(v * 1000).toFixed(2)));

/** Every kind of aperture, stroke, region and polarity, over negative coordinates. */
const SAMPLER = file(`G04 A sampler*
%AMPAD*0 rounded, with a bite*
$3=$1x0.5*21,1,$1,$2,0,0,30*1,1,$2,$3,0,30*1,0,0.4,0,0*20,1,0.2,0,0,0,1.5,0*4,1,3,0,0,-1,0,-1,-1,0,0,0*5,1,6,1,-1,0.8,0*%
%AMRELIEF*7,0,0,2,1.4,0.3,0*%
%ADD10C,0.5*%%ADD11R,1.2X0.8*%%ADD12O,1X2.4*%%ADD13P,2X5X18*%%ADD14PAD,2X1*%%ADD15RELIEF*%%ADD16C,1.6X0.7*%
G75*G01*G36*X-10000Y-10000D02*X2000D01*Y-4000D01*G03X-4000Y2000I-6000J0D01*G01X-10000D01*Y-10000D01*G37*
%LPC*%
D10*X-9000Y-9000D02*X-6000Y-8000D01*G02X-4000Y-8000I1000J0D01*G01*
G36*X-8000Y-6000D02*X-1000D01*Y0D01*X-8000D01*Y-6000D01*G37*
D15*X0Y-8000D03*
%LPD*%
D11*X-6500Y-4500D03*X4000Y-9000D02*X7000Y-7000D01*
D12*X-3000Y-3000D03*D13*X-6000Y-1500D03*D14*X6000Y-3000D03*D16*X5000Y1000D03*
D10*X8000Y3000D02*G03X8000Y3000I0J1000D01*G01*
%SRX3Y2I2.5J1.5*%D11*X-9000Y4000D03*%SR*%`);

it("draws what gerber-to-svg and resvg draw", async () => {
  const svg = await new Promise<string>((done, fail) => {
    gerberToSvg(SAMPLER, { id: "sampler" }, (error, text) => (error ? fail(error) : done(text)));
  });
  const [x0, y0, width, height] = String(/viewBox="([^"]*)"/.exec(svg)?.[1])
    .split(" ")
    .map((um) => Number(um) / 1e6);
  const [step, font] = [5e-5, { loadSystemFonts: false }];
  const [columns, rows] = [Math.round(width / step), Math.round(height / step)];
  const { pixels } = new Resvg(svg.replace(/width="[^"]*" height="[^"]*"/, `width="${columns}" height="${rows}"`), {
    font,
  }).render();
  const { pours, clearances } = layerFromRings(rings(SAMPLER));
  const ours = polygonShare(pours, { x0, y0, step, columns, rows }, clearances);
  const alpha = (i: number) => pixels[4 * ((rows - 1 - Math.floor(i / columns)) * columns + (i % columns)) + 3] / 255;
  const errors = ours.map((share, i) => Math.abs(share - alpha(i)));
  const total = (values: Float32Array) => values.reduce((a, b) => a + b);
  expect(errors.filter((error) => error > 0.5)).toHaveLength(0);
  expect(total(errors) / total(ours)).toBeLessThan(0.01);
});

describe("dialects", () => {
  const pad = "%ADD10R,2X2*%D10*";
  it.each([
    ["inches", file("%ADD10R,0.1X0.1*%G54D10*X1000Y-1000D03*", "%FSLAX23Y23*MOIN*%"), [24.13, -26.67, 26.67, -24.13]],
    ["a comment with a percent sign", file(`G04 100% copper*${pad}X0Y0D03*`), [-1, -1, 1, 1]],
    ["trailing zeros left out", file(`${pad}X05Y-1D03*`, "%FSTAX23Y23*%%MOMM*%"), [4, -11, 6, -9]],
    ["more digits than the format has", file(`${pad}X150000Y0D03*`), [149, -1, 151, 1]],
    ["incremental coordinates", file(`${pad}X1000Y1000D03*X5000D03*`, "%FSLIX23Y23*%%MOMM*%"), [0, 0, 7, 2]],
    ["a modal operation and G71", file(`${pad}X0Y0D03*X5000*`, "%FSLAX23Y23*%G71*"), [-1, -1, 6, 1]],
    ["a negated macro variable", file("%AMA*21,1,2,2,-$1,2X-$1,0*%%ADD10A,+3*%D10*X0Y0D03*"), [-4, -7, -2, -5]],
    [
      "spaces and neutral commands",
      file("%IR0*IPPOS*OFA0.0B0.0*MIA0B0*SFA1.0B1.0*%%ADD10R, 2 X 2*%D10X0Y0D03*"),
      [-1, -1, 1, 1],
    ],
  ])("%s", (_, text, extent) => expect(extentMm(text)).toEqual(extent));

  it("finds a single-quadrant arc's centre", () => {
    const quarter = "G36*X0Y0D02*G01X5000D01*G74G03X0Y5000I5000J0D01*G01Y0D01*G37*";
    expect(squareMm(file(quarter))).toBeCloseTo((25 * Math.PI) / 4, 1);
  });

  it("fills each contour of a region by itself", () => {
    const square = (x: number) => `X${x}Y0D02*X${x + 2000}D01*Y2000D01*X${x}D01*Y0D01*`;
    expect(squareMm(file(`G36*${square(0)}${square(1000)}G37*`))).toBeCloseTo(6, 6);
  });

  it("lets what lies beneath show through an aperture's hole", () => {
    expect(squareMm(file(`${pad}X0Y0D03*%ADD11R,4X4X3X3*%D11*X0Y0D03*`))).toBeCloseTo(16 - 9 + 4, 6);
  });
});

it.each([
  [file("%ABD10*%"), /line 3: the command "%ABD10" .* not supported/],
  [file("\n%LS0.5*%"), /line 4: the command "%LS0.5"/],
  [file("%LR90*%"), /not supported/],
  [file("hello*"), /line 3: "hello" is not a Gerber command/],
  [file("%ADD10C,1*%D10*\nX1.5Y2D03*"), /line 4: "X1.5Y2D03" is not a Gerber command/],
  [file(`%AMA*1,1,${"1+".repeat(50_000)}1,0,0*%%ADD10A*%`), /is not a Gerber command/],
  [file("%ADD10C,1x5*%"), /is not a Gerber command/],
  [file("G04 one\ntwo*\nD11*\nX0Y0D03*"), /line 6: the aperture D11 is not defined/],
  [file("%ADD10BLOB*%"), /macro "BLOB" is not defined/],
  [file("X0Y0D02*", "%MOMM*%"), /no %FS/],
  [file("X0Y0D02*", "%FSLAX23Y23*%"), /no %MO/],
  [file("%SRX99999Y99999I1J1*%"), /more than the limit/],
  [SAMPLER.slice(0, 600), /line \d+: .*truncated/],
])("refuses what it cannot draw: %#", (text, message) => expect(() => plotGerber(text)).toThrow(message));

it("gives finite shapes or an InputError for any damage", async () => {
  const texts = damaged(SAMPLER, [
    "*",
    "%",
    "G36*",
    "G37*",
    "G74*",
    "D01*",
    "$9",
    "x",
    "/0",
    "(",
    ",",
    "%SRX9Y9I1J1*%",
  ]);
  const property = fc.asyncProperty(texts, async (text) => {
    const shapes = (await valueOrRefusal(() => plotGerber(text).shapes)) ?? [];
    expect(shapes.flatMap((shape) => shape.rings.flat(2)).every(Number.isFinite)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
