import { expect, test } from "vitest";
import { loadDesign } from "../../datasets/design.js";
import { createDiagnoser } from "../../pipelines/diagnosis/diagnoser.js";
import { sample } from "../../pipelines/sample/sample.js";
import { readScan } from "../../src/formats/scan/read.js";
import { packagePath } from "../../src/runtime/package.js";
import { selectPoints } from "../../src/scan/select.js";
import { fieldOn, keysOf, plane, scanOf } from "../support/sampling.js";

const { board, units } = await loadDesign(packagePath("datasets", "boards", "iris-filter"));

test("a third of a board's scan, taken in one batch, shows its open vias", async () => {
  const unit = units.find(({ name }) => name === "u04");
  const pool = await readScan(unit.scan);
  const budget = Math.floor(pool.maps[0].points.length / 9);
  const { scan, route, batchEnds } = sample(pool, { board, budget });
  expect(batchEnds).toEqual([budget]);
  expect(scan.maps.map(keysOf)).toEqual(pool.maps.map(() => keysOf(route)));

  const { vias } = (await createDiagnoser(board)).diagnose(scan);
  const found = vias.filter(({ status }) => status === "defective").map(({ id }) => id);
  const open = unit.defects.filter(({ kind }) => kind !== "ring-crack").map(({ via }) => via);
  expect(open.length).toBeGreaterThan(0);
  expect(found).toEqual(expect.arrayContaining(open));
  expect(unit.defects.map(({ via }) => via)).toEqual(expect.arrayContaining(found));
});

test("a pool without tangential H, one inside the board, and a target error are refused", () => {
  const map = selectPoints(fieldOn(plane()), [...new Array(50).keys()]);
  const electric = { ...map, components: { ez: map.components.hx } };
  const inside = { ...map, points: map.points.map((value, i) => (i % 3 === 2 ? board.thickness / 2 : value)) };
  expect(() => sample(scanOf(electric), { board, budget: 30 })).toThrow(/no tangential H/);
  expect(() => sample(scanOf(inside), { board, budget: 30 })).toThrow(/not clear of one face/);
  expect(() => sample(scanOf(map), { board, targetErrorDb: -30 })).toThrow(/needs `box`/);
});
