import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { SHIPPED_MODEL_PATH } from "../../../models/model-file.js";
import { diagnoseBatch } from "../../../pipelines/batch/batch.js";
import { VERSION } from "../../../src/runtime/package.js";
import { benchTop, boardText, SOUND, scanText, V2_BAD } from "./bench-top.js";
import { CRASH, calls, INCONCLUSIVE, REFUSED } from "./fake-diagnoser.js";

const disk = vi.hoisted(() => ({ writesLeft: Number.POSITIVE_INFINITY }));
vi.mock("../../../pipelines/diagnosis/diagnoser.js", () => import("./fake-diagnoser.js"));
vi.mock("node:fs", async (original) => {
  const fs = await original();
  const writeFileSync = (path, data, options) => {
    if (disk.writesLeft-- > 0) return fs.writeFileSync(path, data, options);
    fs.writeFileSync(path, data.slice(0, 10), options);
    throw Object.assign(new Error("no space"), { code: "ENOSPC" });
  };
  return { ...fs, writeFileSync };
});

beforeEach(() => {
  Object.assign(calls, { created: [], diagnosed: 0, imaged: 0, lots: [] });
  disk.writesLeft = Number.POSITIVE_INFINITY;
});

const THREE = { "a.csv": SOUND, "b.csv": V2_BAD, "c.csv": SOUND };
const verdicts = ({ units }) => Object.fromEntries(units.map(({ unit, verdict }) => [unit, verdict]));
const redone = ({ units }) => units.filter(({ reused }) => !reused).map(({ unit }) => unit);
const sha256 = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

test("a lot teaches from four boards on, and a result is redone when a board that taught it changes", async () => {
  const top = benchTop(THREE);
  const run = async (options = {}) => redone(await diagnoseBatch(top.scans, { ...top.options, ...options }));
  expect([await run(), calls.lots]).toEqual([["a", "b", "c"], []]);
  top.put("scans/d.csv", SOUND);
  expect([await run(), calls.lots]).toEqual([["a", "b", "c", "d"], [4]]);
  expect(
    top
      .json("out/a.json")
      .inputs.lot.map(({ path }) => path)
      .sort(),
  ).toEqual(["a.csv", "b.csv", "c.csv", "d.csv"]);
  top.put("scans/e.csv", SOUND);
  expect(await run()).toEqual(["e"]);
  top.put("scans/b.csv", SOUND);
  expect(await run()).toHaveLength(5);
  calls.lots = [];
  expect([await run({ alone: true }), calls.lots]).toEqual([["a", "b", "c", "d", "e"], []]);
});

describe("outputs", () => {
  test("are a result and a page for each unit, a summary and an index", async () => {
    const top = benchTop({ "a.csv": SOUND, "b.csv.gz": gzipSync(scanText([0.7, 0.9, -1, 0])) });
    const summary = await diagnoseBatch(top.scans, top.options);
    expect(summary.counts).toEqual({ pass: 1, fail: 1, inconclusive: 0, error: 0 });
    expect(readdirSync(top.path("out"), { recursive: true }).sort()).toEqual([
      "a.json",
      "b.json",
      "index.html",
      "summary.csv",
      "units",
      "units/a.html",
      "units/b.html",
    ]);
    expect(top.json("out/b.json").vias[1]).toMatchObject({
      id: "V2",
      x_mm: 16,
      y_mm: 14,
      score: 0.9,
      status: "defective",
    });
    expect(parse(top.text("out/summary.csv"), { columns: true })[1]).toMatchObject({
      unit: "b",
      verdict: "fail",
      defective_vias: "V2 V1",
      untested_count: "1",
      coverage: "0.75",
      top_score: "0.9",
    });
  });

  test("record versions, hashes and options, and the options reach the diagnoser", async () => {
    const top = benchTop(THREE);
    const golden = [top.path("scans/a.csv")];
    await diagnoseBatch(top.scans, { ...top.options, golden, minCoverage: 0.5, scanOptions: { conjugate: true } });
    expect(top.json("out/a.json")).toMatchObject({
      format: "nearscope-result",
      version: 2,
      nearscope_version: VERSION,
      inputs: {
        scan: { sha256: sha256(golden[0]) },
        board: { sha256: sha256(top.options.board) },
        model: { sha256: sha256(SHIPPED_MODEL_PATH) },
        golden: [{ path: "a.csv", sha256: sha256(golden[0]) }],
      },
      options: { minCoverage: 0.5, scanOptions: { conjugate: true } },
    });
    expect(calls.created).toMatchObject([{ minCoverage: 0.5, golden: [{ hasPhase: true }] }]);
  });

  test("say when each board was scanned, and not where any file lay", async () => {
    const top = benchTop({ ...THREE, "d.csv": "junk" });
    utimesSync(top.path("scans/a.csv"), 1e9, 1e9);
    const probeFactor = top.put("factor.csv", "frequency_hz,factor_db\n1e9,0\n5e9,0\n");
    const scans = [...top.scans, top.put("late/a.csv", SOUND)];
    const summary = await diagnoseBatch(scans, {
      ...top.options,
      junit: top.path("out/j.xml"),
      scanOptions: { probeFactor },
    });
    expect(summary.counts).toMatchObject({ pass: 3, error: 1 });
    expect(top.json("out/a.json").scanned_at).toBe("2001-09-09T01:46:40.000Z");
    expect(parse(top.text("out/summary.csv"), { columns: true })[0].scanned_at).toBe("2001-09-09T01:46:40.000Z");
    for (const name of ["a.json", "summary.csv", "j.xml", "index.html", "units/a.html"]) {
      expect(top.text(`out/${name}`)).not.toContain(top.path());
    }
  });

  test("hold no page, and cost no images, without a report", async () => {
    const top = benchTop(THREE);
    await diagnoseBatch(top.scans, { ...top.options, report: false });
    expect(readdirSync(top.path("out"))).toEqual(["a.json", "b.json", "c.json", "summary.csv"]);
    expect(calls.imaged).toBe(0);
  });

  test("include JUnit XML in which only a pass is clean, and names stay text", async () => {
    const scans = { "=a&b.csv": SOUND, "b.csv": V2_BAD, "c.csv": [INCONCLUSIVE, 0, 0, 0], "d.csv": "junk" };
    const top = benchTop(scans, { name: "<x>\u0001", ids: ["V1", '@"V2"', "V3", "V4"] });
    await diagnoseBatch(top.scans, { ...top.options, junit: top.path("junit.xml") });
    expect(XMLValidator.validate(top.text("junit.xml"))).toBe(true);
    const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "" });
    const { testsuite } = parser.parse(top.text("junit.xml")).testsuites;
    expect(testsuite).toMatchObject({ name: "<x>\ufffd", tests: "4", failures: "1", errors: "2" });
    expect(testsuite.testcase).toMatchObject([
      { name: "=a&b" },
      { failure: { message: 'Defective vias: @"V2"' } },
      { error: { type: "inconclusive", message: "The scan holds only <noise>." } },
      { error: { type: "error" } },
    ]);
    const rows = parse(top.text("out/summary.csv"), { columns: true });
    expect([rows[0].unit, rows[1].defective_vias]).toEqual(["'=a&b", `'@"V2"`]);
  });
});

describe("a bad file", () => {
  test("is named in the summary and stops nothing", async () => {
    const top = benchTop({ "a.csv": "junk", "b.csv": [REFUSED, 0, 0, 0], "c.csv": [CRASH, 0, 0, 0], "d.csv": SOUND });
    mkdirSync(top.path("empty"));
    const summary = await diagnoseBatch([top.path("gone.csv"), top.path("empty"), ...top.scans], top.options);
    expect(verdicts(summary)).toEqual({ gone: "error", empty: "error", a: "error", b: "error", c: "error", d: "pass" });
    expect(summary.units.filter(({ fault }) => fault).map(({ unit }) => unit)).toEqual(["c"]);
    expect(top.text("out/summary.csv")).toContain(",b.csv: the probe is too high. Scan closer.");
  });

  test("loses the pass that it had before it went bad", async () => {
    const top = benchTop(THREE);
    await diagnoseBatch(top.scans, top.options);
    top.put("scans/a.csv", "junk");
    await diagnoseBatch(top.scans, top.options);
    expect([existsSync(top.path("out/a.json")), existsSync(top.path("out/units/a.html"))]).toEqual([false, false]);
  });

  test.each([
    [{ threads: 0 }, /threads/],
    [{ junit: "summary.csv" }, /ends in \.xml/],
    [{ scanOptions: { frequency: -1 } }, /frequency/],
    [{ golden: ["absent.csv"] }, /absent\.csv: there is no such file/],
  ])("differs from a bad option, which refuses the batch: %j", async (option, message) => {
    const top = benchTop(THREE);
    await expect(diagnoseBatch(top.scans, { ...top.options, ...option })).rejects.toThrow(message);
    expect(existsSync(top.path("out"))).toBe(false);
  });
});

describe("a second run", () => {
  test("redoes nothing, builds no diagnoser, and writes the same bytes", async () => {
    const top = benchTop({ ...THREE, "d.csv": [INCONCLUSIVE, 0, 0, 0] });
    const files = () => ["d.json", "summary.csv", "index.html"].map((name) => top.text(`out/${name}`));
    await diagnoseBatch(top.scans, top.options);
    const first = files();
    expect(redone(await diagnoseBatch(top.scans, top.options))).toEqual([]);
    expect(calls.created).toHaveLength(1);
    expect(files()).toEqual(first);
  });

  const ALL = ["a", "b", "c"];
  test.each([
    ["a changed scan", (top) => void top.put("scans/a.csv", V2_BAD), ["a"]],
    ["a missing result", (top) => rmSync(top.path("out/b.json")), ["b"]],
    ["a damaged result", (top) => void top.put("out/b.json", '{"format": "nearsc'), ["b"]],
    ["a cut page", (top) => void top.put("out/units/c.html", top.text("out/units/c.html").slice(0, -99)), ["c"]],
    ["a changed board", (top) => void top.put("board.json", boardText({ permittivity: 3 })), ALL],
    ["a changed model", (top) => ({ model: top.put("m.json", `${readFileSync(SHIPPED_MODEL_PATH)} `) }), ALL],
    ["a golden scan", (top) => ({ golden: [top.path("scans/a.csv")] }), ALL],
    ["another probe", () => ({ probeSize: 0.001 }), ALL],
    ["an area", () => ({ area: [0, 0, 0.01, 0.01] }), ALL],
    ["a changed option", () => ({ method: "pws" }), ALL],
    ["a changed reading option", () => ({ scanOptions: { conjugate: true } }), ALL],
    ["a changed note", () => ({ note: "Lot 7" }), ALL],
    ["other threads", () => ({ threads: 2 }), []],
  ])("redoes just what %s touches", async (_, change, expected) => {
    const top = benchTop(THREE);
    await diagnoseBatch(top.scans, top.options);
    expect(redone(await diagnoseBatch(top.scans, { ...top.options, ...change(top) }))).toEqual(expected);
  });

  test("notices a change in any file of a scan that is a folder", async () => {
    const hy = (scores) => scanText(scores).replaceAll("hx", "hy");
    const top = benchTop({ "a.csv": SOUND, "b/hx.csv": SOUND, "b/hy.csv": hy(SOUND) });
    expect(verdicts(await diagnoseBatch(top.scans, top.options))).toEqual({ a: "pass", b: "pass" });
    top.put("scans/b/hy.csv", hy(V2_BAD));
    expect(redone(await diagnoseBatch(top.scans, top.options))).toEqual(["b"]);
  });

  test("follows scans that were moved", async () => {
    const top = benchTop(THREE);
    await diagnoseBatch(top.scans, top.options);
    renameSync(top.path("scans"), top.path("archive"));
    const { place } = top.json("out/a.json").inputs.scan;
    const summary = await diagnoseBatch([top.path("archive")], top.options);
    expect([Object.keys(verdicts(summary)), redone(summary)]).toEqual([ALL, []]);
    expect(top.json("out/a.json").inputs.scan.place).not.toBe(place);
  });

  test("resumes after an abort, which leaves nothing of the results before it", async () => {
    const top = benchTop(THREE);
    await diagnoseBatch(top.scans, top.options);
    const stop = new AbortController();
    const options = { ...top.options, method: "pws" };
    const onProgress = ({ done }) => done === 1 && stop.abort();
    await expect(diagnoseBatch(top.scans, { ...options, signal: stop.signal, onProgress })).rejects.toThrow(/abort/);
    expect(readdirSync(top.path("out"))).toEqual(["a.json", "units"]);
    const leftover = top.put("out/.b.json.4242-k3j9x0q2m1z.tmp", "{");
    expect(redone(await diagnoseBatch(top.scans, options))).toEqual(["b", "c"]);
    expect(existsSync(leftover)).toBe(false);
  });

  test("resumes after a full disk, which leaves no part of a file", async () => {
    const top = benchTop(THREE);
    const options = { ...top.options, report: false };
    disk.writesLeft = 1;
    await expect(diagnoseBatch(top.scans, options)).rejects.toThrow(/b\.json: the disk is full/);
    expect(readdirSync(top.path("out"))).toEqual(["a.json"]);
    disk.writesLeft = Number.POSITIVE_INFINITY;
    expect(redone(await diagnoseBatch(top.scans, options))).toEqual(["b", "c"]);
  });

  test("that can write nothing leaves no pass of a scan that has been replaced", async () => {
    const top = benchTop(THREE);
    const options = { ...top.options, junit: top.path("out/junit.xml") };
    await diagnoseBatch(top.scans, options);
    for (const name of ["a", "c"]) top.put(`scans/${name}.csv`, V2_BAD);
    disk.writesLeft = 0;
    await expect(diagnoseBatch(top.scans, options)).rejects.toThrow(/the disk is full/);
    expect(readdirSync(top.path("out"), { recursive: true }).sort()).toEqual(["b.json", "units", "units/b.html"]);
  });

  test("without a report leaves no page of an older result", async () => {
    const top = benchTop(THREE);
    await diagnoseBatch(top.scans, top.options);
    top.put("scans/a.csv", V2_BAD);
    await diagnoseBatch(top.scans, { ...top.options, report: false });
    expect([existsSync(top.path("out/index.html")), existsSync(top.path("out/units/a.html"))]).toEqual([false, false]);
  });
});

describe("identical readings", () => {
  const [header, ...rows] = scanText(SOUND).trim().split("\n");
  const respelt = gzipSync([header, ...rows.toReversed()].join("\r\n").replaceAll("0.01", "1.0e-2"));

  test("pass only under the name that was written first, however they are spelt, and on every run", async () => {
    const top = benchTop({ "a.csv.gz": respelt, "b.csv": scanText(SOUND), "c.csv": SOUND });
    utimesSync(top.path("scans/b.csv"), 1e9, 1e9);
    const expected = { a: "inconclusive", b: "pass", c: "pass" };
    expect(verdicts(await diagnoseBatch(top.scans, top.options))).toEqual(expected);
    expect(top.json("out/a.json")).toMatchObject({ verdict: "inconclusive", repeats: "b" });
    expect(top.text("out/units/a.html")).toContain("identical to those of b");

    utimesSync(top.path("scans/a.csv.gz"), 1, 1);
    const again = await diagnoseBatch(top.scans, top.options);
    expect([verdicts(again), redone(again)]).toEqual([expected, []]);
    top.put("scans/b.csv", SOUND);
    expect(verdicts(await diagnoseBatch(top.scans, { ...top.options, method: "pws" }))).toEqual(expected);
  });

  test("are known after the first scan has been archived, until its result is deleted", async () => {
    const top = benchTop({ "a.csv": scanText(SOUND) });
    await diagnoseBatch(top.scans, top.options);
    renameSync(top.path("scans/a.csv"), top.path("scans/b.csv"));
    expect(verdicts(await diagnoseBatch(top.scans, top.options))).toEqual({ b: "inconclusive" });
    rmSync(top.path("out/a.json"));
    expect(verdicts(await diagnoseBatch(top.scans, top.options))).toEqual({ b: "pass" });
  });

  test("of a failed board fail again, with a warning", async () => {
    const top = benchTop({ "a.csv": scanText(V2_BAD), "b.csv": scanText(V2_BAD) });
    expect((await diagnoseBatch(top.scans, top.options)).units).toMatchObject([
      { verdict: "fail", warnings: [] },
      { verdict: "fail", warnings: [expect.stringContaining("identical to those of a")] },
    ]);
  });
});

describe("the output folder", () => {
  test("takes one run at a time", async () => {
    const top = benchTop(THREE);
    const runs = await Promise.allSettled([0, 1].map(() => diagnoseBatch(top.scans, top.options)));
    expect(runs.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    expect(runs.find(({ reason }) => reason).reason.message).toMatch(/another run is writing here \(process \d+ on /);
    expect(redone(await diagnoseBatch(top.scans, top.options))).toEqual([]);
  });

  const ended = spawnSync(process.execPath, ["-v"]).pid;
  test.each([
    ["a process that has ended", `${ended} ${hostname()} x\n`, 0, true],
    ["a living process", `${process.ppid} ${hostname()} x\n`, 0, false],
    ["another computer", `${ended} elsewhere x\n`, 0, false],
    ["another computer that has fallen silent", `${ended} elsewhere x\n`, 600, true],
    ["a run that died as it began", "", 10, true],
  ])("locked by %s", async (_, holder, ageSeconds, isFree) => {
    const top = benchTop(THREE);
    const then = Date.now() / 1000 - ageSeconds;
    utimesSync(top.put("out/.nearscope.lock", holder), then, then);
    await diagnoseBatch(top.scans, top.options).catch(() => {});
    expect(["a.json", ".nearscope.lock"].map((name) => existsSync(top.path("out", name)))).toEqual([isFree, !isFree]);
  });

  test("is left alone by a run whose lock was taken from it", async () => {
    const top = benchTop(THREE);
    const onProgress = ({ done }) => done === 1 && top.put("out/.nearscope.lock", "1 elsewhere x\n");
    await expect(diagnoseBatch(top.scans, { ...top.options, report: false, onProgress })).rejects.toThrow(
      /another run/,
    );
    expect(readdirSync(top.path("out"))).toEqual([".nearscope.lock", "a.json"]);
  });
});

describe("names", () => {
  test("that clash stay apart, and keep their files whatever the order", async () => {
    const top = benchTop({ "u.csv": SOUND });
    const scans = [top.path("scans/u.csv"), top.put("late/u.csv", V2_BAD), top.put("x/late/U.csv", [0.9, 0, 0, 0])];
    const first = await diagnoseBatch(scans, top.options);
    expect(first.units.map(({ unit }) => unit)).toEqual([
      "u",
      "u@late",
      expect.stringMatching(/^U@late-[0-9a-f]{12}$/),
    ]);
    expect(first.warnings).toHaveLength(2);
    const second = await diagnoseBatch(scans.toReversed(), top.options);
    expect([verdicts(second), redone(second)]).toEqual([verdicts(first), []]);
  });

  test("that an earlier run used for another scan are not taken over", async () => {
    const top = benchTop({ "u.csv": V2_BAD });
    await diagnoseBatch(top.scans, top.options);
    await diagnoseBatch([top.put("late/u.csv", SOUND)], top.options);
    expect([top.json("out/u.json").verdict, top.json("out/u@late.json").verdict]).toEqual(["fail", "pass"]);
  });

  test("that a result of version 1 holds stay with its scan", async () => {
    const top = benchTop({ "u.csv": SOUND });
    const old = JSON.parse(readFileSync(new URL("fixtures/result-v1.json", import.meta.url), "utf8"));
    old.inputs.scan.path = top.path("scans/u.csv");
    top.put("out/u.json", JSON.stringify(old));
    const summary = await diagnoseBatch([top.put("late/u.csv", V2_BAD), ...top.scans], top.options);
    expect(verdicts(summary)).toEqual({ "u@late": "fail", u: "pass" });
  });

  test("may be those of the batch's own files, or as long as a name can be", async () => {
    const top = benchTop({
      "summary.csv": V2_BAD,
      "index.csv": SOUND,
      "units.csv": SOUND,
      [`${"é".repeat(125)}.csv`]: SOUND,
    });
    const summary = await diagnoseBatch(top.scans, top.options);
    expect(verdicts(summary)).toEqual({ summary: "fail", index: "pass", units: "pass", ["é".repeat(110)]: "pass" });
    expect(top.text("out/index.html")).toContain("4 scans");
  });

  test("count a scan that is named twice once", async () => {
    const top = benchTop(THREE);
    expect((await diagnoseBatch([...top.scans, top.path("scans/a.csv")], top.options)).units).toHaveLength(3);
  });

  test("of outputs among the scans are not taken for scans", async () => {
    const top = benchTop(THREE);
    const options = { ...top.options, out: top.path("scans"), junit: top.path("scans/junit.xml") };
    await diagnoseBatch(top.scans, options);
    expect(verdicts(await diagnoseBatch(top.scans, options))).toEqual({ a: "pass", b: "fail", c: "pass" });
  });

  test.each([
    ["board.csv", "", "board.json"],
    ["summary.csv", "scans", "scans/summary.csv"],
  ])("never let %s replace an input", async (name, out, input) => {
    const top = benchTop({ [name]: SOUND, "other.csv": SOUND });
    const before = top.text(input);
    await expect(diagnoseBatch(top.scans, { ...top.options, out: top.path(out) })).rejects.toThrow(
      /overwrite an input/,
    );
    expect(top.text(input)).toBe(before);
  });
});
