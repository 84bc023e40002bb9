import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { inspect } from "../../../pipelines/inspect/inspect.js";
import { writePatterns } from "../../../src/formats/pattern/write.js";
import { readField, readPatterns, readScan } from "../../../src/formats/scan/read.js";
import { ETA, SPEED_OF_LIGHT, wavenumberAt } from "../../../src/numerics/constants.js";
import { expectClose, fileWith, fixture, fixtureText, folderWith, refusal } from "../support.js";

/** TICRA's unit of a far field, in volts. */
const ROOT_WATT = Math.sqrt(2 * ETA);
const range = (count, step) => Array.from({ length: count }, (_, i) => i * step);

/** A dipole along x, as in the fixtures. */
function dipole(frequency, thetas, phis, gain = 1) {
  const angles = thetas.flatMap((theta) => phis.map((phi) => [theta, phi].map((degrees) => degrees * (Math.PI / 180))));
  const phasors = (shape) =>
    Float64Array.from(angles.flatMap(([t, p]) => [2 * gain * shape(t, p) + 0, 0 - gain * shape(t, p)]));
  const [theta, phi] = [0, 1].map((i) => Float64Array.from(angles, (pair) => pair[i]));
  return {
    frequency,
    theta,
    phi,
    eTheta: phasors((t, p) => Math.cos(t) * Math.cos(p)),
    ePhi: phasors((_, p) => -Math.sin(p)),
  };
}
const coarse = (frequency = 3e9, gain = 1) => dipole(frequency, range(4, 60), range(4, 90), gain);

function expectPatterns(actual, expected, tolerance) {
  expect(actual.map(({ frequency }) => frequency)).toEqual(expected.map(({ frequency }) => frequency));
  for (const [i, pattern] of expected.entries()) {
    for (const key of ["theta", "phi", "eTheta", "ePhi"]) expectClose(actual[i][key], pattern[key], tolerance);
  }
}

function written(name, patterns) {
  const path = join(folderWith(), name);
  writePatterns(path, patterns);
  return path;
}
const numberLines = (path) =>
  readFileSync(path, "utf8")
    .split("\n")
    .filter((line) => /^ ?-?\d/.test(line))
    .map((line) => line.trim().split(" ").map(Number));

describe("reading", () => {
  it.each(["plain.ffd", "version2.ffs", "shifted.ffs", "extra-columns.ffe", "ludwig.cut", "circular.cut"])(
    "%s gives the dipole",
    async (name) => {
      const options = { frequency: 3e9, probeFactor: name.endsWith(".cut") ? 1 / ROOT_WATT : undefined };
      expectPatterns(await readPatterns(fileWith(fixtureText(`patterns/${name}`), "unnamed"), options), [coarse()]);
    },
  );

  it("reads several frequencies, and asks for one where there is none", async () => {
    expectPatterns(await readPatterns(fixture("patterns/two.ffd")), [coarse(), coarse(3.4e9, 2)]);
    for (const name of ["plain.ffd", "ludwig.cut"])
      expect(await refusal(readPatterns(fixture(`patterns/${name}`)))).toMatch(/`frequency`/);
  });

  it.each(["two.ffd", "version2.ffs", "extra-columns.ffe", "ludwig.cut"])(
    "gives the line where %s is cut off",
    async (name) => {
      const text = fixtureText(`patterns/${name}`).replace(/.*\n$/, "");
      const message = await refusal(readPatterns(fileWith(text), { frequency: 3e9 }));
      expect(message).toContain(`line ${text.split("\n").length - 1}: the file is truncated`);
    },
  );

  it("tells patterns from scans", async () => {
    expect(await refusal(readScan(fixture("patterns/two.ffd")))).toMatch(/far-field pattern, not a near-field scan/);
    expect(await refusal(readPatterns(fixture("tables/clean.csv")))).toMatch(
      /near-field scan, not a far-field pattern/,
    );
    expect(await refusal(readScan(written("a.csv", [coarse()])))).toMatch(/`radiusMm`/);
  });

  it("places a far field at a radius with its spreading and delay", async () => {
    const radius = (10.25 * SPEED_OF_LIGHT) / 3e9;
    const [map] = (await readScan(fixture("patterns/version2.ffs"), { radiusMm: 1000 * radius })).maps;
    expectClose(map.components.etheta.subarray(0, 2), [-1 / radius, -2 / radius]);
  });
});

describe("TICRA cuts", () => {
  const inTicraUnits = (hz) => (voltsPerMetre) => voltsPerMetre / (wavenumberAt(hz) * ROOT_WATT);

  it("are written as the roots of watts per steradian, and read back", async () => {
    const patterns = [coarse(), coarse(12586666666.7, 1e-9)];
    const path = written("a.CUT", patterns);
    // On its axis the field is 2 − j volts.
    expect(Math.hypot(...numberLines(path)[1]) ** 2).toBeCloseTo(5 / (2 * ETA), 15);
    expectPatterns(await readPatterns(path), patterns, 4 * Number.EPSILON);
  });

  it("that the first release wrote are still read as volts", async () => {
    const path = fixture("patterns/first-release.cut");
    expectPatterns(await readPatterns(path), [coarse()]);
    expect((await readField(path)).warnings).toEqual([expect.stringContaining("read as volts")]);
    const retitled = fileWith(fixtureText("patterns/first-release.cut").replace(/.*/, "Horn 2, 3 GHz"));
    expectPatterns(await readPatterns(retitled), [coarse()]);
  });

  it("of several sets without frequencies need one picked", async () => {
    const read = (dataset) => readPatterns(fixture("cases/three.cut"), { frequency: 12e9, dataset });
    expect(await refusal(read(undefined))).toMatch(/3 sets of cuts.*`dataset`/);
    expect(await refusal(read("4"))).toMatch(/no dataset "4"/);
    for (const set of [1, 2, 3]) expect(Math.max(...(await read(`${set}`))[0].eTheta) / ROOT_WATT).toBeCloseTo(set, 5);
  });

  it("of a near field need their surface, and on a plane give x, y and z components", async () => {
    const path = fixture("cases/plane.cut");
    expect(await refusal(readPatterns(path, { frequency: 3e10 }))).toMatch(/`radiusMm`.*`planeZMm`/);
    const [{ points, components }] = (await readScan(path, { frequency: 3e10, planeZMm: 50 })).maps;
    expectClose([...points.subarray(0, 3), ...points.subarray(63, 66)], [-0.2, 0, 0.05, 0, -0.2, 0.05]);
    expectClose(
      [components.ex[42], components.ey[42], components.ez[0]].map(inTicraUnits(3e10)),
      [Math.exp(-4), 0, -0.1],
      1e-7,
    );
  });

  it("on a plane turn ρ and φ components, along a circle", async () => {
    const text = "Circle\n0 90 2 5 1 2 3\n1 0 0 2 3 0\n1 0 0 2 3 0\n";
    const [{ points, components }] = (await readScan(fileWith(text), { frequency: 1e9, planeZMm: 0, lengthUnit: "mm" }))
      .maps;
    expectClose(
      [...points, ...[...components.ex, ...components.ey].map(inTicraUnits(1e9))],
      [0.005, 0, 0, 0, 0.005, 0, 1, 0, 0, -2, 0, 2, 1, 0],
    );
  });
});

describe("CST's far-field text", () => {
  it("gives a short dipole's directivity", async () => {
    const found = await inspect(fixture("cases/farfield.txt.gz"), { read: { frequency: 1e9 } });
    expect(found).toMatchObject({
      kind: "pattern",
      points: 36 * 19,
      frequencies: [{ directivity_dbi: expect.closeTo(1.76, 1) }],
    });
  });

  const watt = Math.sqrt(ETA / (2 * Math.PI));
  it.each([
    ["E   ", "Theta", "Phi  ", "dB(V/m)", "20 90 0 0", [0, 10, 1, 0]],
    ["Dir.", "Theta", "Phi  ", "dBi   ", "20 0 0 180", [10 * watt, 0, -watt, 0]],
    ["Grlz", "Theta", "Phi  ", "      ", "4 0 0 0", [2 * watt, 0, 0, 0]],
    ["E   ", "Horiz", "Verti", "V/m   ", "3 0 0 0", [0, 0, -3, 0]],
    ["E   ", "Left ", "Right", "V/m   ", `0 0 ${Math.SQRT2} 0`, [1, 0, 0, -1]],
  ])("of %s in %s and %s components, in %s", async (total, first, second, unit, cells, expected) => {
    const names = [first, second].map((name) => `Abs(${name})[${unit}]  Phase(${name})[deg.]`).join("  ");
    const text = `Theta [deg.]  Phi   [deg.]  Abs(${total})[${unit}]  ${names}  Ax.Ratio[dB    ]\n${"-".repeat(90)}\n30 90 1 ${cells} 40\n`;
    const [{ eTheta, ePhi }] = await readPatterns(fileWith(text), { frequency: 1e9 });
    expectClose([...eTheta, ...ePhi], expected);
  });
});

describe("writing", () => {
  it.each(["csv", "csv.gz", "ffd", "ffs", "FFE"])(".%s comes back to the last digit", async (extension) => {
    for (const thetas of [range(7, 30), range(4, 22.5)]) {
      const patterns = [3e9, 12586666666.7].map((frequency, i) =>
        dipole(frequency, thetas, range(48, 7.5), 10 ** (-9 * i)),
      );
      expectPatterns(await readPatterns(written(`a.${extension}`, patterns)), patterns, 0);
    }
  });

  it("adds further columns to a CSV, which reading passes over", async () => {
    const path = join(folderWith(), "a.csv");
    writePatterns(path, [coarse()], ({ theta }) => ({
      co_re: theta,
      co_im: theta,
      axial_ratio_db: theta.map(() => 7),
    }));
    expect(readFileSync(path, "utf8")).toMatch(/^\S+,ephi_im,co_re,co_im,axial_ratio_db\n\S+,0,0,7\n/);
    expectPatterns(await readPatterns(path), [coarse()], 0);
  });

  const fine = dipole(3e9, range(37, 5), range(72, 5));

  it("gives CST θ fastest, φ first, both ends of φ, and the radiated power", () => {
    const lines = numberLines(written("a.ffs", [fine]));
    expect(lines[5][0] / ((5 * 8 * Math.PI) / 3 / (2 * ETA))).toBeCloseTo(1, 2);
    expect([lines[9], lines[11].slice(0, 2), lines.at(-1).slice(0, 2)]).toEqual([
      [73, 37],
      [0, 5],
      [360, 180],
    ]);
  });

  it("gives FEKO the directivity", () => {
    const [first, second] = numberLines(written("a.ffe", [fine]));
    expect(first[8]).toBeCloseTo(10 * Math.log10(1.5), 2);
    expect([first[7], ...second.slice(0, 2)]).toEqual([-1000, 5, 0]);
  });

  it("gives HFSS φ fastest", () => {
    const [theta, phi, , second] = numberLines(written("a.ffd", [coarse()]));
    expect([theta, phi]).toEqual([
      [0, 180, 4],
      [0, 360, 5],
    ]);
    expectClose(second, [0, 0, -2, 1]);
  });

  it("refuses an unknown extension, and a grid that the format cannot hold", async () => {
    expect(await refusal(() => written("a.txt", [fine]))).toMatch(/\.csv, \.ffd/);
    expect(await refusal(() => written("a.ffd", [dipole(1e9, [0, 10, 50], [0])]))).toMatch(/a.ffd: .*evenly spaced/);
  });
});
