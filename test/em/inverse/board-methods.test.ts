import { expect, test } from "vitest";
import { prepareRwgOnBoard, pwsOnBoard } from "../../../src/em/inverse/board-methods.js";
import { readBoard } from "../../../src/formats/board/read.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { correlation, errorDb } from "../../../src/numerics/linalg/vector.js";
import { packagePath } from "../../../src/runtime/package.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { refusal } from "../../formats/support.js";
import { allProbes, mapOf, plane } from "../../support/antennas.js";

test.each(["back", "front"])("plane waves give the %s face's field at 0.75 mm, against openEMS", async (face) => {
  const file = (...parts) => packagePath("datasets", "boards", "line", ...parts);
  const [map] = (await readScan(file(face, "u04.csv.gz"), { frequency: 3.4e9 })).maps;
  const truth = readingsOf((await readScan(file("truth", `u04-${face}.csv.gz`))).maps[0]);
  expect(correlation(pwsOnBoard(await readBoard(file("board.json")), map)(truth.probes), truth.values)).toBeGreaterThan(
    0.95,
  );
});

test("RWG currents, prepared once, find each scan's leak on a small board and refuse another grid", async () => {
  const outline = [
    [-0.002, -0.002],
    [0.002, -0.002],
    [0.002, 0.002],
    [-0.002, 0.002],
  ];
  const leak = (x, z) =>
    mapOf([{ at: [x, 0, 0.001], along: [0, 1, 0], magnetic: true }], plane(12, 0.0015, z), ["hx", "hy"]);
  const fitOn = prepareRwgOnBoard({ outline, thickness: 0.002 }, leak(0.001, -0.003));
  for (const x of [0.001, -0.0015]) {
    const truth = readingsOf(leak(x, -0.0015));
    expect(errorDb(fitOn(leak(x, -0.003))(truth.probes), truth.values)).toBeLessThan(-20);
  }
  expect(await refusal(() => fitOn(leak(0, -0.004)))).toMatch(/differ from those that were prepared/);
  expect(await refusal(() => fitOn(leak(0, -0.003))(allProbes([[0, 0, 0.001]])))).toMatch(
    /between the board's two faces/,
  );
});
