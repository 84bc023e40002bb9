import { readFileSync } from "node:fs";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { listScans, readPatterns, readScan } from "../../../src/formats/scan/read.js";
import { ETA, wavenumberAt } from "../../../src/numerics/constants.js";
import { bestGain, errorDb, scaled } from "../../../src/numerics/linalg/vector.js";
import { valuesOf } from "../../../src/scan/match.js";
import {
  expectClose,
  expectSample,
  fileWith,
  fixture,
  fixtureText,
  folderWith,
  PLANE,
  refusal,
  sampleValue,
  sorted,
} from "../support.js";

const [E, H] = ["e", "h"].map((field) => [..."xyz"].map((axis) => field + axis));
const at3GHz = { frequency: 3e9 };
/** Under a name that says nothing, as formats are known by content. */
const edited = (name, change, options) => readScan(fileWith(change(fixtureText(name)), "export.txt"), options);
const withoutLastLine = (text) => text.replace(/.*\n$/, "");

const withExpression = (expression) => (text) => text.replace(/data ".*"/, `data "${expression}"`);

function expectSphere({ maps }) {
  const map = sorted(maps[0]);
  const directions = [0, 45, 90].flatMap((theta) => [0, 90, 180, 270].map((phi) => [theta, phi]));
  expect(map.coordinates).toBe("spherical");
  expectClose(
    map.points,
    directions.flatMap((angles) => [0.06, ...angles.map((angle) => (angle * Math.PI) / 180)]),
  );
  for (const [axis, name] of ["etheta", "ephi"].entries()) {
    expectClose(
      map.components[name],
      directions.flatMap(([theta, phi]) => sampleValue(axis, theta / 45, phi / 90, 3e9)),
    );
  }
}

describe("HFSS", () => {
  it("reads rows in metres under a header in mm, and asks for the frequency", async () => {
    expectSample(await edited("hfss/grid.fld", String, at3GHz), H, [3e9]);
    expect(await refusal(readScan(fixture("hfss/grid.fld")))).toMatch(/`frequency`/);
  });

  it("follows a Unit tag, and drops and counts points inside metal", async () => {
    const scan = await readScan(fixture("hfss/unit-tag.fld"), at3GHz);
    expectSample(scan, E, [3e9], PLANE.toSpliced(4, 1));
    expect(scan.warnings).toEqual([expect.stringMatching(/dropped 1 of 6 points/)]);
  });

  it("trusts the bounds over a Unit tag that the rows contradict", async () => {
    const scan = await edited("hfss/grid.fld", (text) => text.replace("\n", 'Unit: "mm"\n'), at3GHz);
    expectSample(scan, H, [3e9]);
    expect(scan.warnings).toHaveLength(1);
  });

  it("reads one component on a list of points", async () => {
    expectSample(await readScan(fixture("hfss/points.fld"), at3GHz), ["hy"], [3e9]);
  });

  it.each(["Smooth(<Hx,Hy,Hz>)", "Vector_H", "*(<Hx,Hy,Hz>, 1)"])("takes %s for a field", async (expression) => {
    expectSample(await edited("hfss/grid.fld", withExpression(expression), at3GHz), H, [3e9]);
  });

  it.each([
    "Cross(<Ex,Ey,Ez>, Conj(<Hx,Hy,Hz>))",
    "Curl(<Hx,Hy,Hz>)",
    "Conj(<Ex,Ey,Ez>)",
    "<Bx,By,Bz>",
    "Vector_Jsurf",
    "/(Ex, Hy)",
  ])("refuses %s", async (expression) => {
    expect(await refusal(edited("hfss/grid.fld", withExpression(expression), at3GHz))).toMatch(/neither E nor H/);
  });

  it("reads a named expression once told its field, and a vector of magnitudes", async () => {
    expectSample(await edited("hfss/grid.fld", withExpression("Scattered"), { ...at3GHz, component: "hx" }), H, [3e9]);
    const { maps, hasPhase } = await readScan(
      fileWith('X, Y, Z, Vector data "CmplxMag(<Hx,Hy,Hz>)"\n0 0 1 4 5 6\n'),
      at3GHz,
    );
    expect([hasPhase, ...valuesOf(maps[0])]).toEqual([false, 4, 0, 5, 0, 6, 0]);
  });

  it("places rows without points on the header's grid, if they fill it", async () => {
    const unplaced = (text) => text.replace("X, Y, Z, ", "").replace(/^(-?\d\S* +){3}/gm, "");
    expectSample(await edited("hfss/unit-tag.fld", unplaced, at3GHz), E, [3e9], PLANE.toSpliced(4, 1));
    const short = edited("hfss/grid.fld", (text) => withoutLastLine(unplaced(text)), at3GHz);
    expect(await refusal(short)).toMatch(/5 for the header's grid of 3 × 2 × 1.*Include points/);
  });

  it("warns of a file that stops within its last number", async () => {
    const { warnings } = await edited("hfss/grid.fld", (text) => text.trimEnd().slice(0, -1), at3GHz);
    expect(warnings).toEqual([expect.stringMatching(/may be truncated/)]);
  });

  it("reads .nfd, whose faces share points", async () => {
    expectSample(await edited("hfss/box.nfd", String), [...H, ...E]);
    expectSample(await edited("hfss/box.nfd", (text) => `Run 4\n${text.replaceAll("\n", "\n,,,\n")}`), [...H, ...E]);
    const { warnings } = await edited("hfss/box.nfd", (text) => text.replace(/^(7(?:, \S+){3}, )\S+/m, "$19,"));
    expect(warnings).toContainEqual(expect.stringMatching(/disagree.*line 4 and line 10/));
  });

  it("reads reports by rows or by curves, with the seam once", async () => {
    expect(await refusal(readScan(fixture("hfss/report.csv")))).toMatch(/`radiusMm`.*`frequency`/);
    expectSphere(await readScan(fixture("hfss/report.csv"), { ...at3GHz, radiusMm: 60 }));
    expectSphere(await readScan(fixture("hfss/curves.csv"), { radiusMm: 60 }));
  });
});

describe("CST", () => {
  it.each(["paired", "grouped"])("maps %s columns by name", async (order) => {
    expectSample(await readScan(fixture(`cst/${order}.txt`), at3GHz), E, [3e9]);
  });

  it("takes the field from the unit where the names lack it, and drops a NaN", async () => {
    const change = (text) =>
      text.replace(/E(.{3}) \[V/g, "$1 [A").replace(/( +\S+){6}\n$/, `${" -nan(ind)".repeat(6)}\n`);
    expectSample(await edited("cst/paired.txt", change, at3GHz), H, [3e9], PLANE.slice(0, 5));
  });

  it("refuses nine columns without a header", async () => {
    expect(await refusal(edited("cst/paired.txt", (text) => text.replace(/.*\n.*\n/, ""), at3GHz))).toMatch(
      /`columns: /,
    );
  });
});

describe("FEKO", () => {
  it("reads a block for each frequency", async () => {
    expectSample(await edited("feko/plane.efe", String), E);
  });

  it("reads one configuration, and counts the rows of the others", async () => {
    let count = 0;
    const change = (text) =>
      text
        .replace(/^#Configuration.*\n/gm, "")
        .replace(/^#Frequency/gm, () => `#Configuration Name: C${++count}\n#Frequency`);
    expect((await edited("feko/plane.efe", change)).warnings).toEqual([
      expect.stringMatching(/6 rows.*`dataset`.*"C2"/),
    ]);
    count = 0;
    expectSample(await edited("feko/plane.efe", change, { dataset: "C2" }), E, [3.4e9]);
  });

  it("applies the origin and the U and V vectors to positions and fields", async () => {
    expectSample(await readScan(fixture("feko/turned.hfe")), H, [3e9]);
  });

  it("keeps a sphere's own coordinates", async () => {
    expectSphere(await readScan(fixture("feko/sphere.efe")));
  });

  it("turns a sphere about another origin into Cartesian vectors", async () => {
    const [map] = (
      await edited("feko/sphere.efe", (text) =>
        text
          .replace("#Coord", "#Origin: (0, 0, 1)\n#Coord")
          .replace(/^ +\S+ +0\.0+E\+00 .*\n/gm, "")
          .replace("Theta Samples: 3", "Theta Samples: 2"),
      )
    ).maps.map(sorted);
    // At θ = φ = 90°, r, θ and φ point along +y, -z and -x.
    expectClose(map.points.subarray(9, 12), [0, 0.06, 1]);
    const expected = {
      ey: [0.5, 0],
      ez: sampleValue(0, 2, 1, 3e9).map((v) => -v),
      ex: sampleValue(1, 2, 1, 3e9).map((v) => -v),
    };
    for (const name of E) expectClose(map.components[name].subarray(6, 8), expected[name]);
  });
});

describe("IEC 61967-1-1", () => {
  it("reads an inline list of levels and angles", async () => {
    expectSample(await edited("iec/inline.xml", String), ["hy"]);
  });

  it("reads grids with data files and descending frequencies: alone, as a folder, and zipped", async () => {
    expectSample(await readScan(fixture("iec/grid/Hx.xml")), ["hx"]);
    expectSample(await readScan(fixture("iec/grid")), ["hx", "hy"]);
    const members = ["Hy.xml", "Hy.dat"].map((name) => [`scan/${name}`, readFileSync(fixture(`iec/grid/${name}`))]);
    const archive = zipSync({ ...Object.fromEntries(members), "scan/board.png": new Uint8Array(9) });
    expectSample(await readScan(fileWith(archive, "scan.nfs")), ["hy"]);
  });

  it("looks for a data file beside the XML only", async () => {
    const elsewhere = (text) => text.replace("Hx.dat", fixture("iec/grid/Hx.dat"));
    expect(await refusal(edited("iec/grid/Hx.xml", elsewhere))).toMatch(/case-\w+.Hx.dat: there is no such file/);
  });

  it("reads magnitudes alone", async () => {
    const scan = await edited("iec/inline.xml", (text) => text.replace(">ma<", ">m<").replace("3000 3400", "1 2 3 4"));
    expect([scan.hasPhase, scan.maps.length]).toEqual([false, 4]);
  });
});

it.each([
  ["hfss/grid.fld", withoutLastLine, /line 7: the file is truncated: it has 5 of the 3 × 2 × 1/],
  ["hfss/grid.fld", (text) => text.slice(0, -60), /line 8: the file is truncated/],
  ["hfss/grid.fld", (text) => text.replace("Complex Vector", "Vector"), /line 2: .*without phase/],
  ["hfss/box.nfd", withoutLastLine, /line 17: the file is truncated/],
  ["cst/paired.txt", (text) => text.slice(0, -30), /line 8: the row is truncated/],
  ["feko/plane.efe", withoutLastLine, /truncated: the block has 5 of its 6 rows/],
  ["feko/plane.efe", (text) => text.replace("Electric Field Values", "Magnetic Vector Potential"), /not a field/],
  ["iec/inline.xml", (text) => text.slice(0, -150), /line 2\d: the XML is truncated/],
  ["iec/inline.xml", (text) => text.replace("\n0 2 0.003", "\n0 two 0.003"), /line 24: "two" is not a number/],
  ["iec/inline.xml", (text) => text.replace(">xyz<", ">rah<"), /"rah" is outside the subset/],
  ["nec/dipole.out", (text) => text.slice(0, text.indexOf("    0.0752")), /truncated/],
  ["iec/inline.xml", (text) => text.replaceAll("Frequencies", "Times"), /time domain/],
  [
    "iec/inline.xml",
    (text) =>
      text
        .replace(">ma<", ">m<")
        .replace("3000 3400", "3000")
        .replace(/(\d)\n/g, "$1 1\n"),
    /8 numbers where 4 are due/,
  ],
  ["nec/dipole.out", (text) => text.slice(0, 3000), /no near fields.*NE or NH/],
])("refuses a faulty %s (%#)", async (name, change, message) => {
  expect(await refusal(edited(name, change, at3GHz))).toMatch(message);
});

describe("openEMS", () => {
  it("reads version 0.3 in both layouts, with the field that the dump's type names", async () => {
    expectSample(await readScan(fileWith(readFileSync(fixture("openems/compound.h5")), "E.h5")), H);
    const [map] = (await readScan(fixture("cases/version3.h5"))).maps;
    expect([map.points.length / 3, Object.keys(map.components)]).toEqual([4, H]);
    expect(await readPatterns(fixture("openems/far-compound.h5"))).toEqual(
      await readPatterns(fixture("openems/far.h5")),
    );
  });

  it("takes one frequency from a dump in the time domain", async () => {
    expectSample(await readScan(fixture("openems/time.h5"), at3GHz), H, [3e9]);
    expect(await refusal(readScan(fixture("openems/time.h5")))).toMatch(/time domain.*`frequency`/);
    expect(await refusal(readScan(fixture("openems/time.h5"), { frequency: 7e9 }))).toMatch(/too few time steps/);
  });

  it("reads the faces of an nf2ff box as one scan, among a run's other files", async () => {
    const folder = folderWith({ ...unzipSync(readFileSync(fixture("cases/box.zip"))), port_ut1: "% t u\n0 0\n1 1\n" });
    expect(await listScans([folder])).toEqual([folder]);
    const { maps, warnings } = await readScan(folder);
    expect([maps[0].points.length / 3, Object.keys(maps[0].components)]).toEqual([218, [...H, ...E]]);
    expect(warnings.join()).not.toMatch(/disagree/);
  });
});

describe("real solver output, against the closed form of a short dipole along z", () => {
  /** The components of a map for I·l = 4π, with exp(+jωt), in the order of `valuesOf`. */
  function hertzian({ frequency, points, components }) {
    const k = wavenumberAt(frequency);
    const fields = Array.from({ length: points.length / 3 }, (_, i) => {
      const [x, y, z] = points.subarray(3 * i, 3 * i + 3);
      const r = Math.hypot(x, y, z);
      const wave = (re, im) => scaled(Float64Array.of(re, im), [Math.cos(k * r) / r, -Math.sin(k * r) / r]);
      const [h, across, along] = [wave(1 / r, k), wave(1 / r, k - 1 / (k * r * r)), wave(3 / r, k - 3 / (k * r * r))];
      const e = (axis, own) => along.map((value, part) => ETA * ((value * z * axis) / r / r - own * across[part]));
      return {
        hx: h.map((v) => (-v * y) / r),
        hy: h.map((v) => (v * x) / r),
        hz: [0, 0],
        ex: e(x, 0),
        ey: e(y, 0),
        ez: e(z, 1),
      };
    });
    return {
      points,
      components: Object.fromEntries(
        Object.keys(components).map((name) => [name, Float64Array.from(fields.flatMap((field) => [...field[name]]))]),
      ),
    };
  }
  /** H is weighted by η, so that one constant must fit E and H together. */
  const balanced = (map) =>
    valuesOf({
      ...map,
      components: Object.fromEntries(
        Object.entries(map.components).map(([name, values]) => [name, scaled(values, [name[0] === "h" ? ETA : 1, 0])]),
      ),
    });
  const misfit = (ours, theirs) => errorDb(scaled(ours, bestGain(ours, theirs)), theirs);
  const misfitOf = (map) => misfit(balanced(map), balanced(hertzian(map)));
  const dumps = ["E", "H"].map((field) => fixture(`openems/${field}.h5`));

  it("nec2c", async () => {
    const { maps } = await edited("nec/dipole.out", String);
    expect(maps.map((map) => [map.frequency, map.points.length / 3, Object.keys(map.components).length])).toEqual([
      [3e8, 6, 6],
      [3.5e8, 4, 3],
    ]);
    for (const map of maps) expect(misfitOf(map)).toBeLessThan(-55);
    expect(misfitOf((await readScan(fixture("nec/dipole.out"), { conjugate: true })).maps[0])).toBeGreaterThan(-15);
  });

  it("the Fortran's layout of the same", async () => {
    const text = ` FREQUENCY= 2.9980E+02 MHZ\n\n   - - - NEAR MAGNETIC FIELDS - - -\n\n  -  LOCATION  -   -  HX  -\n X Y Z
 METERS METERS METERS AMPS/M DEGREES AMPS/M DEGREES AMPS/M DEGREES AMPS/M\n .0000 -.5000 1.0000 2.0E+00 90.00 0.0E+00 .00 1.0E+00 180.00 2.0E+00\n\n - - - RADIATION PATTERNS - - -\n`;
    const [map] = (await readScan(fileWith(text))).maps;
    expect([map.frequency, ...map.points]).toEqual([2.998e8, 0, -0.5, 1]);
    expectClose(valuesOf(map), [0, 2, 0, 0, -1, 0]);
  });

  // The source is one 3 mm cell, centred at z = 1.5 mm, and the dumps lie seven cells from it.
  it("openEMS", async () => {
    const { maps } = await readScan(dumps, { offset: { z: -1.5 } });
    expect(maps.map((map) => map.frequency)).toEqual([2e9, 3e9]);
    expectClose(maps[0].points.subarray(0, 6), [0.006, -0.003, 0.0195, 0.009, -0.003, 0.0195], 1e-15);
    for (const map of maps) expect(misfitOf(map)).toBeLessThan(-25);
    expect(misfitOf((await readScan(dumps, { offset: { z: -1.5 }, conjugate: true })).maps[1])).toBeGreaterThan(-15);
  });

  // On this coarse mesh the solver's far field and its own near field disagree by about 2 % and 3°.
  it("openEMS's far field, in size and phase", async () => {
    const map = (await readScan(dumps, { offset: { z: -1.5 } })).maps[1];
    const moment = bestGain(balanced(hertzian(map)), balanced(map));
    const [{ theta, eTheta }] = await readPatterns(fixture("openems/far.h5"));
    const k = wavenumberAt(3e9);
    const lobes = [...theta].flatMap((t) => [
      ...scaled(Float64Array.of(0, ETA * k * Math.sin(t)), [
        Math.cos(k * 0.0015 * Math.cos(t)),
        Math.sin(k * 0.0015 * Math.cos(t)),
      ]),
    ]);
    expect(errorDb(eTheta, scaled(Float64Array.from(lobes), moment))).toBeLessThan(-20);
  });

  it("refuses a truncated dump, and reads the next", async () => {
    expect(await refusal(readScan(fileWith(readFileSync(dumps[0]).subarray(0, 5000), "E.h5")))).toMatch(/truncated/);
    expect((await readScan(dumps[1])).maps[0].components).toHaveProperty("hx");
  });
});
