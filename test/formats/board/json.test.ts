import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readLabels } from "../../../src/formats/board/labels.js";
import { importBoard, readBoard } from "../../../src/formats/board/read.js";
import { writeBoard, writeLabels } from "../../../src/formats/board/write.js";
import { DESIGNS, damaged, folderWith, mm, plainBoard, valueOrRefusal } from "../../support/boards.js";

const square = JSON.parse("[[0, 0], [10, 0], [10, 10], [0, 10]]");
const via = { id: "V1", x: 2, y: 3, diameter: 1 };
const layer = { pours: [square], clearances: [] };
const BOARD = {
  units: "mm",
  outline: square,
  thickness: 1.5,
  permittivity: 4.3,
  copper: { top: layer, bottom: layer },
  vias: [via],
};
const LABELS = {
  regions: [{ kind: "radiator", polygon: square }],
  defects: { u01: [{ via: "V1", kind: "unplated" }] },
};
const saved = (content: unknown) => join(folderWith({ "file.json": JSON.stringify(content) }), "file.json");

it.each(DESIGNS)("%s survives a round trip, and keeps the shape of its file", async (design) => {
  const [source, folder] = [`datasets/boards/${design}`, folderWith({})];
  const board = await readBoard(source);
  const labels = await readLabels(`${source}/labels.json`, board);
  writeBoard(`${folder}/board.json`, board);
  writeLabels(`${folder}/labels.json`, labels);
  expect(await readBoard(`${folder}/board.json`)).toEqual(board);
  expect(await readLabels(`${folder}/labels.json`, board)).toEqual(labels);
  const [written, given] = [folder, source].map((path) => JSON.parse(readFileSync(`${path}/board.json`, "utf8")));
  expect(written).toMatchObject({ ...given, format: "nearscope-board", version: 2 });
});

describe("a board file", () => {
  it("may be in other units, and options override it", async () => {
    const path = saved({ ...BOARD, units: "inches", thickness: 0.06 });
    const board = await readBoard(path, { permittivity: 2.2, portsMm: [[0, 1, 0, 2]] });
    expect(board.vias[0].x).toBeCloseTo(0.0508, 12);
    expect(board.thickness).toBeCloseTo(0.001524, 12);
    expect(board).toMatchObject({ name: "file", permittivity: 2.2, ports: [{ from: mm(0, 1), to: mm(0, 2) }] });
    expect(board.warnings).toEqual([expect.stringContaining("`lossTangent`")]);
  });

  it("may lack its substrate until that is needed", async () => {
    const path = saved({ ...BOARD, thickness: null, permittivity: null });
    expect((await importBoard(path)).board.thickness).toBeUndefined();
    await expect(readBoard(path)).rejects.toThrow("Give `thicknessMm` and `permittivity`.");
    await expect(readBoard(path, { thicknessMm: 1 })).rejects.toThrow("Give `permittivity`.");
  });

  it.each([
    [{ vias: [via, { ...via, x: 5 }] }, /file\.json, vias\[1\]: the id "V1" is also that of vias\[0\]/],
    [{ vias: [via, { ...via, id: "V2" }] }, /vias\[1\]: via "V2" lies at \(2, 3\) mm, as does/],
    [{ vias: [{ ...via, x: 11 }] }, /vias\[0\]: via "V1" at \(11, 3\) mm lies outside the outline/],
    [{ vias: [{ ...via, diameter: 0 }] }, /vias\[0\]\.diameter/],
    [{ vias: [{ ...via, diameter: 30 }] }, /wider than the board/],
    [{ vias: Array(20_001).fill(via) }, /limit of 20000/],
    [{ units: "furlong" }, /units: the units "furlong" are unknown\. Use one of/],
    [{ units: undefined }, /the units are not stated/],
    [{ units: "m", thickness: 0.001 }, /outline: the board is 10000 mm long/],
    [{ thickness: 0 }, /thickness: /],
    [{ permittivity: 0.5 }, /permittivity: .*at least 1/],
    [{ cover: { bottom: { thickness: 0 } } }, /cover\.bottom\.thickness/],
    [{ vias: [{ ...via, capped: "yes" }] }, /vias\[0\]\.capped/],
    [{ version: 3 }, /version: the file has version 3.*Update nearscope/],
    [{ format: "nearscope-labels" }, /format: /],
    [
      {
        outline: [
          [0, 0],
          [1, 1],
          [2, 2],
        ],
      },
      /encloses no area/,
    ],
    [{ ports: [{ from: [50, 0], to: [50, 1] }] }, /ports\[0\]: .*off the board/],
  ])("is refused with its fault: %#", async (change, message) => {
    await expect(readBoard(saved({ ...BOARD, ...change }))).rejects.toThrow(message);
  });
});

it.each([
  [
    { defects: { u01: [{ via: "V9", kind: "unplated" }] } },
    /file\.json, defects\.u01\[0\]\.via: the board has no via "V9"/,
  ],
  [{ defects: { u01: [...LABELS.defects.u01, ...LABELS.defects.u01] } }, /listed twice/],
  [{ defects: { u01: [{ via: "V1", kind: "bent" }] } }, /defects\.u01\[0\]\.kind: .*ring-crack/],
  [{ version: 2 }, /Update nearscope/],
])("a label file is refused with its fault: %#", async (change, message) => {
  await expect(readLabels(saved({ ...LABELS, ...change }), plainBoard())).rejects.toThrow(message);
});

it.each([
  ["board", BOARD, (path: string) => readBoard(path)],
  ["label", LABELS, (path: string) => readLabels(path, plainBoard())],
])("any damage to a %s file gives finite values or an InputError", async (_, sample, read) => {
  const path = saved(sample);
  const texts = fc.oneof(damaged(JSON.stringify(sample), ["null", "[]", "{}", '"', ","]), fc.json());
  const property = fc.asyncProperty(texts, async (text) => {
    writeFileSync(path, text);
    expect(JSON.stringify((await valueOrRefusal<object>(() => read(path))) ?? {})).not.toMatch(/[:[,]null/);
  });
  await fc.assert(property, { seed: 1, numRuns: 250 });
});

it("reads labels as people type them", async () => {
  const path = saved({ defects: { u01: [{ via: 7, kind: " Ring crack" }] } });
  const { defects } = await readLabels(path, { vias: [{ ...via, id: "7" }] });
  expect(defects.get("u01")).toEqual([{ via: "7", kind: "ring-crack" }]);
});

describe("a label table", () => {
  const board = { vias: ["V1", "V2"].map((id) => ({ ...via, id })) };
  const read = (text) => readLabels(join(folderWith({ "labels.csv": text }), "labels.csv"), board);

  it.each([
    "unit,via,kind\ngolden,,\nu01,V1,knee-crack\nu01,V2,void\nu02,V2,undrilled\n",
    "golden\nu01,V1,knee-crack\nu01,V2,void\nu02,V2,undrilled\n```",
    '\ufeffSections of lot 7\r\n\r\nDefect;Board;Note;Via ID\r\nsound;golden;;\r\nKnee crack;u01;"two\r\nlines";V1\r\nVOID;u01;;V2\r\nok;u02;;V1\r\nundrilled;u02;;V2\r\n;;;\r\n',
  ])("gives each unit's defects: %#", async (text) => {
    expect(Object.fromEntries((await read(text)).defects)).toEqual({
      golden: [],
      u01: [
        { via: "V1", kind: "knee-crack" },
        { via: "V2", kind: "void" },
      ],
      u02: [{ via: "V2", kind: "undrilled" }],
    });
  });

  it.each([
    ["u01,V9,void", /labels\.csv, line 2: the board has no via "V9"/],
    ["u01,V1,", /line 2: via "V1" has no kind/],
    ["u01,,void", /line 2: the board has no via ""/],
    ["u01,V1,bent", /line 2: the kind "bent" is unknown.*knee-crack/],
    [",V1,void", /line 2: the row names no unit/],
    ["", /there are no labels/],
  ])("refuses the row %j", async (row, message) => {
    await expect(read(`unit,via,kind\n${row}\n`)).rejects.toThrow(message);
  });
});
