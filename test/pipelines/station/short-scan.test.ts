import { copyFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readScan } from "../../../src/formats/scan/read.js";
import { packagePath } from "../../../src/runtime/package.js";
import { axisPositions } from "../../../src/sampling/axes.js";
import { benchTop } from "../batch/bench-top.js";
import { station } from "./rig.js";

const design = (...parts: string[]): string => packagePath("datasets", "boards", "thin-line", ...parts);
const BUDGET = 170;

test("a short scan ends early on a clear board, goes on before it fails one, and is judged with the lot", async () => {
  const top = benchTop();
  const replayed = top.path("on-the-table.csv.gz");
  const { maps } = await readScan(design("bench", "golden.csv.gz"));
  const scanner = {
    motion: "simulated",
    analyser: `simulated:${replayed}`,
    points: { coordinates: maps[0].coordinates, points: maps[0].points },
    frequencies: maps.map(({ frequency }) => frequency),
    budget: BUDGET,
  };
  const { barcode, reaches, get } = await station(top, { board: design("board.json"), scanner });
  const measure = async (serial: string): Promise<{ last: object; stops: string[] }> => {
    copyFileSync(design("bench", `${serial}.csv.gz`), replayed);
    await barcode(serial);
    const { last } = (await reaches({ last: { serial } })).activity;
    const scan = await readScan(top.path("out", "station", "scans", `${serial}.csv`));
    return { last, stops: axisPositions(scan.maps[0]).map(String) };
  };

  // By the design's labels, golden and u02 are sound, u05 has the defect V4, and u06 and u01 have several.
  const first = await measure("golden");
  expect(first.last).toMatchObject({ verdict: "pass" });
  expect(first.stops.length).toBeLessThan(BUDGET);
  const faulty = await measure("u05");
  expect(faulty.last).toMatchObject({ verdict: "fail", defective: ["V4"] });
  expect(faulty.stops).toHaveLength(BUDGET);
  expect(faulty.stops).toEqual(expect.arrayContaining(first.stops));
  for (const serial of ["u06", "u01"]) expect((await measure(serial)).last).toMatchObject({ verdict: "fail" });

  expect(await measure("u02")).toMatchObject({ last: { verdict: "pass" }, stops: first.stops });
  expect((await get("/attempt?id=5")).view.diagnosis.compared_with).toMatch(/4 other boards of the lot/);
});
