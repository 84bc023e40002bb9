import { describe, expect, it } from "vitest";
import { inspect } from "../../../pipelines/inspect/inspect.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { scanText } from "../../../src/formats/scan/write.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { expectClose, fileWith, fixture, folderWith, refusal } from "../support.js";

const table = (rows, header = "f_hz,x_mm,y_mm,z_mm,hx_re,hx_im") => `${[header, ...rows].join("\n")}\n`;
const read = (rows, options = {}, header = undefined) => readScan(fileWith(table(rows, header)), options);
const xs = ({ points }) => [...points.filter((_, i) => i % 3 === 0)].map((x) => x * 1000);
const range = (count) => Array.from({ length: count }, (_, i) => i);

describe("points keep the order of the file", () => {
  it("at each frequency, over two passes, and when written again", async () => {
    const passes = ["1,2,,", ",,3,4"].flatMap((values, pass) =>
      (pass ? [1, 2, 3] : [3, 1, 2]).flatMap((x) => [`2e9,${x},0,1,${values}`, `1e9,${4 - x},0,1,${values}`]),
    );
    const scan = await read(passes, {}, "f_hz,x_mm,y_mm,z_mm,hx_re,hx_im,hy_re,hy_im");
    expect([scan.maps.map(xs), scan.warnings]).toEqual([
      [
        [1, 3, 2],
        [3, 1, 2],
      ],
      [],
    ]);
    expect(await readScan(fileWith(scanText(scan)))).toEqual(scan);
  });

  it.each([
    ["tables/robot-log.txt", [-1.5, 0, 1.5, 1.5, 0, -1.5]],
    ["hfss/grid.fld", [-1.5, -1.5, 0, 0, 1.5, 1.5]],
  ])("in %s", async (name, order) => {
    expectClose(xs((await readScan(fixture(name), { frequency: 3e9 })).maps[0]), order);
  });

  it("in a folder: that of its list, or else of its names, with 9 before 10", async () => {
    const sweep = "# GHz S RI R 50\n1 3 4\n";
    const numbered = folderWith({ "10_x1_y0.s1p": sweep, "9_x2_y0.s1p": sweep, "11_x3_y0.s1p": sweep });
    expect(xs((await readScan(numbered)).maps[0])).toEqual([2, 1, 3]);
    const list = "file,x_mm,y_mm,z_mm\nb.s1p,5,0,1\na.s1p,6,0,1\n";
    expect(xs((await readScan(folderWith({ "a.s1p": sweep, "b.s1p": sweep, "positions.csv": list }))).maps[0])).toEqual(
      [5, 6],
    );
  });
});

describe("gaps", () => {
  it.each([",", "NaN,NaN", "nan,0", "1,", "N/A,#N/A", "-,-", "9.91E37,9.91e+37"])(
    "%j is one, and 0 is not",
    async (cells) => {
      const scan = await read(["1e9,0,0,1,0,0", `1e9,1,0,1,${cells}`, "1e9,2,0,1,1,2"]);
      expect([...scan.maps[0].components.hx]).toEqual([0, 0, Number.NaN, Number.NaN, 1, 2]);
      expect(scan.warnings).toContainEqual(expect.stringMatching(/1 gap beside 2 readings, the first at line 3/));
    },
  );

  it("a frequency without any value is dropped and counted", async () => {
    const { maps, warnings } = await read(["1e9,0,0,1,1,1", "2e9,0,0,1,,"]);
    expect([maps.length, warnings]).toEqual([1, [expect.stringMatching(/dropped 1 of 2/)]]);
  });
});

describe("repeated points", () => {
  const random = seededRandom(3);
  /** A smooth field on 12 × 12 points, with noise 40 dB below it. */
  const pass = (gain = 1) =>
    range(144).map((i) =>
      [
        1e9,
        i % 12,
        Math.floor(i / 12),
        1,
        gain * (1 + i / 1e3) + 0.007 * gaussian(random),
        0.007 * gaussian(random),
      ].join(),
    );

  it("are averaged", async () => {
    const { maps, warnings } = await readScan(fixture("cases/revisited.csv"));
    expect([maps[0].points.length / 3, warnings]).toEqual([36, [expect.stringMatching(/averaged.*1 repeat$/)]]);
    expect(maps[0].components.hz[10]).toBeCloseTo((10 ** (-47.9 / 20) + 10 ** (-48.27 / 20)) / 2, 12);
  });

  it.each([
    ["mean", 3],
    ["first", 1],
    ["last", 6],
  ])("or kept by the rule %s, in the place of the first", async (repeats, value) => {
    const [map] = (await read(["1e9,5,0,1,1,0", "1e9,1,0,1,7,0", "1e9,5,0,1,2,0", "1e9,5,0,1,6,0"], { repeats })).maps;
    expect([xs(map), map.components.hx[0]]).toEqual([[5, 1], value]);
  });

  it("draw a warning only where they disagree beyond the noise", async () => {
    expect((await read([...pass(), ...pass()])).warnings).toEqual([expect.stringMatching(/144 repeats/)]);
    expect((await read([...pass(), pass(1.15)[0]])).warnings).toContainEqual(
      expect.stringMatching(/1 repeat disagree.*line 2 and line 146/),
    );
  });

  it("are averaged where one pass of many went wrong", async () => {
    const { warnings } = await read([...pass(), ...pass(), ...pass(), ...pass(-3)]);
    expect(warnings).toContainEqual(expect.stringMatching(/144 repeats disagree/));
  });

  it("are refused where they make another scan, unless a rule is given", async () => {
    const rows = [...pass(), ...pass(-3)];
    expect(await refusal(read(rows))).toMatch(/most points are duplicates.*`columns`.*`repeats: "mean"`/);
    expect((await read(rows, { repeats: "mean" })).maps[0].components.hx[0]).toBeCloseTo(-1, 1);
  });
});

describe("a frequency that wanders", () => {
  const columns = ["x_mm", "y_mm", "z_mm", "frequency_hz", "hz_db"];

  it.each([2.4e9, undefined])("is one frequency, with `frequency` %s", async (frequency) => {
    const found = await inspect(fixture("cases/marker.csv"), { read: { columns, frequency } });
    expect(found).toMatchObject({
      points: 36,
      frequencies: [{ frequency_hz: 2.4e9, peak: expect.closeTo(0.01, 9) }],
      hot_spots: [{ position: { x_mm: 6, y_mm: 4 } }],
      warnings: [expect.stringMatching(/36 rows wanders/)],
    });
  });

  it("around each of several markers, in steps of the analyser's bins, with points read many times", async () => {
    const rows = range(120).flatMap((i) => [1e9, 2e9].map((hz) => `${hz + 1e4 * ((i % 7) - 3)},${i % 40},0,1,1,0`));
    expect((await read(rows)).maps.map((map) => [map.frequency, xs(map)])).toEqual([
      [1e9, range(40)],
      [2e9, range(40)],
    ]);
  });

  it("is not a dense sweep", async () => {
    const scan = await read(range(60).map((i) => `${1e9 + 1e3 * (i % 20)},${Math.floor(i / 20)},0,1,1,0`));
    expect([scan.maps.length, scan.warnings]).toEqual([20, []]);
  });

  it("too far to be one loses no point in silence", async () => {
    const rows = range(9).map((i) => `${1e8 + 1e6 * i},${i},0,1,1,0`);
    expect((await read(rows, { frequency: 1e8 })).warnings).toEqual([
      expect.stringMatching(/1 point, and 8 more.*`columns: /),
    ]);
    expect(xs((await read(rows, { frequency: 1e8, columns: ["-=f_hz"] })).maps[0])).toEqual(range(9));
  });
});

it.each([
  ["hx_mag", 0.01],
  ["Hx (dB)", -40],
  ["hx_dbm", -40],
  ["Hx [dBuA/m]", 80],
  ["Peak power (dBm)", -40],
  ["S21 dB", -40],
])("magnitudes alone, as %s, on two planes", async (name, cell) => {
  const scan = await read(
    [`1e9,0,0,2,${cell}`, `1e9,0,0,1,${cell}`],
    { component: "hx" },
    `f_hz,x_mm,y_mm,z_mm,${name}`,
  );
  expect([scan.hasPhase, scan.warnings]).toEqual([false, []]);
  expectClose(
    [...scan.maps[0].points, ...scan.maps[0].components.hx],
    [0, 0, 0.002, 0, 0, 0.001, 0.01, 0, 0.01, 0],
    1e-15,
  );
});
