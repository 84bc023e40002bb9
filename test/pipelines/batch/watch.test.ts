import { appendFileSync, existsSync, renameSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { DropFolder } from "../../../pipelines/batch/drop-folder.js";
import { watchBatch } from "../../../pipelines/batch/watch.js";
import { benchTop, SOUND, V2_BAD } from "./bench-top.js";

vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("./fake-diagnoser.js"));

const outage = vi.hoisted(() => ({ call: "", path: /$^/, code: "", hits: 0 }));
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const failing =
    (call) =>
    (...args) => {
      if (call !== outage.call || !args.some((arg) => outage.path.test(arg))) return fs[call](...args);
      outage.hits++;
      throw Object.assign(new Error(outage.code), { code: outage.code });
    };
  const calls = ["statSync", "readdirSync", "openSync", "readFileSync", "renameSync", "rmSync"];
  return { ...fs, ...Object.fromEntries(calls.map((call) => [call, failing(call)])) };
});

describe("a drop folder", () => {
  test("gives a file once it has stopped changing, and again only after it changes", async () => {
    const file = benchTop().put("scans/a.csv", "1");
    const drop = new DropFolder(1000, async () => true);
    const at = async (ms) => (await drop.completed([file], ms)).length;
    expect([await at(0), await at(900)]).toEqual([0, 0]);
    appendFileSync(file, "2");
    expect([await at(1100), await at(2000), await at(2100), await at(9000)]).toEqual([0, 0, 1, 0]);
    appendFileSync(file, "3");
    expect([await at(9100), await at(10100)]).toEqual([0, 1]);
  });

  test("waits five times as long for a file that looks unfinished, and reads it once meanwhile", async () => {
    const file = benchTop().put("scans/a.csv", "1");
    const looksWhole = vi.fn(async () => false);
    const drop = new DropFolder(1000, looksWhole);
    const at = async (ms) => (await drop.completed([file], ms)).length;
    expect([await at(0), await at(1000), await at(4900), await at(5000)]).toEqual([0, 0, 0, 1]);
    expect(looksWhole).toHaveBeenCalledOnce();
  });
});

test("a watch diagnoses arrivals, reports a bad one, and outlasts its folder", async () => {
  const top = benchTop();
  const stop = new AbortController();
  const onWarning = vi.fn();
  const watching = watchBatch(top.scans, { ...top.options, settleSeconds: 0.05, signal: stop.signal, onWarning });
  const summaryHolds = (text) => vi.waitFor(() => expect(top.text("out/summary.csv")).toContain(text), 60_000);
  try {
    await setTimeout(50);
    top.put("scans/a.csv", SOUND);
    top.put("scans/b.csv.part", V2_BAD);
    await summaryHolds("a,pass");
    expect(existsSync(top.path("out/b.json"))).toBe(false);

    renameSync(top.path("scans"), top.path("away"));
    await vi.waitFor(() => expect(onWarning).toHaveBeenCalled(), 60_000);
    renameSync(top.path("away/b.csv.part"), top.path("away/b.csv"));
    renameSync(top.path("away"), top.path("scans"));
    top.put("scans/c.csv", "junk");
    await summaryHolds("c,error");
    top.put("scans/c.csv", SOUND);
    await summaryHolds("c,pass");
    top.put("scans/d.csv", top.text("scans/c.csv"));
    await summaryHolds("d,inconclusive");
  } finally {
    stop.abort();
  }
  expect((await watching).counts).toEqual({ pass: 2, fail: 1, inconclusive: 1, error: 0 });
  expect(onWarning).toHaveBeenCalledOnce();
  expect(top.text("out/index.html")).toContain("4 scans");
});

test.each([
  ["statSync", /scans/, "UNKNOWN"],
  ["readdirSync", /scans/, "EHOSTDOWN"],
  ["readdirSync", /scans/, "EACCES"],
  ["readFileSync", /a\.csv$/, "EIO"],
  ["openSync", /a\.csv$/, "EBUSY"],
  ["renameSync", /a\.json$/, "ENOSPC"],
  ["renameSync", /summary\.csv$/, "EPERM"],
  ["rmSync", /summary\.csv$/, "EBUSY", 1],
  ["readFileSync", /lock$/, "ESTALE"],
])("a watch outlives %s of %s failing with %s, and says so once", async (call, path, code, hits = 2) => {
  const top = benchTop();
  const stop = new AbortController();
  const heard = [];
  const watching = watchBatch(top.scans, {
    ...{ ...top.options, report: false, settleSeconds: 0.01, signal: stop.signal },
    onWarning: (warning) => heard.push(warning),
    onProgress: ({ outcome }) => outcome?.verdict === "error" && heard.push(outcome.message),
  });
  const until = (condition) => Promise.race([watching, vi.waitUntil(condition, { timeout: 60_000, interval: 5 })]);
  try {
    await until(() => existsSync(top.path("out")));
    Object.assign(outage, { call, path, code, hits: 0 });
    top.put("scans/a.csv", SOUND);
    await until(() => outage.hits >= hits && heard.length > 0);
    outage.call = "";
    await until(() => existsSync(top.path("out/summary.csv")) && top.text("out/summary.csv").includes("a,pass"));
  } finally {
    stop.abort();
  }
  expect((await watching).counts).toEqual({ pass: 1, fail: 0, inconclusive: 0, error: 0 });
  expect(heard).toEqual([expect.not.stringContaining("fault of its own")]);
});

test("only a folder can be watched", async () => {
  const top = benchTop({ "a.csv": SOUND });
  await expect(watchBatch([top.path("scans/a.csv")], top.options)).rejects.toThrow(/only a folder/);
});
