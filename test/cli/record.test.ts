import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../src/runtime/package.js";
import { benchTop } from "../pipelines/batch/bench-top.js";

const run = (...args: string[]) =>
  spawnSync(process.execPath, [packagePath("dist", "cli", "main.js"), ...args], { encoding: "utf8" });

test("record exports a lot, and gives its yields", () => {
  const out = benchTop().path("record");
  const lot = packagePath("test", "pipelines", "station", "fixtures", "lot-v2");
  expect(run("record", lot, "--out", out)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("2 of 4 passed, and 1 passed at the first attempt."),
  });
  expect(readdirSync(out)).toEqual(["boards.csv", "history.csv", "record.json"]);
});

test("repeatability sets each board's rounds side by side, and a bad scan gives status 2", () => {
  const top = benchTop();
  const design = (...parts: string[]) => packagePath("datasets", "boards", "line", ...parts);
  // Two sound boards stand in for two scans of one.
  top.put("mon/a.csv.gz", readFileSync(design("back", "golden.csv.gz")));
  top.put("tue/a.csv.gz", readFileSync(design("back", "u02.csv.gz")));
  top.put("tue/b.csv", "junk");
  const flags = ["--board", design("board.json"), "--frequency", "3.4GHz", "--no-report", "--out", top.path("out")];
  expect(run("repeatability", top.path("mon"), top.path("tue"), ...flags)).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/^a +pass +pass$.*^Verdicts: 1 of 1 never change; 100 % of pairs agree; no kappa/ms),
    stderr: expect.stringContaining("b.csv of round 2 is left out"),
  });
});
