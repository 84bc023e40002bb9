import { copyFileSync, readFileSync, renameSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { diagnoseBatch } from "../../../pipelines/batch/batch.js";
import { watchBatch } from "../../../pipelines/batch/watch.js";
import { packagePath } from "../../../src/runtime/package.js";
import { benchTop } from "../batch/bench-top.js";
import { station } from "./rig.js";

// By the design's labels, golden is sound, and u07 has the defects V22 and V23.
const design = (...parts: string[]) => packagePath("datasets", "boards", "line", ...parts);
const FAILED = { verdict: "fail", defective: expect.toSatisfy((vias) => `${vias.toSorted()}` === "V22,V23") };

function realBench() {
  const top = benchTop();
  const drop = (unit: string, name: string) => {
    copyFileSync(design("back", `${unit}.csv.gz`), top.path("copy"));
    renameSync(top.path("copy"), top.path("scans", `${name}.csv.gz`));
  };
  const options = { ...top.options, board: design("board.json"), scanOptions: { frequency: 3.4e9 } };
  return { ...top, options, drop };
}

test("a batch finds the defects, and passes a sound board's readings once", async () => {
  const top = realBench();
  top.drop("golden", "a");
  top.drop("u07", "b");
  top.put("scans/c.csv", gunzipSync(readFileSync(design("back", "golden.csv.gz"))));
  const { units } = await diagnoseBatch(top.scans, { ...top.options, report: false });
  expect(units).toMatchObject([{ verdict: "pass" }, FAILED, { verdict: "inconclusive" }]);
});

test("a watch replaces a pass when the scan of a bad board takes its name", async () => {
  const top = realBench();
  const stop = new AbortController();
  const watching = watchBatch(top.scans, { ...top.options, report: false, settleSeconds: 0.02, signal: stop.signal });
  const summaryHolds = (text: string) => vi.waitFor(() => expect(top.text("out/summary.csv")).toContain(text), 200_000);
  try {
    top.drop("golden", "a");
    await summaryHolds("a,pass");
    top.drop("u07", "a");
    await summaryHolds("a,fail");
  } finally {
    stop.abort();
  }
  expect((await watching).units).toMatchObject([FAILED]);
});

test("a station gives each board its own verdict and report", async () => {
  const top = realBench();
  const { barcode, reaches, get } = await station(top, { folder: top.path("scans") });
  await barcode("A");
  top.drop("u07", "scan");
  expect((await reaches({ last: { serial: "A" } })).activity.last).toMatchObject(FAILED);
  await barcode("B");
  top.drop("golden", "scan");
  expect((await reaches({ last: { serial: "B" } })).activity.last.verdict).toBe("pass");
  expect((await get("/attempt?id=1")).view.diagnosis.verdict).toBe("fail");
});
