import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseJson } from "../../src/formats/json.js";
import { describeColumn } from "../../src/formats/samples/column-names.js";
import { asScan, readField, readScan } from "../../src/formats/scan/read.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { splitCells } from "../../src/formats/table/cells.js";
import { readPlainRow } from "../../src/formats/table/plain-row.js";
import { unzip } from "../../src/formats/zip.js";
import { InputError } from "../../src/runtime/errors.js";
import { valuesOf } from "../../src/scan/match.js";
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

describe("a damaged file gives a sound value or an InputError", () => {
  it.each([
    ...["clean.csv", "bench-de.csv", "wide.tsv", "robot-log.txt"].map((name) => `tables/${name}`),
    ...["grid.fld", "unit-tag.fld", "box.nfd", "curves.csv"].map((name) => `hfss/${name}`),
    ...["plain.ffd", "two.ffd", "shifted.ffs", "extra-columns.ffe", "ludwig.cut"].map((name) => `patterns/${name}`),
    ...["cst/paired.txt", "feko/turned.hfe", "feko/sphere.efe", "nec/dipole.out", "iec/inline.xml", "iec/grid/Hx.xml"],
    ...["touchstone/point5.s2p", "touchstone/xm1.5_y2_z3mm.s3p"],
  ])("%s", async (name) => {
    const text = fixtureText(name);
    const beside = name.startsWith("touch")
      ? { "x9_y9.s1p": "# GHz S RI R 50\n3 1 1\n" }
      : { "Hx.dat": fixtureText("iec/grid/Hx.dat") };
    const folder = folderWith(beside);
    const path = join(folder, basename(name));
    const options = { frequency: 3e9, radiusMm: name.includes("curves") ? 60 : undefined };
    const property = fc.asyncProperty(edits, async (changes) => {
      writeFileSync(path, damaged(text, changes));
      const field = await valueOrInputError(() => readField(name.startsWith("touch") ? folder : path, options));
      for (const map of field ? asScan(field).maps : []) {
        const values = valuesOf(map);
        expect(values.length > 0 && values.length % 2 === 0 && [...values, ...map.points].every(Number.isFinite)).toBe(
          true,
        );
      }
    });
    await fc.assert(property, runs(60));
  });

  it("an archive", async () => {
    const bytes = readFileSync(fixture("tables/workbook.xlsx"));
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, value) => {
      const members = await valueOrInputError(() => unzip(Buffer.from(bytes).fill(value, at, at + 1), "a.zip"));
      expect(members === undefined || members instanceof Map).toBe(true);
    });
    await fc.assert(property, runs(60));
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
