import { basename, join, relative } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { listScans, readScan, scanFiles, unitName } from "../../../src/formats/scan/read.js";
import { expectClose, expectSample, fileWith, fixture, fixtureText, folderWith, refusal } from "../support.js";

const clean = fixtureText("tables/clean.csv");
const [, ...rows] = clean.trim().split("\n");
const component = (axis) =>
  [
    "f_hz,x_mm,y_mm,z_mm,re,im",
    ...rows.map((row) => row.split(",").filter((_, i) => i < 4 || i >> 1 === 2 + axis)),
  ].join("\n");
const sweep = "# GHz S RI R 50\n1 0 0 3 4 5 6 0 0\n";
const spectrum = (level) => `# f[Hz], a[dB]\n3.0e+07,${level}\n4.0e+07,0\n`;

describe("a folder that is one scan", () => {
  it("of Touchstone files in every layout, placed by name, comment or list", async () => {
    const scan = await readScan(fixture("touchstone"), { component: "hx" });
    expectSample(scan, ["hx"]);
    expect(scan.warnings).toEqual([expect.stringContaining("0 Hz")]);
  });

  it("with a subfolder for each component, and another entry of the matrix", async () => {
    const folder = folderWith({ "Hx/x1_y2.s2p": sweep, "Hy/x1_y2.s2p": sweep });
    const [map] = (await readScan(folder, { parameter: "s12", planeZMm: 3, lengthUnit: "cm" })).maps;
    expect([...map.points, ...map.components.hx, ...map.components.hy]).toEqual([0.01, 0.02, 0.003, 5, 6, 5, 6]);
    expect(await refusal(readScan(folder, { parameter: "S31" }))).toMatch(/2-port has no S31/);
  });

  it("of a spectrum analyser's files", async () => {
    const scan = await readScan(folderWith({ "x10.0_y5.0.csv": spectrum(20), "x-10.0_y5.0.csv": spectrum(40) }));
    expect([scan.hasPhase, scan.maps.length, scan.warnings.length]).toEqual([false, 2, 3]);
    expectClose(
      [...scan.maps[0].points, ...scan.maps[0].components.ex],
      [-0.01, 0.005, 0, 0.01, 0.005, 0, 100, 0, 10, 0],
    );
  });

  it("of one file for each component, also when named one by one or zipped", async () => {
    const files = { "u1_Hx.csv": Buffer.from(component(0)), "u1_Hy.csv": Buffer.from(component(1)) };
    const folder = folderWith(files);
    for (const input of [
      folder,
      Object.keys(files).map((name) => join(folder, name)),
      fileWith(zipSync(files), "u1.zip"),
    ]) {
      expectSample(await readScan(input), ["hx", "hy"]);
    }
  });

  it("is not a batch, a lone sweep, or sweeps without positions", async () => {
    expect(await refusal(readScan(folderWith({ "a.csv": clean, "b.csv": clean })))).toMatch(/separate scans/);
    expect(await refusal(readScan(fileWith(sweep, "x1_y1.s2p")))).toMatch(/not a scan but Touchstone/);
    expect(await refusal(readScan(folderWith({ "a.s2p": sweep, "b.s2p": sweep })))).toMatch(/a.s2p: .*no position/);
    const cut = folderWith({ "x1_y1.s2p": sweep, "x2_y1.s2p": sweep.slice(0, -5) });
    expect(await refusal(readScan(cut))).toMatch(/x2_y1.s2p, line 2: the file is truncated/);
  });
});

describe("listScans", () => {
  const listed = async (files) => {
    const folder = folderWith(files);
    return (await listScans([folder])).map((path) => relative(folder, path));
  };
  const named = (content, ...names) => Object.fromEntries(names.map((name) => [name, content]));

  it("sorts a batch, keeps its bad files, and passes over the rest", async () => {
    const noise = named(
      "",
      ".a.csv",
      "~$a.xlsx",
      "c.csv.part",
      "board.json",
      "labels.json",
      "README.md",
      "other/u9.csv",
    );
    const files = {
      ...noise,
      "b.csv": clean,
      "a.csv.gz": "broken",
      "summary.csv": "unit,verdict,x\n",
      "u3/x1_y1.s2p": sweep,
    };
    expect(await listed(files)).toEqual(["a.csv.gz", "b.csv", "u3"]);
    expect(await listed({ "summary.csv": clean })).toEqual(["summary.csv"]);
  });

  it.each([
    named(sweep, "x1_y1.s2p", "x2_y1.s2p"),
    named(sweep, "Hx/x1_y1.s2p", "Hy/x1_y1.s2p"),
    named(spectrum(1), "x1_y1.csv", "x2_y1.csv"),
    named(clean, "u1_hx.csv", "u1_hy.csv"),
    named("", "near.efe", "near.hfe"),
    named("", "E.h5", "H.h5"),
  ])("takes a folder as one scan (%#)", async (files) => {
    expect(await listed(files)).toEqual([""]);
  });

  it.each([
    named(clean, "panel_x1_y1.csv", "panel_x2_y1.csv"),
    named(clean, "u1_hx.csv", "u2_hy.csv"),
    named(clean, "d.csv", "e.csv", "h.csv"),
  ])("takes a folder as a batch (%#)", async (files) => {
    expect(await listed(files)).toEqual(Object.keys(files));
  });

  it("counts an XML's data file as part of it", async () => {
    expect(await listScans([fixture("iec/grid")])).toEqual([fixture("iec/grid")]);
    expect(scanFiles(fixture("iec/grid/Hx.xml")).map((path) => basename(path))).toEqual(["Hx.xml", "Hx.dat"]);
  });

  it("refuses an empty folder", async () => {
    expect(await refusal(listScans([folderWith()]))).toMatch(/holds no scans/);
  });
});

it("names a unit after its file", () => {
  expect(["a/u01.csv.gz", "U.2.CSV", "u3.xlsx", "lot/u4/", "v1.5"].map(unitName)).toEqual([
    "u01",
    "U.2",
    "u3",
    "u4",
    "v1.5",
  ]);
});
