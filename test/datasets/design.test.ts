import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { leaveOneDesignOut, loadDesign, loadDesigns } from "../../datasets/design.js";
import { packagePath } from "../../src/runtime/package.js";

const bundled = packagePath("datasets", "boards", "slot-antenna");
const scratch = mkdtempSync(join(tmpdir(), "nearscope-design-"));
afterAll(() => rmSync(scratch, { recursive: true }));

function designWith(defects, files) {
  const folder = join(mkdtempSync(join(scratch, "case-")), "design");
  mkdirSync(join(folder, "back"), { recursive: true });
  cpSync(join(bundled, "board.json"), join(folder, "board.json"));
  writeFileSync(join(folder, "labels.json"), JSON.stringify({ defects }));
  for (const file of files) writeFileSync(join(folder, "back", file), "");
  return folder;
}

it("lists a scan set's units with their defects", async () => {
  const { name, units } = await loadDesign(bundled, "front");
  expect([name, units.length, units[0].name]).toEqual(["slot-antenna", 10, "golden"]);
  expect(units[3]).toEqual({
    name: "u03",
    scan: join(bundled, "front", "u03.csv.gz"),
    defects: [{ via: "V8", kind: "unplated" }],
  });
});

it.each([
  [{ a: [] }, ["a.csv", "b.csv"], /b\.csv: unit "b" has no label/],
  [{ a: [], b: [] }, ["a.csv"], /labels\.json: unit "b" has no scan/],
  [{ a: [] }, ["a.csv", "a.csv.gz"], /unit "a" also has the scan/],
  [{ a: [{ via: "V999", kind: "unplated" }] }, ["a.csv"], /labels\.json.*no via "V999"/],
])("refuses the labels %j with the scans %j", async (defects, files, message) => {
  await expect(loadDesign(designWith(defects, files))).rejects.toThrow(message);
});

it("takes labels.csv in place of labels.json, but not beside it", async () => {
  const folder = designWith({}, ["a.csv", "b.csv"]);
  writeFileSync(join(folder, "labels.csv"), "unit,via,kind\na,,\nb,V8,void\n");
  await expect(loadDesign(folder)).rejects.toThrow("both labels.json and labels.csv");
  rmSync(join(folder, "labels.json"));
  expect((await loadDesign(folder)).units.map(({ defects }) => defects)).toEqual([[], [{ via: "V8", kind: "void" }]]);
});

it("refuses a scan set that is absent or outside the design, and a design named twice", async () => {
  await expect(loadDesign(bundled, "side")).rejects.toThrow(/side: there is no such file or folder/);
  await expect(loadDesign(bundled, "../line/back")).rejects.toThrow("a folder inside the design");
  await expect(loadDesigns([bundled, `${bundled}/`])).rejects.toThrow("named twice");
});

it("keeps designs apart whose folders share a name", async () => {
  const designs = await loadDesigns([1, 2].map(() => designWith({ a: [] }, ["a.csv"])));
  expect(designs.map(({ name }) => name)).toEqual(["design", "design (2)"]);
});

it("holds out each design once", () => {
  expect(leaveOneDesignOut([..."abc"]).map(({ held, training }) => `${held}|${training.join("")}`)).toEqual([
    "a|bc",
    "b|ac",
    "c|ab",
  ]);
  expect(() => leaveOneDesignOut(["a"])).toThrow("at least two");
});
