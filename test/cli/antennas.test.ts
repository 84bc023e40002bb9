import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { magnitudesOf } from "../../bench/antennas/cases.js";
import { readPatterns, readScan } from "../../src/formats/scan/read.js";
import { scanText } from "../../src/formats/scan/write.js";
import { correlation, errorDb } from "../../src/numerics/linalg/vector.js";
import { packagePath } from "../../src/runtime/package.js";
import { readingsOf } from "../../src/scan/readings.js";
import { folderWith } from "../formats/support.js";
import { fieldOf, mapOf, patternPair, scanOf, sphere } from "../support/antennas.js";

// These run the built command.
const DIPOLE = [{ at: [0.001, 0, 0], along: [0, 0.6, 0.8], moment: [0, 1] }];
const BOX = "--box=-2,-2,-2,2,2,2";
const FILES = {
  "scan.csv": scanText(scanOf(mapOf(DIPOLE, sphere(6, 0.2), ["htheta", "hphi"]))),
  "at.csv": "x_mm,y_mm,z_mm\n10,20,90\n-70,0,5\n",
};
const run = (cwd, ...args) =>
  spawnSync(process.execPath, [packagePath("dist", "cli", "main.js"), ...args], { cwd, encoding: "utf8" });

test("farfield writes the pattern, the figures and the currents", async () => {
  const folder = folderWith(FILES);
  const flags = ["--method", "rwg", "--step", "30", "--summary", "s.json", "--currents", "c.vtk"];
  const { status, stdout } = run(folder, "farfield", "scan.csv", BOX, "--out", "p.csv", ...flags);
  const text = (name) => readFileSync(join(folder, name), "utf8");
  expect(status).toBe(0);
  expect(stdout).toMatch(/^\S+ GHz\n {2}Directivity: 1\.76 dBi.*unknowns, weight .*, residual .* %, condition number/s);
  expect(errorDb(...patternPair(DIPOLE, (await readPatterns(join(folder, "p.csv")))[0]))).toBeLessThan(-55);
  expect(text("p.csv")).toMatch(/^frequency_hz,theta_deg,phi_deg,etheta_re,etheta_im,ephi_re,ephi_im,co_re,/);
  expect(JSON.parse(text("s.json"))).toMatchObject({
    version: 1,
    frequencies: [{ method: "rwg", valid: "in every direction" }],
  });
  expect(text("c.vtk")).toContain("CELL_DATA");
});

test("farfield gives the gain against a reference, and writes spherical waves", async () => {
  const folder = folderWith(FILES);
  const flags = ["--reference", "scan.csv", "--reference-gain", "2GHz=1,4GHz=1", "--calibrated"];
  const { stdout } = run(folder, "farfield", "scan.csv", "--out", "p.sph", "--summary", "s.json", ...flags);
  const record = [{ path: "scan.csv", sha256: createHash("sha256").update(FILES["scan.csv"]).digest("hex") }];
  expect(JSON.parse(readFileSync(join(folder, "s.json"), "utf8")).inputs).toEqual({ scan: record, reference: record });
  expect(stdout).toMatch(/Gain: 1\.00 dBi.*Total radiated power/s);
  expect(errorDb(...patternPair(DIPOLE, (await readPatterns(join(folder, "p.sph")))[0]))).toBeLessThan(-70);
});

test("reconstruct takes magnitudes on two surfaces in two files", async () => {
  const sizes = (radius) => scanText(magnitudesOf(mapOf(DIPOLE, sphere(6, radius), ["htheta", "hphi"])));
  const folder = folderWith({ ...FILES, "a.csv": sizes(0.03), "b.csv": sizes(0.1) });
  const { stderr } = run(folder, "reconstruct", "a.csv", "b.csv", BOX, "--at", "at.csv", "--out", "o.csv");
  expect(stderr).toMatch(/\d of 8 independent starts agree/);
  const { probes, values } = readingsOf((await readScan(join(folder, "o.csv"))).maps[0]);
  expect(correlation(values, fieldOf(DIPOLE, probes))).toBeGreaterThan(0.999);
});

test("reconstruct gives the scanned components at positions alone", async () => {
  const folder = folderWith(FILES);
  expect(run(folder, "reconstruct", "scan.csv", BOX, "--at", "at.csv", "--out", "o.csv").status).toBe(0);
  const { probes, values } = readingsOf((await readScan(join(folder, "o.csv"))).maps[0]);
  expect(values).toHaveLength(8);
  expect(errorDb(values, fieldOf(DIPOLE, probes))).toBeLessThan(-60);
});

test.each([
  [
    /^error: scan.csv: the scan point .* inside the source box.*--box is in mm/,
    ["farfield", "scan.csv", "--box=-300,-300,-300,300,300,300", "--out", "p.csv"],
  ],
  [
    /--mask does not apply to --method pws/,
    ["farfield", "scan.csv", BOX, "--method=pws", "--mask=0,0,0,1,1,1", "--out", "p.csv"],
  ],
  [/would overwrite an input/, ["farfield", "scan.csv", BOX, "--out", "p.csv", "--summary", "p.csv"]],
  [/would overwrite an input/, ["add-noise", "scan.csv", "--snr", "9", "--probe-factor", "at.csv", "--out", "at.csv"]],
  [/would overwrite an input/, ["reconstruct", "scan.csv", BOX, "--at", "at.csv", "--out", "at.csv"]],
])("bad input ends with status 2 and writes nothing: %s", (message, args) => {
  const folder = folderWith(FILES);
  const { status, stderr } = run(folder, ...args);
  expect([status, readdirSync(folder).sort()]).toEqual([2, ["at.csv", "scan.csv"]]);
  expect(stderr).toMatch(message);
});
