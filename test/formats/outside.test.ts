import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { inspect } from "../../pipelines/inspect/inspect.js";
import { readPatterns, readScan } from "../../src/formats/scan/read.js";
import { ETA, wavenumberAt } from "../../src/numerics/constants.js";
import { bestGain, errorDb, scaled } from "../../src/numerics/linalg/vector.js";
import { packagePath } from "../../src/runtime/package.js";
import { requirePhase } from "../../src/scan/select.js";
import { refusal } from "./support.js";

const outside = packagePath("..", "shared", "outside");

/** The field of one plane on another of the same grid, by the Rayleigh-Sommerfeld integral, up to a constant. */
function propagated({ points, frequency, components: { ex } }, target) {
  const [k, result] = [wavenumberAt(frequency), new Float64Array(ex.length)];
  for (let i = 0; 3 * i < points.length; i++) {
    for (let j = 0; 3 * j < points.length; j++) {
      const r = Math.hypot(...[0, 1, 2].map((axis) => target.points[3 * i + axis] - points[3 * j + axis]));
      const [cos, sin] = [Math.cos(k * r) / r ** 2, -Math.sin(k * r) / r ** 2];
      const [re, im] = [cos / r - k * sin, sin / r + k * cos];
      result[2 * i] += re * ex[2 * j] - im * ex[2 * j + 1];
      result[2 * i + 1] += re * ex[2 * j + 1] + im * ex[2 * j];
    }
  }
  return result;
}

describe.skipIf(!existsSync(outside))("files written by other people", () => {
  it.each([
    ["X", 10.3e9, 625, 12],
    ["Ku", 15.2e9, 441, 15],
  ])("one measured plane of the %s-band horn predicts another", async (band, frequency, points, aliasedAboveGHz) => {
    const plane = (number) => join(outside, "lens-horn", `${band}-band Plane ${number}.txt`);
    const error = async (conjugate) => {
      const [near, far] = await Promise.all(
        ["00", "09"].map(async (n) => (await readScan(plane(n), { frequency, conjugate, scale: { z: 0.95 } })).maps[0]),
      );
      const predicted = propagated(near, far);
      return errorDb(scaled(predicted, bestGain(predicted, far.components.ex)), far.components.ex);
    };
    // The figure that comes with the files is -26 to -32 dB, in whole decibels.
    expect(Math.round(await error(false))).toBeLessThanOrEqual(-26);
    expect(await error(true)).toBeGreaterThan(-6);
    const inspection = await inspect(plane("00"));
    expect([inspection.points, inspection.frequencies.length, inspection.sampling.adequate]).toEqual([
      points,
      31,
      false,
    ]);
    expect(inspection.sampling.half_wavelength_hz / 1e9).toBeCloseTo(aliasedAboveGHz, 1);
  });

  it("emissions are magnitudes on 12 × 8 points at 601 frequencies", async () => {
    const [scan, background] = ["RMS_dbuV", "background"].map((name) =>
      join(outside, "emi-pcb-antmicro", `SDI-MIPI-Bridge_P2_${name}`),
    );
    const { grid, frequencies, has_phase } = await inspect(scan, { background });
    expect([grid[0].count, grid[1].count, frequencies.length, has_phase]).toEqual([12, 8, 601, false]);
    expect(await refusal(async () => requirePhase(await readScan(scan)))).toMatch(/phase/);
  });

  it.each(["5020_rfc_rf1.s2p", "coupler_thru.s2p", ""])("an analyser's %j is not a scan", async (name) => {
    expect(await refusal(readScan(join(outside, "touchstone-vna", name)))).toMatch(/not a scan .* 201 frequencies/);
  });

  it("HFSS's dipole has a dipole's directivity", async () => {
    const { frequencies, points } = await inspect(join(outside, "hfss-ffd", "dipole_fdep_1freq.ffd"));
    expect([points, frequencies[0].frequency_hz]).toEqual([91 * 180, 1e10]);
    expect(Math.abs(frequencies[0].directivity_dbi - 2.15)).toBeLessThan(0.15);
  });

  it("TICRA's horn is polarised along x, and radiates 4π watts", async () => {
    const [{ theta, eTheta, ePhi }] = await readPatterns(join(outside, "ticra-cut", "ticra_hpol_horn.cut"), {
      frequency: 1e10,
      probeFactor: 1 / Math.sqrt(2 * ETA),
    });
    expect([eTheta[0], eTheta[1], ePhi[4], ePhi[5]].map((value) => value.toFixed(4))).toEqual([
      "-12.2297",
      "12.7992",
      "12.2297",
      "-12.7992",
    ]);
    // The power of such a horn goes as cos²φ and sin²φ, so its mean over φ is that of the cut at 45°.
    const power = theta.reduce(
      (sum, angle, i) =>
        sum +
        (i % 3 === 1) *
          Math.hypot(...eTheta.subarray(2 * i, 2 * i + 2), ...ePhi.subarray(2 * i, 2 * i + 2)) ** 2 *
          Math.sin(angle),
      0,
    );
    expect((power * Math.PI) / 360 / 2).toBeCloseTo(1, 1);
  });
});
