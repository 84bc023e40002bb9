import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { nextBatch } from "../../../pipelines/sample/next-batch.js";
import { sample } from "../../../pipelines/sample/sample.js";
import { readPoints } from "../../../src/formats/scan/read.js";
import { writeScan } from "../../../src/formats/scan/write.js";
import { fieldOn, keysOf, plane, poolOf, scanOf, sphere } from "../../support/sampling.js";

const OPTIONS = { strategy: "thesis", budget: 60 };

function bench(set = plane()) {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-next-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [session, measured, out] = ["run.json", "scan.csv", "batch.csv"].map((name) => join(folder, name));
  const visited = [];
  return {
    files: { session, measured, out },
    next: (files = {}, pool = set) => nextBatch(poolOf(pool), { session, measured, out, ...files }, OPTIONS),
    soFar: () => ({ ...set, points: Float64Array.from(visited) }),
    async measure(count) {
      visited.push(...(await readPoints(out)).points.subarray(0, 3 * count));
      writeScan(measured, scanOf(fieldOn(this.soFar())));
    },
  };
}

test.each([
  ["plane", plane()],
  ["sphere", sphere()],
])("a scan of a %s that stops every 11 points ends with the points of a replay", async (_, set) => {
  const rig = bench(set);
  while ((await rig.next()).asked > 0) await rig.measure(11);
  expect(keysOf(rig.soFar())).toEqual(keysOf(sample(scanOf(fieldOn(set)), OPTIONS).route));
  expect(await rig.next()).toMatchObject({ measured: 60, asked: 0, warnings: [] });
});

test("a header alone counts as no points, and the batch can be G-code", async () => {
  const rig = bench();
  writeFileSync(rig.files.measured, "frequency_hz,x_mm,y_mm,z_mm,hx_re,hx_im\n");
  const out = rig.files.out.replace(".csv", ".gcode");
  expect(await rig.next({ out })).toMatchObject({ measured: 0, asked: 25 });
  expect(readFileSync(out, "utf8").match(/^G1 /gm)).toHaveLength(25);
});

test("a point that was never asked for is refused, and no file changes", async () => {
  const rig = bench();
  await rig.next();
  await rig.measure(25);
  writeFileSync(rig.files.measured, "3e9,-100,-100,30,1,0,1,0\n", { flag: "a" });
  const contents = () => Object.values(rig.files).map((path) => readFileSync(path, "utf8"));
  const before = contents();
  await expect(rig.next()).rejects.toThrow(/x -100, y -100, z 30 .* was never asked for/);
  expect(contents()).toEqual(before);
});

test("another pool, a newer session, an unknown format and an overwritten input are refused", async () => {
  const rig = bench();
  await rig.next();
  await expect(rig.next({}, plane(8))).rejects.toThrow(/is not in this pool/);
  await expect(rig.next({ out: `${rig.files.out}.txt` })).rejects.toThrow(/format is unknown/);
  await expect(rig.next({ out: rig.files.measured })).rejects.toThrow(/overwrite an input/);
  writeFileSync(rig.files.session, readFileSync(rig.files.session, "utf8").replace('"version":1', '"version":2'));
  await expect(rig.next()).rejects.toThrow(/a newer nearscope wrote/);
});
