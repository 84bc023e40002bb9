import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { readPoints, readScan } from "../../src/formats/scan/read.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { checkerboard, fieldOn, plane, scanOf } from "../support/sampling.js";

const folder = mkdtempSync(join(tmpdir(), "nearscope-sampling-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());
const at = (name) => join(folder, name);
const BOX = "--box=-15,0,0,15,0,0";
writeScan(at("dense.csv"), scanOf(fieldOn(plane(11))));

/** Runs a command in this process, and gives its standard output. */
async function run(name, ...args) {
  const log = vi
    .spyOn(console, "log")
    .mockImplementation(() => {})
    .mockClear();
  vi.spyOn(console, "error").mockImplementation(() => {});
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  (await import(`../../cli/commands/${name}.ts`)).register(program);
  await program.parseAsync([name, ...args], { from: "user" });
  return log.mock.calls.join("\n");
}

test("sample writes its points, and a report on all three strategies", async () => {
  const said = await run(
    "sample",
    at("dense.csv"),
    BOX,
    "--budget=30",
    "--out",
    at("few.csv"),
    "--report",
    at("few.html"),
  );
  expect(said).toMatch(/^30 points, estimated error -\d+\.\d dB$/);
  expect((await readScan(at("few.csv"))).maps[0].points).toHaveLength(90);
  const page = readFileSync(at("few.html"), "utf8");
  for (const text of ["Uncertainty", "Thesis", "Uniform grid", "Probe travel time (s)"]) expect(page).toContain(text);
  expect(page.match(/<circle[^>]* r="2.2"/g)).toHaveLength(3 * 30);
});

test("sample writes nothing on a bad budget or region, and never over its input", async () => {
  const refused = (...args) => expect(run("sample", at("dense.csv"), BOX, "--out", at("none.csv"), ...args)).rejects;
  await refused("--budget=122").toThrow(/above the pool's 121 points/);
  await refused("--budget=30", "--keep-out=x=5").toThrow(/AXIS=FROM:TO/);
  await refused("--budget=30", "--out", at("dense.csv")).toThrow(/overwrite an input/);
  expect(existsSync(at("none.csv"))).toBe(false);
});

test("next asks outside a keep-out region, and says when it is done", async () => {
  const files = ["--session", at("run.json"), "--measured", at("live.csv"), "--out", at("batch.csv")];
  const flags = [
    "--frequencies=3GHz",
    "--components=hx,hy",
    "--strategy=uniform",
    "--budget=25",
    "--keep-out=x=100:-10",
  ];
  const next = async () => JSON.parse(await run("next", at("dense.csv"), ...files, ...flags));
  expect(await next()).toEqual({ done: false, measured: 0, asked: 25, estimated_error_db: null });
  const batch = await readPoints(at("batch.csv"));
  expect(Math.max(...batch.points.filter((_, i) => i % 3 === 0))).toBeLessThan(-0.01);
  writeScan(at("live.csv"), scanOf(fieldOn(batch)));
  expect(await next()).toMatchObject({ done: true, measured: 25, asked: 0 });
});

test("interpolate fills a checkerboard", async () => {
  writeScan(at("half.csv"), scanOf(checkerboard(fieldOn(plane(11)))));
  await run("interpolate", at("half.csv"), "--method=natural", "--out", at("whole.csv"));
  expect(readFileSync(at("half.csv"), "utf8")).toContain(",,");
  expect(readFileSync(at("whole.csv"), "utf8")).not.toContain(",,");
});

test("noise finds the SNR that add-noise gave", async () => {
  for (const seed of ["1", "2"])
    await run("add-noise", at("dense.csv"), "--snr=20", "--seed", seed, "--out", at(`repeats/${seed}.csv`));
  expect(await run("noise", at("repeats"), "--detector=500,1e-6", "--out", at("noise"))).toMatch(
    /^3 GHz: SNR (19|20)\.\d dB/,
  );
  const [{ spectrum }] = JSON.parse(readFileSync(at("noise/noise.json"), "utf8")).frequencies;
  expect(spectrum.detector_v2[0] / spectrum.density[0]).toBeCloseTo(2 * (500 * 1e-6) ** 2, 15);
});

test("the example's scanner reaches its target", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await import("../../examples/live-scanner.js");
  expect(Number(/true error.*: (\S+) dB/.exec(log.mock.calls.join("\n"))[1])).toBeLessThan(-45 + 6);
});
