import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pairs } from "d3-array";
import { expect, onTestFinished, test } from "vitest";
import { createDiagnoser } from "../../pipelines/diagnosis/diagnoser.js";
import { planScan } from "../../pipelines/plan/plan.js";
import { planJob } from "../../pipelines/scan/job.js";
import { turnedOver } from "../../pipelines/scan/raster.js";
import { measureScan } from "../../pipelines/scan/scan.js";
import { planShortScan, shortScanGcode } from "../../pipelines/scan/short-scan.js";
import { readBoard } from "../../src/formats/board/read.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { packagePath } from "../../src/runtime/package.js";
import { axisPositions } from "../../src/sampling/axes.js";
import { dipPoints } from "../../src/sampling/dips.js";
import { isBlocked, obstaclesOf } from "../../src/sampling/keep-out.js";

const board = await readBoard(packagePath("datasets", "boards", "fine-bend", "board.json"));
const SURVEY = { heightMm: 0.6, frequencies: [22e9] };
const SHORT = { budget: 160, dipMm: 0.1, warpMm: 0.1, berthMm: 1.5 };
const SIMULATED = { board, motion: "simulated", analyser: "simulated", ...SURVEY };

test("dips end above the cover and the warp, and stay away from ports and parts", () => {
  const [part] = board.vias.slice(-1);
  const covered = { ...board, componentHoles: [part], cover: { top: { thickness: 1e-4, planes: [] } } };
  const dips = axisPositions(dipPoints(covered, "top", 6e-4, { gap: 1e-4, warp: 5e-5, berth: 3.5e-3 }));
  expect(new Set(dips.map(([, , z]) => z))).toEqual(new Set([0.75]));
  const nearest = (x: number, y: number): number => Math.min(...dips.map((dip) => Math.hypot(dip[0] - x, dip[1] - y)));
  expect(nearest(0, 3.2)).toBeGreaterThanOrEqual(3.5);
  expect(nearest(1000 * part.x, 1000 * part.y)).toBeGreaterThanOrEqual(3.65);
});

test.each([
  [{ warpMm: undefined }, /`dipMm` needs `warpMm`/],
  [{ budget: undefined }, /`dipMm` needs `board` and `budget`/],
  [{ dipMm: undefined }, /need `dipMm`/],
  [{ warpMm: 0.55 }, /no lower than the survey/],
  [{ dipMm: 0.04 }, /must exceed `tolerance`/],
  [{ berthMm: 30 }, /cannot dip/],
])("a scan with dips is refused with %o", async (change, problem) => {
  await expect(planJob({ ...SIMULATED, ...SHORT, ...change })).rejects.toThrow(problem);
});

test("a short scan follows its plan, moves sideways only at the survey's height or above, and finds an open via", async () => {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-dips-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const raster = await planScan(board, { ...SURVEY, noiseDb: 40 });
  const plan = await planShortScan(board, raster, SHORT);
  expect(plan.seconds).toBeLessThan(plan.raster.seconds / 4);
  expect(plan.dips).toBeGreaterThan(board.vias.length / 2);
  expect(plan.coverage.open).toBeGreaterThan(plan.raster.coverage.open);

  const visited: Vector3[] = [[0, 0, -10]];
  const motion = {
    position: async () => visited[visited.length - 1],
    moveTo: async (target: Vector3) => void visited.push(target),
    close: async () => {},
  };
  const defects = [{ via: "V6", kind: "unplated" }] as const;
  const out = join(folder, "u01.csv");
  const { scan } = await measureScan({ ...SIMULATED, ...SHORT, motion, defects, dwell: 0, yes: true, out });
  // The last batch may go back to a via.
  expect(axisPositions(scan.maps[0]).slice(0, 136).map(String)).toEqual(plan.path_mm.slice(0, 136).map(String));
  expect(Math.max(...visited.map(([, , z]) => z))).toBe(-0.2);
  const sideways = pairs(visited).filter(([from, to]) => from[0] !== to[0] || from[1] !== to[1]);
  expect(Math.max(...sideways.flat().map(([, , z]) => z))).toBe(-0.6);

  const { vias } = (await createDiagnoser(board)).diagnose(scan);
  expect(vias.filter(({ status }) => status === "defective").map(({ id }) => id)).toEqual(["V6"]);

  // The same for a board that lies upside down, in a program that goes round a part.
  const part = { x: [3.9, 4.1], y: [-9, 3] } as const;
  const path = plan.path_mm.filter(([x]) => Math.abs(x - 4) > 0.2);
  const program = shortScanGcode(board, raster, path, { ...SHORT, flipped: true, keepOut: [part] }, {});
  const moves = [...program.matchAll(/^G1 X(\S+) Y(\S+) Z(\S+)/gm)].map(([, ...axes]) => axes.map(Number) as Vector3);
  const crossings = pairs(moves).filter(([from, to]) => from[0] !== to[0] || from[1] !== to[1]);
  expect(Math.min(...moves.map(([, , z]) => z))).toBe(0.2);
  expect(Math.min(...crossings.flat().map(([, , z]) => z))).toBe(0.6);
  const [obstacles, onBoard] = [obstaclesOf([part], "cartesian"), turnedOver(board)];
  expect(pairs(path).some(([from, to]) => isBlocked(obstacles, from, to))).toBe(true);
  expect(pairs(moves.map(onBoard)).some(([from, to]) => isBlocked(obstacles, from, to))).toBe(false);
  // One pause for each point, and one before the first move.
  expect(program.match(/^M0$/gm)).toHaveLength(path.length + 1);
});

test("one component takes half the time of two, and covers less", async () => {
  const raster = await planScan(board, { ...SURVEY, noiseDb: 40 });
  const both = await planShortScan(board, raster, { budget: 100 });
  const one = await planShortScan(board, raster, { budget: 100, components: ["hx"] });
  expect(one.raster.seconds / both.raster.seconds).toBeCloseTo(0.5, 2);
  expect(one.raster.coverage.open).toBeLessThan(both.raster.coverage.open);
  await expect(planShortScan(board, raster, { budget: 100, components: ["hz"] })).rejects.toThrow(/only hx and hy/);
});
