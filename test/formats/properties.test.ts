import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readBytes } from "../../src/formats/files.js";
import { parseJson } from "../../src/formats/json.js";
import { describeColumn } from "../../src/formats/samples/column-names.js";
import { asScan, readField, readScan } from "../../src/formats/scan/read.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { splitCells } from "../../src/formats/table/cells.js";
import { readPlainRow } from "../../src/formats/table/rows.js";
import { InputError } from "../../src/runtime/errors.js";
import { valuesOf } from "../../src/scan/match.js";
import { componentsOf } from "../../src/scan/scan.js";
import { fileWith, fixture, fixtureText, folderWith } from "./support.js";

const runs = (numRuns) => ({ seed: 20_260, numRuns: numRuns * Number(process.env.NEARSCOPE_FUZZ ?? 1) });

async function valueOrInputError(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return undefined;
  }
}

const TOKENS = [
  "",
  " ",
  "\n",
  ",",
  ";",
  "\t",
  '"',
  "#",
  "!",
  "-",
  "0",
  "-1",
  "0.5",
  "1e308",
  "1e999",
  "99999999999",
  "NaN",
  "<",
  "[",
  "x",
  "\0",
];
const edits = fc.array(
  fc.record({
    at: fc.nat(),
    drop: fc.constantFrom(0, 1, 1, 1, 2, 20, 1e6),
    put: fc.oneof(fc.constantFrom(...TOKENS), fc.string({ maxLength: 4 })),
    copy: fc.boolean(),
  }),
  { minLength: 1, maxLength: 3 },
);

/** Replaces, repeats or cuts off whole words and separators, which reaches deeper than random bytes do. */
function damaged(text, changes) {
  const pieces = text.split(/([\s,;<>]+)/);
  for (const { at, drop, put, copy } of changes) {
    const start = at % (pieces.length + 1);
    pieces.splice(start, copy ? 0 : drop, ...(copy ? pieces.slice(start, start + drop) : [put]));
  }
  return Buffer.from(pieces.join(""), "latin1");
}

const onGrid = { gridStepMm: 2, planeZMm: 1 };
/** A valid file of each text format, and the options that it needs. */
const TEXTS = [
  ...[
    ...["clean.csv", "bench-de.csv", "wide.tsv", "robot-log.txt"].map((name) => `tables/${name}`),
    ...["grid.fld", "unit-tag.fld", "points.fld", "box.nfd"].map((name) => `hfss/${name}`),
    ...["plain.ffd", "two.ffd", "shifted.ffs", "extra-columns.ffe", "ludwig.cut"].map((name) => `patterns/${name}`),
    ...["cst/paired.txt", "feko/turned.hfe", "feko/sphere.efe", "nec/dipole.out", "iec/inline.xml", "iec/grid/Hx.xml"],
    ...["touchstone/point5.s2p", "touchstone/xm1.5_y2_z3mm.s3p", "cases/unplaced.fld.gz"],
    "cst/farfield.txt",
  ].map((name) => [name, {}]),
  ["hfss/curves.csv", { radiusMm: 60 }],
  ["cases/plane.cut", { planeZMm: 1 }],
  ["cases/matrix.csv.gz", { ...onGrid, gridSize: [13, 13] }],
  ["cases/values.dat.gz", { ...onGrid, gridSize: [13, 13], columns: ["ex_db", "ex_phase_deg"] }],
];
const BINARIES = [
  ["arrays/structs.mat", { dataset: "before" }],
  ["cases/scan.mat", {}],
  ["arrays/version7.3.mat", {}],
  ["arrays/vector.npz", {}],
  ["arrays/run2_Hx.npy", { ...onGrid, frequency: 3e9 }],
  ["openems/compound.h5", {}],
  ["tables/workbook.xlsx", {}],
];

/** Reads other content in the place of a fixture, with the files that it needs beside it. */
function readerOf(name, options) {
  const isPoint = name.startsWith("touch");
  const folder = folderWith(
    isPoint ? { "x9_y9.s1p": "# GHz S RI R 50\n3 1 1\n" } : { "Hx.dat": fixtureText("iec/grid/Hx.dat") },
  );
  const path = join(folder, basename(name, ".gz"));
  return async (content) => {
    writeFileSync(path, content);
    const field = await valueOrInputError(() => readField(isPoint ? folder : path, options));
    return field && asScan(field);
  };
}

const textOf = (name) => readBytes(fixture(name)).toString("latin1");
const withFrequency = (name, options) => ({ frequency: name.startsWith("nec") ? undefined : 3e9, ...options });

function expectSound(scan) {
  for (const map of scan?.maps ?? []) {
    const values = valuesOf(map);
    expect(values.length > 0 && values.length % 2 === 0 && [...values, ...map.points].every(Number.isFinite)).toBe(
      true,
    );
  }
}

/** Each reading as text, with its frequency, position and component. */
function readingsIn({ maps }) {
  return maps.flatMap((map) =>
    componentsOf(map).flatMap(([name, values]) =>
      Array.from({ length: values.length / 2 }, (_, i) =>
        [map.frequency, name, map.points.subarray(3 * i, 3 * i + 3), values.subarray(2 * i, 2 * i + 2)].join(),
      ),
    ),
  );
}

/** What happens to files by accident, each to one line. None of them writes a new number. */
const MISHAPS = {
  "a line comes twice": (lines, at) => lines.toSpliced(at, 0, lines[at]),
  "an empty line": (lines, at) => lines.toSpliced(at, 0, ""),
  "a stray message": (lines, at) => lines.toSpliced(at, 0, "timeout on port"),
  "two lines are joined": (lines, at) => lines.toSpliced(at, 2, lines.slice(at, at + 2).join(" ")),
  "a number becomes a word": (lines, at) =>
    lines.with(at, lines[at].replace(/(?<=\d[\s,;]+)-?\d[\d.e+-]*(?=\s*$)/i, "oops")),
  "a line loses its end": (lines, at) => lines.with(at, lines[at].replace(/(?<=\d)([ \t;]|, ?)+-?\d[^\s;]*\s*$/, "")),
  "a line is lost": (lines, at) => lines.toSpliced(at, 1),
  "the rest is lost": (lines, at) => [...lines.slice(0, at), ""],
};

describe("a mishap gives the same readings, a warning or an InputError", () => {
  it.each(TEXTS)("%s", async (name, options) => {
    const [lines, read] = [textOf(name).split("\n"), readerOf(name, withFrequency(name, options))];
    const whole = await read(Buffer.from(lines.join("\n"), "latin1"));
    const readings = new Set(readingsIn(whole));
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.keys(MISHAPS)),
      fc.nat(lines.length - 1),
      async (mishap, at) => {
        const scan = await read(Buffer.from(MISHAPS[mishap](lines, at).join("\n"), "latin1"));
        if (!scan || scan.warnings.some((warning) => !whole.warnings.includes(warning))) return;
        const found = readingsIn(scan);
        expect(found.filter((reading) => !readings.has(reading))).toEqual([]);
        // A list of points cannot show that whole rows are missing.
        if (!mishap.endsWith("lost")) expect(found).toHaveLength(readings.size);
      },
    );
    await fc.assert(property, runs(20));
  });

  it.each(BINARIES)("%s, cut off", async (name, options) => {
    const [bytes, read] = [readFileSync(fixture(name)), readerOf(name, options)];
    const readings = readingsIn(await read(bytes));
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), async (length) => {
      const scan = await read(bytes.subarray(0, length));
      if (scan) expect(readingsIn(scan)).toEqual(readings);
    });
    await fc.assert(property, runs(10));
  });
});

describe("a damaged file gives a sound value or an InputError", () => {
  it.each(TEXTS)("%s", async (name, options) => {
    const [text, read] = [textOf(name), readerOf(name, withFrequency(name, options))];
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => expectSound(await read(damaged(text, changes)))),
      runs(20),
    );
  });

  it.each(BINARIES)("%s", async (name, options) => {
    const [bytes, read] = [readFileSync(fixture(name)), readerOf(name, options)];
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, value) =>
      expectSound(await read(Buffer.from(bytes).fill(value, at, at + 1))),
    );
    await fc.assert(property, runs(20));
  });

  it("JSON", async () => {
    const property = fc.asyncProperty(fc.json({ maxDepth: 3 }), edits, async (json, changes) => {
      const text = damaged(json, changes).toString();
      const value = await valueOrInputError(() => parseJson(text, "a.json"));
      if (value === undefined) expect(() => JSON.parse(text)).toThrow();
      else expect(value).toEqual(JSON.parse(text));
    });
    await fc.assert(property, runs(200));
  });

  it("a column's name", () => {
    const words = fc.array(
      fc.oneof(fc.constantFrom("hx", "re", "x", "mm", "dB", "(", "_", "3GHz", " - a='", "constructor"), fc.string()),
    );
    fc.assert(
      fc.property(words, (parts) =>
        [undefined, "axis", "frequency", "value"].includes(describeColumn(parts.join(""))?.kind),
      ),
      runs(300),
    );
  });
});

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });

it("the fast path reads a number as the runtime does", () => {
  const shape = { separator: 44, decimalMark: 46, slots: Int32Array.of(0) };
  const property = fc.property(
    fc.oneof(finite, fc.double({ min: 1e-9, max: 1e9, noNaN: true })),
    fc.integer({ min: 1, max: 21 }),
    (value, digits) => {
      const [text, values] = [value.toPrecision(digits), new Float64Array(1)];
      const read = readPlainRow(text, 0, text.length, shape, values, 0);
      return Number.isFinite(Number(text)) ? read && Object.is(values[0], Number(text)) : !read;
    },
  );
  fc.assert(property, runs(3000));
});

it("quoted cells split as csv-parse splits them", () => {
  const property = fc.property(
    fc.array(fc.string({ unit: fc.constantFrom(...'a1,;" ') }), { minLength: 2 }),
    (cells) => {
      const row = cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",");
      expect(splitCells(row, ",")).toEqual(parse(row)[0].map((cell) => cell.trim()));
    },
  );
  fc.assert(property, runs(200));
});

it("any scan that is written comes back to the last digit", async () => {
  const path = fileWith("");
  const value = fc.double({ min: -1e300, max: 1e300, noNaN: true }).map((number) => number + 0);
  const rows = fc.uniqueArray(fc.tuple(fc.integer({ min: -1e7, max: 1e7 }), value, value), {
    minLength: 1,
    selector: ([x]) => x,
  });
  const property = fc.asyncProperty(rows, async (cells) => {
    const points = Float64Array.from(cells.flatMap(([x]) => [x / 1e4 / 1000, 0, 0.003]));
    const map = {
      frequency: 1e9,
      coordinates: "cartesian",
      points,
      components: { hz: Float64Array.from(cells.flatMap((row) => row.slice(1))) },
    };
    writeScan(path, { maps: [map], hasPhase: true, warnings: [] });
    expect((await readScan(path)).maps).toEqual([map]);
  });
  await fc.assert(property, runs(60));
});
