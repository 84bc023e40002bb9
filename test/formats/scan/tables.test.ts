import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { readPoints, readScan } from "../../../src/formats/scan/read.js";
import { scanText, writeScan } from "../../../src/formats/scan/write.js";
import { seededRandom, shuffled } from "../../../src/numerics/random.js";
import { packagePath } from "../../../src/runtime/package.js";
import { requirePhase } from "../../../src/scan/select.js";
import { expectClose, expectSample, fileWith, fixture, fixtureText, folderWith, refusal, sorted } from "../support.js";

const clean = fixtureText("tables/clean.csv");
const [header, ...rows] = clean.trim().split("\n");
const withHeader = (names) => [names, ...rows].join("\n");
const read = (text, options) => readScan(fileWith(text), options);
const eachRow = (change, head = header) =>
  [head, ...rows.map((row, i) => change(row.split(","), i).join(","))].join("\n");
const withLine = (line, text) => `${[header, ...rows].with(line - 1, text).join("\n")}\n`;

describe("a table saved in an ordinary way", () => {
  it.each([
    ["as it is", clean],
    ["semicolons and decimal commas", clean.replaceAll(",", ";").replaceAll(".", ",")],
    ["tabs", clean.replaceAll(",", "\t")],
    ["bars", clean.replaceAll(",", " | ")],
    ["aligned with spaces", clean.replaceAll(",", "    ")],
    ["a commented header over spaces", `# ${header}\n${rows.join("\n").replaceAll(",", " ")}`],
    ["quoted decimal commas", clean.replace(/[^,\n]+/g, (cell) => `"${cell.replace(".", ",")}"`)],
    ["grouped digits", clean.replace(/^(3\d{3})(\d{3})(\d{3})/gm, (_, a, b, c) => `"${a[0]},${a.slice(1)},${b},${c}"`)],
    ["typographic minus signs", clean.replaceAll("-", "−")],
    ["CRLF, UTF-16 and capitals", Buffer.from(`\ufeff${clean.toUpperCase().replaceAll("\n", "\r\n")}`, "utf16le")],
    ["a title and settings", `sep=,\nScan 12, bench 2\nX,0,100,1.5\nY,0,50,2\n\n${clean}`],
    ["a unit above the header", `Unit: "mm"\n${withHeader(header.replaceAll("_mm", ""))}`],
    ["empty rows and trailing separators", clean.replaceAll("\n", ",,\n,,,,\n\n")],
    ["an empty first column", clean.replace(/^(?=.)/gm, ",")],
    ["comments and a repeated header", withLine(5, `# probe lifted\n${header}\n${rows[3]}`)],
    ["an index and notes over two lines", eachRow((cells, i) => [i, ...cells, '"a, ""b""\nc"'], `,${header},note`)],
    ["units in a row of their own", withHeader("Frequency,X,Y,Z,Hx Re,Hx Im,Hy Re,Hy Im\nHz,mm,mm,mm,A/m,A/m,A/m,A/m")],
    ["no-break spaces and colour codes", `\x1b[32m${clean.replaceAll(",", "\u00a0").replace("\n", "\x1b[0m\n")}`],
    ["units said twice", withHeader(`${header}\nHz,mm,mm,mm,,,,`)],
    ["units in the cells", eachRow((cells) => cells.map((cell, i) => cell + ([" Hz", "mm"][i] ?? "")))],
    ["groups over parts", withHeader(",,,,Hx,,Hy,\nf [Hz],x [mm],y [mm],z [mm],re,im,re,im")],
    [
      "a column of components",
      [
        "f_hz,x_mm,y_mm,z_mm,Pol,re,im",
        ...rows.flatMap((row) => [
          row.replace(/((,[^,]*){2})(,[^,]*){2}$/, ",Hx$1"),
          row.replace(/(,[^,]*){2}((,[^,]*){2})$/, ",H_y$2"),
        ]),
      ].join("\n"),
    ],
    ["other spellings", withHeader("Freq,X pos (mm),y / mm,Z in mm,Re(H_x),Im{Hx},HyReal,imag Hy [A/m]")],
    [
      "complex cells",
      eachRow((c) => [...c.slice(0, 4), `${c[4]}${c[5]}i`, `(${c[6]}${c[7]}j)`], "f_hz,x_mm,y_mm,z_mm,Hx,Hy"),
    ],
    [
      "inches and MHz",
      eachRow(
        (c) => [c[0] / 1e6, ...c.slice(1, 4).map((mm) => mm / 25.4), ...c.slice(4)],
        header.replace("_hz", "_MHz").replaceAll("_mm", "_in"),
      ),
    ],
    [
      "one component to a row",
      [
        header,
        ...rows.flatMap((row) => [row.replace(/(,[^,]*){2}$/, ",,"), row.replace(/(,[^,]*){2}((,[^,]*){2})$/, ",,$2")]),
      ].join("\n"),
    ],
  ])("reads the same: %s", async (_, text) => {
    const scan = await read(text);
    expectSample(scan, ["hx", "hy"]);
    expect(scan.warnings).toEqual([]);
  });

  it.each(["bench-de.csv", "wide.tsv", "workbook.xlsx"])("reads %s", async (name) => {
    expectSample(await readScan(fixture(`tables/${name}`)), ["hx", "hy"]);
  });

  it("reads a robot's log, and says what it assumed", async () => {
    const scan = await readScan(fixture("tables/robot-log.txt"));
    expectSample(scan, ["ex"]);
    expect(scan.warnings).toEqual([expect.stringContaining("`component`")]);
    const cut = fixtureText("tables/robot-log.txt").replace(/Point 6.*\s*$/, "");
    expect(await refusal(read(cut))).toMatch(/line 17: the file is truncated: it has 5 of its 3 × 2 points/);
  });

  it("gives the same values for any order of rows", async () => {
    const { maps } = await read([header, ...shuffled(rows, seededRandom(1))].join("\n"));
    expect(maps.map(sorted)).toEqual((await read(clean)).maps);
  });

  it("takes a frequency from above the table, and reports a footer", async () => {
    const body = [header, ...rows.slice(0, 6)].map((row) => row.replace(/^[^,]*,/, "")).join("\n");
    const scan = await read(`Frequency: 3 GHz\n${body}\nEnd of scan\n`);
    expectSample(scan, ["hx", "hy"], [3e9]);
    expect(scan.warnings).toEqual([expect.stringContaining("line 9")]);
  });

  it("warns of a file cut off between rows", async () => {
    expect((await read(clean.replace(/.*\n$/, ""))).warnings).toContainEqual(
      expect.stringMatching(/line 12.*truncated/),
    );
    expect((await read(clean.replace(/(.*\n){3}$/, ""))).warnings).toEqual([
      expect.stringMatching(/has 3 points.*truncated/),
    ]);
  });

  it("keeps magnitudes without phase as such", async () => {
    const scan = await read("f_ghz,x_mm,y_mm,z_mm,Hx (dBuA/m)\n1,0,0,1,40\n1,1,0,1,-inf\n");
    expectClose(scan.maps[0].components.hx, [1e-4, 0, 0, 0], 1e-18);
    expect(await refusal(() => requirePhase(scan))).toMatch(/needs phase/);
    expect(await read(scanText(scan))).toEqual(scan);
  });
});

describe("bad input names its place and its remedy", () => {
  it.each([
    ["a missing position", withHeader(header.replace("y_mm", "why")), /line 1: the column y_mm is missing.*`columns: /],
    ["a missing z", withHeader(header.replace("z_mm", "other")), /z_mm is missing.*`planeZMm`/],
    ["half a pair of columns", withHeader(header.replace("hy_im", "other")), /hy_im is missing/],
    ["no field", withHeader("frequency_hz,x_mm,y_mm,z_mm,k,l,n,o"), /hx_re is missing/],
    ["a column twice", withHeader(header.replace("hy_re,hy_im", "hx_re,hx_im")), /same quantity/],
    ["no frequency", withHeader(header.replace("frequency_hz", "other")), /no frequency.*`frequency`/],
    ["no length unit", withHeader(header.replaceAll("_mm", "")), /"x" states no unit.*`lengthUnit`/],
    ["no frequency unit", "freq,x_mm,y_mm,z_mm,hx_re,hx_im\n3.4,0,0,1,1,1\n", /`frequencyUnit`/],
    ["no phase unit", "f_hz,x_mm,y_mm,z_mm,hx_mag,hx_phase\n3e9,0,0,1,1,1.5\n", /`angleUnit`/],
    ["no header", rows.join("\n"), /no header.*`columns: /],
    ["text in a cell", withLine(2, rows[0].replace("0.925", "abc")), /line 2: "abc" in column "hx_re" is not a number/],
    ["an overflow", withLine(9, rows[7].replace(/[^,]*$/, "1e999")), /line 9: "1e999"/],
    ["a spreadsheet's error", withLine(4, rows[2].replace(/^[^,]*/, "#N/A")), /line 4: "#N\/A"/],
    ["text between rows", withLine(6, "probe lost"), /line 6: "probe lost"/],
    ["an empty position", withLine(3, rows[1].replace(",0,0,", ",0,,")), /line 3: .*"y_mm" is empty/],
    ["a short row", withLine(7, rows[5].replace(/(,[^,]*){2}$/, "")), /line 7: the row is truncated/],
    ["a truncated file", clean.slice(0, -14), /line 13: .*truncated/],
    ["a cut within a row's last number", clean.replace(/.\n.*\n$/, ""), /line 12: the file is truncated/],
    ["decimal commas between commas", clean.replaceAll(".", ","), /line 2: .*decimal commas/],
    [
      "a number that reads two ways",
      "f_hz;x_mm;y_mm;z_mm;hx_re;hx_im\n3e9;1,234;0;1;1;1\n",
      /line 2: "1,234".*thousands/,
    ],
    ["a frequency below zero", withLine(2, `-${rows[0]}`), /line 2: the frequency/],
    ["decibels that do not say so", "f_hz,x_mm,y_mm,z_mm,hx_mag\n3e9,0,0,1,-40\n", /line 2: .*below zero.*decibels/],
    ["a header alone", `${header}\n`, /no rows/],
    ["nothing", "", /empty/],
    ["an endless line", "1".repeat(2 ** 22 + 9), /line is longer than the limit/],
    ["endless rows", clean + "\n".repeat(10_000_001), /more rows than the limit/],
  ])("%s", async (_, text, message) => {
    expect(await refusal(read(text))).toMatch(message);
  });

  const workbookWith = (change) => {
    const members = unzipSync(readFileSync(fixture("tables/workbook.xlsx")));
    const name = "xl/worksheets/sheet2.xml";
    return fileWith(
      zipSync({ ...members, [name]: Buffer.from(change(Buffer.from(members[name]).toString())) }),
      "a.xlsx",
    );
  };

  it("or a workbook's sheet", async () => {
    expectSample(await readScan(fixture("tables/workbook.xlsx"), { dataset: "hy" }), ["hy"]);
    expect(await refusal(readScan(fixture("tables/workbook.xlsx"), { dataset: "Hz" }))).toMatch(
      /`dataset` one of .*"Hx"/,
    );
  });

  it("in a workbook", async () => {
    const faulty = workbookWith((xml) => xml.replace(/<c r="E6".*?<\/c>/, '<c r="E6" t="e"><v>#DIV/0!</v></c>'));
    expect(await refusal(readScan(faulty))).toMatch(/sheet "Hx", line 6: "#DIV\/0!"/);
    const sparse = workbookWith((xml) =>
      xml.replace("</sheetData>", '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
    );
    expect(await refusal(readScan(sparse))).toMatch(/more cells than the limit/);
  });
});

describe("options", () => {
  it("map columns by name or by order", async () => {
    const odd = withHeader("frequency_hz,A1,A2,z_mm,Ch 1,Ch 2,hy_re,hy_im");
    expectSample(await read(odd, { columns: ["x_mm=A1", "y_mm=a2", "hx_re=Ch 1", "hx_im=Ch 2"] }), ["hx", "hy"]);
    const columns = ["f_hz", "x_mm", "y_mm", "-", "hx_re", "hx_im", "-", "-"];
    for (const text of [odd, rows.join("\n")]) expectSample(await read(text, { columns, planeZMm: 3 }), ["hx"]);
    expect(await refusal(read(odd, { columns: ["x_mm=B7"] }))).toMatch(/no column "b7"/);
    expect(await refusal(read(odd, { columns: ["ex_mm=A1"] }))).toMatch(/columns: "ex_mm"/);
  });

  it("supply a unit only where the file has none", async () => {
    expectSample(await read(withHeader(header.replace("x_mm", "x")), { lengthUnit: "mm", frequencyUnit: "GHz" }), [
      "hx",
      "hy",
    ]);
  });

  it("select a frequency, or name the nearest", async () => {
    expectSample(await read(clean, { frequency: 3.4001e9 }), ["hx", "hy"], [3.4e9]);
    expect(await refusal(read(clean, { frequency: 3.3e9 }))).toMatch(
      /scan.csv: there is no data at 3.3 GHz.*3 GHz, 3.4 GHz/,
    );
  });

  it("scale and then shift an axis", async () => {
    const { points } = (await read(clean, { scale: { x: -2, z: 0.95 }, offset: { z: 50 } })).maps[0];
    expectClose(points.subarray(0, 6), [0.003, 0, 0.05285, 0, 0, 0.05285], 1e-15);
    expect(await refusal(read(clean, { scale: { phi: 2 } }))).toMatch(/no coordinate phi/);
    expect(await refusal(read(clean, { scale: { z: 0 } }))).toMatch(/scale.z/);
  });

  const one = "f_ghz,x_mm,y_mm,z_mm,hx_re,hx_im\n2,0,0,1,3,4\n";
  const value = async (options) => (await read(one, options)).maps[0].components.hx;

  it("conjugate, and apply a constant probe factor", async () => {
    expectClose(await value({ conjugate: true }), [3, -4]);
    expectClose(await value({ probeFactor: 2 }), [6, 8]);
    expectClose(await value({ probeFactor: "-20dB" }), [0.3, 0.4]);
  });

  it.each([
    ["frequency_ghz,factor\n1,1\n4,9\n", [9, 12]],
    ["Freq (MHz);AF (dB/m)\n4000;40,0\n1000;0,0\n", [30, 40]],
    ["frequency_hz,factor_re,factor_im\n2e9,0,1\n", [-4, 3]],
    ["frequency_ghz,factor_db,phase_deg\n1,0,170\n4,0,-170\n", [-3, -4]],
  ])("interpolate the probe factor %j", async (table, expected) => {
    expectClose(await value({ probeFactor: fileWith(table) }), expected);
  });

  it("never extrapolate a probe factor", async () => {
    expect(await refusal(value({ probeFactor: fileWith("f_ghz,factor\n3,1\n4,1\n") }))).toMatch(
      /covers 3 GHz to 4 GHz, not 2 GHz/,
    );
  });
});

it("reads points once each, in the file's order", async () => {
  const { points } = await readPoints(fileWith("x_cm,y_cm,z_cm\n2,0,1\n1,0,1\n2,0,1\n0,5,1\n"));
  expect([...points]).toEqual([0.02, 0, 0.01, 0.01, 0, 0.01, 0, 0.05, 0.01]);
  expect((await readPoints(fixture("tables/bench-de.csv"))).points[9]).toBe(0.0015);
});

it.each(["array/sphere", "collinear/cylinder", "dipole/plane-checkerboard-30db"])(
  "writes %s back as it was",
  async (name) => {
    const scan = await readScan(packagePath("datasets", "antennas", `${name}.csv.gz`));
    const out = join(folderWith(), "out.csv.gz");
    writeScan(out, scan);
    expect(scanText(await readScan(out))).toBe(scanText(scan));
    expect(scanText(scan)).not.toMatch(/\d{11}/);
  },
);
