import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadDesign } from "../../../datasets/design.js";
import { createDiagnoser } from "../../../pipelines/diagnosis/diagnoser.js";
import { planScan } from "../../../pipelines/plan/plan.js";
import type { BetterScan } from "../../../pipelines/plan/search.js";
import { chooseSetup } from "../../../pipelines/plan/setup.js";
import { simulateDesign, simulateScan } from "../../../pipelines/plan/simulate.js";
import { readBoard } from "../../../src/formats/board/read.js";
import { correlation } from "../../../src/numerics/linalg/vector.js";
import { packagePath } from "../../../src/runtime/package.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { scaledBoard } from "../../support/boards.js";
import { design, designFolder, named, scanOf } from "../../support/designs.js";

const line = await design("line");
const frequencies = [3.4e9];

test("the set-up follows the board: the quiet face, the guide's first band, half the height as the step", () => {
  const setup = chooseSetup(line.board, {});
  // Walls 36 mm apart in a permittivity of 4.3 cut off near 2.1 GHz.
  expect(Math.min(...setup.frequencies)).toBeGreaterThan(1.25 * 2.1e9);
  expect(Math.max(...setup.frequencies)).toBeLessThan(1.9 * 2.1e9);
  expect(setup).toMatchObject({ face: "bottom", height: 0.003, step: 0.0015 });
});

test("the plan's coverage is near that of a full-wave scan, and falls as the probe rises", async () => {
  const [low, high] = [
    await planScan(line.board, { frequencies }),
    await planScan(line.board, { frequencies, heightMm: 10, noiseDb: 50 }),
  ];
  const scan = await scanOf(line, "u02");
  const { coverage } = (await createDiagnoser(line.board)).diagnose({ ...scan, maps: scan.maps.slice(1, 2) });
  expect(Math.abs(low.coverage - coverage)).toBeLessThan(0.1);
  expect(high.coverage).toBeLessThan(low.coverage - 0.1);
  expect(high.warnings.join()).toMatch(/too faint 10 mm away.*It would be \d+ % with .*heightMm/);
  expect(low).toMatchObject({ shortfall_db: 0, warnings: [] });
  expect(low.better_scan).toBeUndefined();
  expect(low.assumptions.join()).toMatch(/driven.*turned half round/s);
  expect(low.seconds.one_probe).toBeCloseTo(2 * low.points * 0.05, 0);
});

const thin = await loadDesign(designFolder("thin-line"), "ideal");

test("the predicted limits are those that the diagnosis of a full-wave scan reports", async () => {
  const scan = await scanOf(thin, "golden", "ideal");
  const { vias } = (await createDiagnoser(thin.board)).diagnose(scan);
  const plan = await planScan(thin.board, { frequencies: scan.maps.map((map) => map.frequency), heightMm: 0.51 });
  for (const key of ["detection_limit_db", "crack_limit_db"] as const) {
    const errors = vias.map((via, i) => Math.abs((plan.vias[i][key] as number) - (via[key] as number)));
    expect(Math.max(...errors)).toBeLessThan(4);
  }
});

test("the better scan passes when it is planned, and is no lower than the probe allows", async () => {
  const stages: string[] = [];
  const options = { frequencies: [38e9], heightMm: 2, noiseDb: 50, probeSizeMm: 0.4, require: "cracks" } as const;
  const plan = await planScan(thin.board, { ...options, onProgress: (stage) => stages.push(stage) });
  const { face, height_mm, frequencies_hz, noise_db, driven_port } = plan.better_scan as BetterScan;
  expect(plan.shortfall_db).toBeGreaterThan(0);
  expect(height_mm).toBeGreaterThanOrEqual(0.4);
  expect(stages.join()).toMatch(/trying a height/);
  const taken = { face, heightMm: height_mm, frequencies: frequencies_hz, noiseDb: noise_db, drivenPort: driven_port };
  expect((await planScan(thin.board, { ...options, ...taken })).crack_coverage).toBeGreaterThanOrEqual(0.85);
  await expect(planScan(thin.board, { heightMm: 0.4, probeSizeMm: 1 })).rejects.toThrow(/would touch the board/);
});

test("where no scan would pass, the plan says why and by how many dB", async () => {
  const { board } = await loadDesign(designFolder("fenced-line"), "ideal");
  const plan = await planScan(board, { frequencies: [2e9], probeSizeMm: 1, area: [0.004, 0, 0.008, 0.0064] });
  const shortfall = Math.ceil((plan.better_scan ?? plan).shortfall_db as number);
  expect(plan.coverage).toBe(0);
  expect(plan.warnings.join()).toMatch(new RegExp(`fence a line.* ${shortfall} dB too weak.*No scan that was tried`));
});

test("a part that the first port does not reach is driven from the one that does", async () => {
  const plan = await planScan(line.board, { frequencies: [1e9], area: [0.06, 0, 0.078, 0.044] });
  expect(plan.vias.some((via) => via.carries_current)).toBe(false);
  expect(plan.better_scan?.driven_port).toBe(2);
});

test("only a probe array is warned of its resonances", async () => {
  const plans = [undefined, { width: 0.4, length: 0.4 }].map((arrayGround) =>
    planScan(thin.board, { frequencies: [38e9], arrayGround }),
  );
  expect((await Promise.all(plans)).map(({ warnings }) => /resonance/.test(warnings.join()))).toEqual([false, true]);
});

test("a board five times smaller gets the same plan, five times smaller and at five times the frequencies", async () => {
  const [own, smaller] = [await planScan(line.board), await planScan(scaledBoard(line.board, 1 / 5))];
  // Frequencies are rounded to three digits, and lengths to two.
  for (const [f, frequency] of own.frequencies_hz.entries())
    expect(smaller.frequencies_hz[f] / frequency).toBeCloseTo(5, 1);
  expect([5 * smaller.height_mm, 5 * smaller.step_mm]).toEqual([own.height_mm, own.step_mm]);
  expect(Math.abs(5 * smaller.resolving_height_mm - own.resolving_height_mm)).toBeLessThan(0.1);
  expect(smaller).toMatchObject({ face: own.face, points: own.points, coverage: own.coverage });
  for (const [i, via] of own.vias.entries()) {
    expect(smaller.vias[i].carries_current).toBe(via.carries_current);
    expect(Math.abs(smaller.vias[i].detection_limit_db - via.detection_limit_db)).toBeLessThan(0.5);
  }
});

test("an approximate scan is seeded, says what it is, and resembles the full-wave one over the feeds", async () => {
  const options = { frequencies, face: "top" } as const;
  const scan = simulateScan(line.board, options);
  expect(scan.warnings.join()).toMatch(/approximate/);
  expect(simulateScan(line.board, options)).toEqual(scan);
  expect(simulateScan(line.board, { ...options, seed: 2 })).not.toEqual(scan);
  const fullWave = (await scanOf(line, "golden", "front")).maps[1];
  const index = new Map(
    [...Array(scan.maps[0].points.length / 3).keys()].map((i) => [keyOf(scan.maps[0].points, i), i]),
  );
  const { values, probes } = readingsOf(fullWave);
  const own = readingsOf(scan.maps[0]).values;
  const count = probes.kinds.length / 2;
  const matched = values.map((_, i) => {
    const point = index.get(keyOf(fullWave.points, (i >> 1) % count));
    return point === undefined ? 0 : own[2 * (point + (i >> 1 >= count ? index.size : 0)) + (i & 1)];
  });
  expect(correlation(matched, values)).toBeGreaterThan(0.75);
  expect(() => simulateScan(line.board, { frequencies, defects: [{ via: "V0", kind: "unplated" }] })).toThrow(
    /no via "V0"/,
  );
});

function keyOf(points: Float64Array, i: number) {
  return [0, 1].map((axis) => Math.round((points[3 * i + axis] - 0.0003) / 0.0015)).join();
}

test("simulated units form a design folder, which is never written over", async () => {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  simulateDesign(line.board, folder, { units: 3, frequencies, stepMm: 3 });
  expect((await loadDesign(folder, "approximate")).units.map(({ name }) => name)).toEqual([
    "golden",
    "u01",
    "u02",
    "u03",
  ]);
  expect(() => simulateDesign(line.board, folder, { units: 1 })).toThrow(/already holds a design/);
});

const real = packagePath("..", "shared", "outside", "siw-18ghz-kicad", "siw.kicad_pcb");

test.skipIf(!existsSync(real))(
  "a probe is never planned inside the layers that cover a real board's guide",
  async () => {
    const board = await readBoard(real, { bottom: "In1.Cu", thicknessMm: 0.17, permittivity: 3.66 });
    expect(chooseSetup(board, { frequencies: [18e9] }).face).toBe("top");
    expect(chooseSetup(board, { frequencies: [18e9], face: "bottom" }).height).toBeGreaterThan(0.00143);
    expect(() => chooseSetup(board, { frequencies: [18e9], face: "bottom", heightMm: 1.1 })).toThrow(
      /inside the 1.43 mm/,
    );
  },
);

test("a frequency without its unit is questioned", async () => {
  await expect(planScan(line.board, { frequencies: [3.4] })).rejects.toThrow(/If 3.4 GHz was meant/);
});

test("a simulated defect is found, and an area limits the plan", async () => {
  const scan = simulateScan(line.board, { frequencies, defects: [{ via: "V7", kind: "unplated" }] });
  expect(named((await createDiagnoser(line.board)).diagnose(scan))).toEqual(["V7"]);
  const { area_mm, vias } = await planScan(line.board, { frequencies, area: [0.03, 0, 0.045, 0.01] });
  expect(area_mm.x[1] - area_mm.x[0]).toBeLessThan(32);
  expect(vias.filter((via) => via.carries_current).length).toBeLessThan(7);
});
