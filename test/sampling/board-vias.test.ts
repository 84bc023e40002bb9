import { isDeepStrictEqual } from "node:util";
import { expect, test } from "vitest";
import { loadDesign, type Unit } from "../../datasets/design.js";
import { createDiagnoser } from "../../pipelines/diagnosis/diagnoser.js";
import type { Diagnosis } from "../../pipelines/diagnosis/result.js";
import { sample } from "../../pipelines/sample/sample.js";
import { readScan } from "../../src/formats/scan/read.js";
import { bestGain, scaled } from "../../src/numerics/linalg/vector.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { packagePath } from "../../src/runtime/package.js";
import { axisPositions } from "../../src/sampling/axes.js";
import { mapComponents } from "../../src/scan/scan.js";
import { selectPoints } from "../../src/scan/select.js";
import { fieldOn, keysOf, plane, scanOf } from "../support/sampling.js";

const { board, units } = await loadDesign(packagePath("datasets", "boards", "iris-filter"));

const unit = units.find(({ name }) => name === "u04") as Unit;
const open = unit.defects.filter(({ kind }) => kind !== "ring-crack").map(({ via }) => via);

function calledIn({ vias }: Diagnosis): string[] {
  return vias.filter(({ status }) => status === "defective").map(({ id }) => id);
}

test("an eighth of a board's scan keeps the order measured, and shows its open vias even with Hx and Hy swapped", async () => {
  const pool = await readScan(unit.scan);
  const budget = Math.floor(pool.maps[0].points.length / 3 / 8);
  const { scan, route } = sample(pool, { board, budget });
  const chosen = new Set(keysOf(route));
  expect(chosen.size).toBe(budget);
  expect(scan.maps.map(keysOf)).toEqual(pool.maps.map((map) => keysOf(map).filter((key) => chosen.has(key))));

  const diagnoser = await createDiagnoser(board);
  const found = calledIn(diagnoser.diagnose(scan));
  expect(open.length).toBeGreaterThan(0);
  expect(found).toEqual(expect.arrayContaining(open));
  expect(unit.defects.map(({ via }) => via)).toEqual(expect.arrayContaining(found));

  const maps = scan.maps.map((map) => ({ ...map, components: { hx: map.components.hy, hy: map.components.hx } }));
  const swapped = diagnoser.diagnose({ ...scan, maps });
  expect(swapped.warnings[0]).toMatch(/Hx and Hy are swapped/);
  expect(calledIn(swapped)).toEqual(found);
});

test("the last batch leaves the design's plan for a doubtful via, and not for a sound or a plainly open one", async () => {
  const golden = units.find(({ name }) => name === "golden") as Unit;
  const [sound, leaking] = await Promise.all([golden, unit].map(({ scan }) => readScan(scan)));
  const routeWith = (share: number): Vector3[] => {
    const maps = sound.maps.map((map, f) =>
      mapComponents(map, (values, name) => {
        const other = leaking.maps[f].components[name] as Float64Array;
        return scaled(other, bestGain(other, values)).map((value, i) => share * value + (1 - share) * values[i]);
      }),
    );
    return axisPositions(sample(scanOf(...maps), { board, budget: 300 }).route);
  };
  const planned = routeWith(0);
  expect(routeWith(1).map(String)).toEqual(planned.map(String));

  let route = planned;
  for (let share = 0.1; share < 1 && isDeepStrictEqual(route, planned); share *= 1.5) route = routeWith(share);
  expect(route.slice(0, 255)).toEqual(planned.slice(0, 255));
  const faulty = board.vias.filter(({ id }) => open.includes(id));
  const isNear = ([x, y]: Vector3): boolean => faulty.some((via) => Math.hypot(x - 1000 * via.x, y - 1000 * via.y) < 5);
  const near = (stops: Vector3[]): number => stops.slice(255).filter(isNear).length;
  expect(near(route)).toBeGreaterThan(near(planned) + 3);
});

test("a pool without tangential H, one inside the board, and a target error are refused", () => {
  const map = selectPoints(fieldOn(plane()), [...new Array(50).keys()]);
  const electric = { ...map, components: { ez: map.components.hx } };
  const inside = { ...map, points: map.points.map((value, i) => (i % 3 === 2 ? board.thickness / 2 : value)) };
  expect(() => sample(scanOf(electric), { board, budget: 30 })).toThrow(/no tangential H/);
  expect(() => sample(scanOf(inside), { board, budget: 30 })).toThrow(/not clear of one face/);
  expect(() => sample(scanOf(map), { board, targetErrorDb: -30 })).toThrow(/needs `box`/);
});
