import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createDiagnoser, readBoard, readLabels, readModel } from "../index.js";
import { INITIAL_LIMITS } from "../src/diagnosis/limits.js";
import { betweenBoards, INITIAL_PRIORS } from "../src/diagnosis/sources/priors.js";
import { writeBoard } from "../src/formats/board/write.js";
import { packagePath } from "../src/runtime/package.js";
import { folderWith } from "./support/boards.js";
import { design, named, scanOf } from "./support/designs.js";

// Files as a release wrote them, which are never changed. That of a result is in pipelines/batch/result-file.test.ts.
const fixture = (name: string) => packagePath("test", "fixtures", name);
const stored = (name: string) => JSON.parse(readFileSync(fixture(name), "utf8"));

test.each(["knn", "svm", "mlp", "sound-only"])(
  "a version 1 model, %s, opens whole and still finds leaks",
  async (kind) => {
    const model = await readModel(fixture(`model-v1-${kind}.json`));
    expect(model).toEqual({
      ...stored(`model-v1-${kind}.json`),
      version: 4,
      limits: INITIAL_LIMITS,
      priors: INITIAL_PRIORS,
      lot_priors: betweenBoards(INITIAL_PRIORS),
      references: [],
    });
    const line = await design("line");
    const scan = await scanOf(line, "u07");
    const diagnoser = await createDiagnoser(line.board, { model });
    expect(named(diagnoser.diagnose({ ...scan, maps: scan.maps.slice(1, 2) }))).toEqual(["V22", "V23"]);
  },
);

test("a version 2 model opens whole, with its priors and what it learnt of a design", async () => {
  const model = await readModel(fixture("model-v2.json"));
  expect(model).toMatchObject({ ...stored("model-v2.json"), version: 4 });
  expect(model.references).toHaveLength(1);
});

test("a version 3 model opens whole, with the starting limits", async () => {
  const model = await readModel(fixture("model-v3.json"));
  expect(model).toEqual({ ...stored("model-v3.json"), version: 4, limits: INITIAL_LIMITS });
});

test("a version 4 model opens as it is", async () => {
  expect(await readModel(fixture("model-v4.json"))).toEqual(stored("model-v4.json"));
});

test("a version 2 board opens whole, and is written as it was", async () => {
  const board = await readBoard(fixture("board-v2.json"));
  expect(board.cover).toEqual({ bottom: { thickness: 0.001, planes: ["B.Cu"] } });
  expect(board.vias.map(({ capped }) => capped)).toEqual([true, undefined]);
  const path = `${folderWith({})}/board.json`;
  writeBoard(path, board);
  expect(JSON.parse(readFileSync(path, "utf8"))).toEqual({ ...stored("board-v2.json"), version: expect.any(Number) });
});

test("a version 1 board and its labels open whole", async () => {
  const board = await readBoard(fixture("board-v1.json"));
  expect(board).toMatchObject({ name: "slot-antenna", thickness: 0.0015, permittivity: 3.55, lossTangent: 0.01 });
  expect([board.vias.length, board.ports.length, board.copper.top.clearances.length]).toEqual([57, 1, 3]);
  expect(board.vias[1]).toEqual({ id: "V2", x: 0.021, y: 0.004, diameter: 0.002 });
  const { regions, defects } = await readLabels(fixture("labels-v1.json"), board);
  expect(regions.map(({ kind }) => kind)).toEqual(["feedline", "transition", "radiator"]);
  expect(Object.fromEntries(defects)).toEqual(stored("labels-v1.json").defects);
});
