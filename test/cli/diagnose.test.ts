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
import { workersFor } from "../../pipelines/batch/threads.js";
import { packagePath } from "../../src/system/package.js";
import { describeInBrowser, withPage } from "../support/browser.js";

// These run the built command, with the real physics.
const root = mkdtempSync(join(tmpdir(), "nearscope-diagnose-"));
afterAll(() => rmSync(root, { recursive: true }));

const DESIGN = packagePath("datasets", "boards", "line");
const BOARD = ["--board", join(DESIGN, "board.json")];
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

function filesOf(folder) {
  const names = readdirSync(join(root, folder)).sort();
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(root, folder, name), "utf8")]));
}

test("a batch that is killed and resumed on two threads gives the bytes of one run on one thread", async () => {
  mkdirSync(join(root, "lot"));
  for (let i = 10; i < 55; i++) copyFileSync(scanOf(`u0${(i % 9) + 1}`), join(root, "lot", `u${i}.csv.gz`));
  writeFileSync(join(root, "lot", "u30x.csv"), "frequency_hz,x_mm\n1,2\n");
  const command = ["diagnose", "lot", ...BOARD, "--no-report", "--fail-on-defect", "--threads"];

  const straight = await run(...command, "1", "--out", "straight");
  expect(straight.status).toBe(2);
  expect(straight.stderr).toMatch(/^error: .*u30x\.csv/m);
  expect(straight.stderr).toContain("46/46 scans\n");
  expect(straight.stdout).toContain("and 21 more in summary.csv");

  const killed = start(...command, "2", "--out", "resumed");
  await until(() => existsSync(join(root, "resumed", "u10.json")));
  killed.child.kill("SIGKILL");
  await killed.finished;
  // On a busy machine the kill comes late. Enough must be left to do that a worker starts.
  for (let i = 12; i < 55; i++) rmSync(join(root, "resumed", `u${i}.json`), { force: true });
  expect(workersFor(43, 2)).toBe(1);
  const resumed = await run(...command, "2", "--out", "resumed");
  expect(resumed.stderr).toMatch(/^[12] of 46 results were up to date/m);
  expect(filesOf("resumed")).toEqual(filesOf("straight"));
});

test("a watch prints each verdict and ends cleanly on Ctrl-C", async () => {
  mkdirSync(join(root, "drop"));
  const watch = start("diagnose", "drop", ...BOARD, "--out", "watched", "--watch", "--settle", "0.1", "--no-report");
  await until(() => watch.output.stderr.includes("Watching"));
  copyFileSync(scanOf("golden"), join(root, "drop", "u1.csv.gz"));
  await until(() => /^u1 +pass/m.test(watch.output.stdout));
  watch.child.kill("SIGINT");
  expect(await watch.finished).toMatchObject({ status: 0, stdout: expect.stringContaining("1 passed, 0 failed") });
});

test.each([
  ["--fiducial", "1,2,3"],
  ["--min-coverage", "90"],
  ["--array-ground", "400"],
  ["--threads", "0"],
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

test("a failed board gives status 3 only on request", async () => {
  const demo = packagePath("datasets", "demo");
  const command = [
    "diagnose",
    join(demo, "scans"),
    "--board",
    join(demo, "board.json"),
    "--out",
    "gate",
    "--no-report",
  ];
  expect((await run(...command)).status).toBe(0);
  expect((await run(...command, "--fail-on-defect")).status).toBe(3);
});
