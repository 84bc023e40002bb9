import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { exitStatus } from "../../cli/common/batch-output.js";
import { workersFor } from "../../pipelines/batch/threads.js";
import { packagePath } from "../../src/runtime/package.js";
import { describeInBrowser, withPage } from "../support/browser.js";

// These run the built command, with the real physics.
const root = mkdtempSync(join(tmpdir(), "nearscope-diagnose-"));
afterAll(() => rmSync(root, { recursive: true }));

const DESIGN = packagePath("datasets", "boards", "line");
// One frequency of the coarsest scans is the least work that is still a real diagnosis.
const BOARD = ["--board", join(DESIGN, "board.json"), "--frequency", "3.4GHz"];
const scanOf = (unit) => join(DESIGN, "array", `${unit}.csv.gz`);

function start(...args) {
  const env = { ...process.env, XDG_CACHE_HOME: join(root, "cache") };
  const child = spawn(process.execPath, [packagePath("dist", "cli", "main.js"), ...args], { cwd: root, env });
  onTestFinished(() => child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (output[name] += text));
  return { child, output, finished: once(child, "close").then(([status]) => ({ status, ...output })) };
}

const run = (...args) => start(...args).finished;
const until = (condition) => vi.waitUntil(condition, { timeout: 200_000, interval: 5 });

const textOf = (...parts) => readFileSync(join(root, ...parts), "utf8");

test("a batch that is killed and resumed on two threads gives the bytes of a run on one thread", async () => {
  const units = Array.from({ length: 36 }, (_, i) => `u${i + 10}`);
  const scans = units.map((unit) => join("lot", `${unit}.csv.gz`));
  mkdirSync(join(root, "lot"));
  for (const [i, scan] of scans.entries()) copyFileSync(scanOf(`u0${(i % 9) + 1}`), join(root, scan));
  writeFileSync(join(root, "lot", "u30x.csv"), "frequency_hz,x_mm\n1,2\n");
  const flags = [...BOARD, "--no-report", "--fail-on-defect"];

  const killed = start("diagnose", "lot", ...flags, "--threads", "2", "--out", "resumed");
  await until(() => existsSync(join(root, "resumed", "u10.json")));
  killed.child.kill("SIGKILL");
  await killed.finished;
  // On a busy machine the kill comes late. So much must be left that a worker starts, whatever the timings.
  for (const unit of units.slice(1)) rmSync(join(root, "resumed", `${unit}.json`), { force: true });
  expect(workersFor(units.length - 2, 2, Number.POSITIVE_INFINITY, 1)).toBe(1);

  const resumed = await run("diagnose", "lot", ...flags, "--threads", "2", "--out", "resumed");
  expect(resumed.status).toBe(2);
  expect(resumed.stderr).toMatch(/^error: .*u30x\.csv/m);
  expect(resumed.stderr).toContain("36/36 scans\n");
  expect(resumed.stderr).toContain("1 of 37 results were up to date");
  expect(resumed.stdout).toContain("and 12 more in summary.csv");
  expect(readdirSync(join(root, "resumed"))).toEqual(["summary.csv", ...units.map((unit) => `${unit}.json`)]);

  // Of these, the first was done with an empty cache, the next two on the main thread and the next two by the worker.
  // The oldest twelve teach both runs what the lot shares.
  const straight = await run("diagnose", ...scans.slice(0, 12), ...flags, "--threads", "1", "--out", "straight");
  expect(straight.status).toBe(3);
  for (const unit of units.slice(0, 6)) {
    expect(textOf("resumed", `${unit}.json`)).toBe(textOf("straight", `${unit}.json`));
  }
  expect(textOf("resumed", "summary.csv")).toContain(textOf("straight", "summary.csv"));
});

test.each([
  [{ inconclusive: 1 }, { failOnDefect: true }, 0],
  [{ inconclusive: 1 }, { failOnInconclusive: true }, 3],
  [{ fail: 1 }, { failOnInconclusive: true }, 3],
  [{ pass: 1 }, { failOnInconclusive: true }, 0],
])("a lot of %j with %j exits with %i", (counts, flags, status) => {
  const none = { pass: 0, fail: 0, inconclusive: 0, error: 0 };
  expect(exitStatus({ units: [], counts: { ...none, ...counts } }, flags)).toBe(status);
});

test("a watch prints each verdict and ends cleanly on Ctrl-C", async () => {
  mkdirSync(join(root, "drop"));
  const watch = start("diagnose", "drop", ...BOARD, "--out", "watched", "--watch", "--settle", "0.1", "--no-report");
  await until(() => watch.output.stderr.includes("Watching"));
  copyFileSync(join(DESIGN, "back", "golden.csv.gz"), join(root, "drop", "u1.csv.gz"));
  await until(() => /^u1 +pass/m.test(watch.output.stdout));
  watch.child.kill("SIGINT");
  expect(await watch.finished).toMatchObject({ status: 0, stdout: expect.stringContaining("1 passed, 0 failed") });
});

test.each([
  ["--fiducial", "1,2,3"],
  ["--min-coverage", "90"],
  ["--array-ground", "400"],
  ["--threads", "0"],
  ["--area", "0,0,0,5"],
])("%s %s is bad usage", async (flag, value) => {
  const { status, stderr } = await run("diagnose", scanOf("u01"), ...BOARD, "--out", "unused", flag, value);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: .* Give /);
});

describeInBrowser("the demo", () => {
  test("finds defects in scans that it calls simulated, and says where the page is", async () => {
    const page = join(root, "nearscope-demo", "index.html");
    expect(await run("demo")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(join("nearscope-demo", "index.html")),
    });
    await withPage(page, async (opened) => {
      expect(await opened.textContent(".notice")).toContain("simulated");
      expect(await opened.locator("#marks .defective").count()).toBeGreaterThan(0);
    });
  });
});
