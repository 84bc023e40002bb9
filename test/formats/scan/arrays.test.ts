import { deflateSync } from "node:zlib";
import h5wasm from "h5wasm";
import { describe, expect, it } from "vitest";
import { readPoints, readScan } from "../../../src/formats/scan/read.js";
import {
  expectClose,
  expectSample,
  fileWith,
  fixture,
  folderWith,
  PLANE,
  refusal,
  sampleValue,
  sorted,
} from "../support.js";

const arrays = (name, options = {}) => readScan(fixture(`arrays/${name}`), options);
const at3GHz = { frequency: 3e9 };
/** The fixtures' plane, from a grid that is centred on the origin. */
const onPlane = { ...at3GHz, gridStepMm: [1.5, 2], offset: { y: 1 }, planeZMm: 3 };

describe("MATLAB, NumPy and HDF5 arrays", () => {
  it.each([
    ["structs.mat", { dataset: "before" }, ["hx", "hy"]],
    ["version7.3.mat", {}, ["hx", "hy"]],
    ["plain.h5", {}, ["hx", "hy"]],
    ["vector.npz", {}, undefined],
    ["table.mat", { dataset: "log", columns: ["f_hz", "x_mm", "y_mm", "hx_re", "hx_im"] }, ["hx"]],
    ["list.npz", { lengthUnit: "mm", planeZMm: 3, component: "hx" }, ["hx"]],
  ])("%s", async (name, options, components = ["hx", "hy", "hz"]) => {
    expectSample(await arrays(name, options), components);
  });

  it("with a matrix for each coordinate, and no warning", async () => {
    const { maps, warnings } = await readScan(fixture("cases/scan.mat"));
    expect([maps[0].frequency, maps[0].points.length / 3, warnings]).toEqual([1e10, 20, []]);
    expectClose(maps[0].points.subarray(3, 6), [0.01, 0, 0.03]);
    expectClose(maps[0].components.ex.subarray(2, 4), [Math.cos(0.5), -Math.sin(0.5)]);
    expect((await readPoints(fixture("cases/scan.mat"))).points).toEqual(maps[0].points);
  });

  it("one array alone, on the grid of the options", async () => {
    expectSample(await arrays("run2_Hx.npy", onPlane), ["hx"], [3e9]);
  });

  it("lists unclear variables, and takes their names from the option that it names", async () => {
    expect(await refusal(arrays("unclear.mat"))).toMatch(/"a" \(2 × 3\), "b".*"m2" \(2 × 3, complex\).*`columns: /);
    const columns = ["x_mm=a", "y_mm=b", "hx=m1", "hy=M2"];
    expectSample(await arrays("unclear.mat", { ...at3GHz, columns, planeZMm: 3 }), ["hx", "hy"], [3e9]);
    const scan = await arrays("unclear.mat", { ...onPlane, dataset: "m2", component: "hy" });
    expectSample(scan, ["hy"], [3e9]);
    expect(scan.warnings).toContainEqual(expect.stringMatching(/"m2".* was taken as the readings/));
  });

  it.each([
    ["structs.mat", {}, /"before.Hx" and "after.Hx" hold the same quantity.*`dataset`/],
    ["structs.mat", { dataset: "during" }, /no dataset "during".*"before"/],
    [
      "table.mat",
      { columns: ["f_hz", "x_mm", "y_mm", "hx_re", "hx_im"] },
      /more than one of "log" \(12 × 5\).*`dataset`/,
    ],
    ["unclear.mat", { columns: ["hx=m3"] }, /no variable "m3" among "a"/],
    ["plain.h5", { columns: ["-=x_mm"] }, /no coordinate belongs to the dimension of 3/],
    ["list.npz", { planeZMm: 3 }, /variable "x" states no unit.*`lengthUnit`/],
  ])("refuses %s with %j", async (name, options, message) => {
    expect(await refusal(arrays(name, options))).toMatch(message);
  });

  it("names a MAT-file that it cannot read as one", async () => {
    expect(await refusal(readScan(fileWith("# Created by Octave 8\n# name: x\n1 2\n", "a.mat")))).toMatch(/-v7/);
  });
});

describe("HDF5", () => {
  const hx = async (path) => [...(await readScan(path)).maps[0].components.hx];
  const hdf5 = (name) => fixture(`arrays/hdf5/${name}.h5`);

  it.each(["packed", "lzfextra", "ub", "native"])("%s.h5 gives what the plain file does", async (name) => {
    const plain = await hx(hdf5("plain"));
    expect([plain.length, ...plain.slice(0, 2)]).toEqual([24, 1, 2]);
    expectClose(await hx(hdf5(name)), plain, 1e-12);
  });

  it("names a filter that it lacks", async () => {
    expect(await refusal(hx(hdf5("lzf")))).toMatch(/lzf.h5: "hx" is compressed with the filter "lzf".*gzip/);
  });

  it("unpacks coordinates too, and takes a fill value for a gap", async () => {
    const { FS } = await h5wasm.ready;
    const file = new h5wasm.File("/packed.h5", "w");
    for (const [name, data, attributes] of [
      ["x_mm", Int16Array.of(0, 1, 2), { scale_factor: 0.5, add_offset: 10 }],
      ["y_mm", Int16Array.of(0), {}],
      ["hz_mag", Int16Array.of(4, -32767, 8), { scale_factor: 0.25, add_offset: 1, _FillValue: -32767 }],
    ]) {
      const dataset = file.create_dataset({ name, data });
      for (const entry of Object.entries(attributes)) dataset.create_attribute(...entry, [1], "<d");
    }
    file.close();
    const [{ points, components }] = (await readScan(fileWith(FS.readFile("/packed.h5")), { ...at3GHz, planeZMm: 1 }))
      .maps;
    expect([points[6], components.hz[0], components.hz[2], components.hz[4]]).toEqual([0.011, 2, Number.NaN, 3]);
  });
});

it("a MAT-file that expands too far is told the limit of the whole file", async () => {
  const element = (type, data) => Buffer.concat([Buffer.from(Uint32Array.of(type, data.length).buffer), data]);
  const header = Buffer.from(`${"MATLAB 5.0 MAT-file".padEnd(126)}IM`);
  const bomb = element(15, deflateSync(Buffer.alloc(101 * 2 ** 20)));
  const bytes = Buffer.concat([header, bomb], 2 ** 20);
  expect(await refusal(readScan(fileWith(bytes, "a.mat")))).toMatch(/limit of 100 MiB/);
});

describe("values without positions", () => {
  const values = PLANE.map(([x, y]) => sampleValue(0, x, y, 3e9));
  const list = (order) => order.map((i) => `${values[i].join(" ")}\n`).join("");
  const matrix = (cell, separator = ",") =>
    [0, 3]
      .map(
        (i) =>
          `${values
            .slice(i, i + 3)
            .map(cell)
            .join(separator)}\n`,
      )
      .join("");
  const complex = ([re, im]) => `${re}${im}I`;
  const columns = ["hx_re", "hx_im"];

  it.each([
    ["xy", [0, 1, 2, 3, 4, 5]],
    ["yx", [0, 3, 1, 4, 2, 5]],
    ["xy-serpentine", [0, 1, 2, 5, 4, 3]],
    ["yx-serpentine", [0, 3, 4, 1, 2, 5]],
  ])("in the order %s, which the points keep", async (gridOrder, order) => {
    const { maps } = await readScan(fileWith(list(order)), { ...onPlane, columns, gridSize: [3, 2], gridOrder });
    expectClose(
      maps[0].points,
      order.flatMap((i) => PLANE[i].map((mm) => mm / 1000)),
    );
    expectClose(
      maps[0].components.hx,
      order.flatMap((i) => values[i]),
    );
  });

  it("on the grid that the text above them states, at each frequency", async () => {
    const rows = PLANE.flatMap(([x, y]) => [3e9, 3.4e9].map((hz) => [hz, ...sampleValue(0, x, y, hz)].join()));
    const text = `Nx = 3\nNy = 2\ndx = 1.5 mm\nY step (mm): 2\nf_hz,hx_re,hx_im\n${rows.join("\n")}\n`;
    expectSample(await readScan(fileWith(text), { planeZMm: 3, offset: { y: 1 } }), ["hx"]);
  });

  it.each([
    ["complex cells", { "hx.csv": matrix(complex) }, onPlane],
    ["NumPy's text", { "hx.txt": matrix(([re, im]) => ` (${re}${im}j)`, " ") }, onPlane],
    ["a title and an indent", { "hx.csv": `Bench 2\n\n${matrix(complex).replace(/^(?=.)/gm, ",")}` }, onPlane],
    ["one column", { "a.csv": `Hx\n${values.map(complex).join("\n")}\n` }, { ...onPlane, gridSize: [3, 2] }],
    [
      "x and y in its margins",
      {
        "hx.csv": `y\\x;-1,5;0;1,5\n${matrix(complex, ";").replace("\n", "\n2;").replaceAll(".", ",").replace(/^/, "0;")}`,
      },
      { ...at3GHz, planeZMm: 3, lengthUnit: "mm" },
    ],
    [
      "a file of levels and one of phases",
      {
        "u1_hx_db.csv": matrix((value) => 20 * Math.log10(Math.hypot(...value))),
        "u1_hx_phase_rad.csv": matrix(([re, im]) => Math.atan2(im, re)),
      },
      onPlane,
    ],
    [
      "two files that the options name",
      { "one.csv": matrix(([re]) => re), "two.csv": matrix(([, im]) => im) },
      { ...onPlane, columns: ["hx_re=one", "hx_im=two"] },
    ],
  ])("as a matrix: %s", async (_, files, options) => {
    expectSample(await readScan(folderWith(files), options), ["hx"], [3e9]);
  });

  it("as a matrix of levels whose first row is gaps", async () => {
    const scan = await readScan(fileWith("NaN NaN\n-20 -40\n"), { ...at3GHz, gridStepMm: 2, columns: ["hz_db"] });
    expect([scan.hasPhase, ...scan.maps[0].components.hz.filter((_, i) => i % 2 === 0)]).toEqual([
      false,
      Number.NaN,
      Number.NaN,
      0.1,
      0.01,
    ]);
  });

  it("count the rows above them that do not fit", async () => {
    const { warnings } = await readScan(fileWith(`7\n${list([0, 1, 2, 3])}`), { ...onPlane, columns });
    expect(warnings).toContainEqual(expect.stringMatching(/left out 1 line of numbers above line 2/));
  });

  it("give what the same field with positions gives", async () => {
    const read = async (name, options) =>
      sorted((await readScan(fixture(`cases/${name}.gz`), { ...at3GHz, ...options })).maps[0]);
    const placed = await read("img.txt", { lengthUnit: "mm" });
    expect([placed.points.length / 3, Object.keys(placed.components)]).toEqual([169, ["ex", "ey"]]);
    const grid = { gridStepMm: 25, planeZMm: 60, component: "ex" };
    for (const map of [
      await read("unplaced.fld", {}),
      await read("matrix.csv", grid),
      await read("values.dat", { ...grid, gridOrder: "yx", columns: ["ex_db", "ex_phase_deg"] }),
    ]) {
      expect(map.points).toEqual(placed.points);
      expectClose(map.components.ex, placed.components.ex, 2e-4);
    }
  });

  it.each([
    [list([0, 1, 2, 3, 4, 5]), { columns }, /x_mm is missing.*`gridStepMm`/],
    [matrix(complex), {}, /no header.*`gridStepMm`/],
    [list([0, 1, 2, 3, 4, 5]), { ...onPlane, columns }, /6 values do not fill a square.*`gridSize`/],
    [list([0, 1, 2, 3, 4]), { ...onPlane, columns, gridSize: [3, 2] }, /5 values do not fill a grid of 3 × 2/],
    [matrix(complex), { ...onPlane, gridSize: [2, 3] }, /the 3 × 2 values do not fill/],
    [list([0, 1, 2, 3, 4]).repeat(5), onPlane, /no header.*`columns: /],
    ["1,2,3\n4,5\n7,8,9\n", onPlane, /line 2: the row is truncated/],
  ])("are refused where their grid is not known (%#)", async (text, options, message) => {
    expect(await refusal(readScan(fileWith(text), { ...at3GHz, ...options }))).toMatch(message);
  });
});
