import { expect, test, vi } from "vitest";
import { diagnoseBatch } from "../../../pipelines/batch/batch.js";
import { benchTop, SOUND } from "./bench-top.js";

const loaded = vi.hoisted(() => []);
vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("./fake-diagnoser.js"));
vi.mock("vega", (original) => loaded.push("vega") && original());
vi.mock("fast-png", (original) => loaded.push("fast-png") && original());
vi.mock("piscina", (original) => loaded.push("piscina") && original());

test("a small batch starts no workers, and loads a plotting package only for a report", async () => {
  const top = benchTop({ "a.csv": SOUND, "b.csv": SOUND });
  await diagnoseBatch(top.scans, { ...top.options, threads: 2, report: false });
  expect(loaded).toEqual([]);
  await diagnoseBatch(top.scans, { ...top.options, threads: 2 });
  expect(loaded).toEqual(["fast-png"]);
});
