import { describe, expect, it } from "vitest";
import { SPEED_OF_LIGHT, wavenumberAt } from "../../../src/numerics/constants.js";
import { loopComponent, scanTimes, shiftPlan } from "../../../src/scan/probes/array.js";
import { apertureField, dipBetween, resolvingHeight } from "../../../src/scan/probes/resolution.js";
import { cavityResonances, cavityUnder, resonanceWarnings } from "../../../src/scan/probes/resonance.js";
import { box } from "../../support/boards.js";

const GROUND = { width: 0.4, length: 0.4 };

describe("the shift plan", () => {
  it("brings a loop of each kind to every point once, in 32 single steps of 2.5 mm", () => {
    const { shifts } = shiftPlan(0.0025);
    const steps = shifts.map((shift) => shift.map((length) => Math.round(length / 0.0025)));
    const visits = Array.from({ length: 36 }, (_, i) => [i % 6, Math.floor(i / 6)]).flatMap(([column, row]) =>
      steps.map(([dx, dy]) => ({ x: 4 * column + dx, y: 4 * row + dy, component: loopComponent(column, row) })),
    );
    const inner = visits.filter(({ x, y }) => x >= 8 && x < 24 && y < 24).map((visit) => JSON.stringify(visit));
    expect([shifts.length, inner.length, new Set(inner).size]).toEqual([32, 2 * 16 * 24, 2 * 16 * 24]);
    expect(steps.slice(1).every(([x, y], i) => Math.hypot(x - steps[i][0], y - steps[i][1]) === 1)).toBe(true);
  });

  it("refines a step that does not divide the pitch", () => {
    expect(shiftPlan(0.003).step).toBeCloseTo(0.0025, 12);
    expect(shiftPlan(0.05).shifts).toHaveLength(2);
  });

  it("takes the thesis's times", () => {
    expect(scanTimes(0.4, 0.4, 0.0025)).toEqual({ oneProbe: expect.closeTo(2560, 6), array: expect.closeTo(155.2, 6) });
    expect(scanTimes(0.8, 0.4, 0.0025).array).toBeCloseTo(2 * 155.2, 6);
  });
});

describe("two apertures", () => {
  it("have the field of the Rayleigh integral, phase included", () => {
    const [radius, offset, height, k, cells] = [0.001, 0.0014, 0.0012, wavenumberAt(30e9), 120];
    const sum = [0, 0];
    for (let i = 0; i < cells * cells; i++) {
      const [rho, phi] = [(radius * ((i % cells) + 0.5)) / cells, (2 * Math.PI * Math.floor(i / cells)) / cells];
      const r = Math.hypot(rho * Math.cos(phi) - offset, rho * Math.sin(phi), height);
      const weight = (height * rho * radius) / r ** 3 / cells ** 2;
      sum[0] += weight * (Math.cos(k * r) + k * r * Math.sin(k * r));
      sum[1] += weight * (k * r * Math.cos(k * r) - Math.sin(k * r));
    }
    expect(apertureField(2 * radius, 30e9, offset, height)).toEqual(sum.map((part) => expect.closeTo(part, 4)));
  });

  it("of 2 mm at a pitch of 3 mm are resolved up to about 1 mm, as in the thesis", () => {
    const pair = { diameter: 0.002, pitch: 0.003, frequency: 2.4e9 };
    const height = resolvingHeight(pair);
    expect(Math.abs(height - 0.001)).toBeLessThan(0.0002);
    expect(dipBetween(pair, height)).toBeCloseTo(Math.SQRT1_2, 3);
    expect(resolvingHeight({ ...pair, pitch: 0.002 })).toBe(0);
  });

  it("that are points merge at a height equal to their pitch", () => {
    const pair = { diameter: 1e-5, pitch: 0.003, frequency: 1e6 };
    expect(dipBetween(pair, 0.0029)).toBeLessThan(1);
    expect(dipBetween(pair, 0.0031)).toBe(1);
  });
});

describe("the cavity under an array", () => {
  it("has the modes of a rectangle as the gap closes", () => {
    const modes = cavityResonances(cavityUnder(box(5, 5, 105, 65), 1e-8, GROUND), 3.1e9);
    expect(modes.map(({ m, n }) => `${m}${n}`)).toEqual(["10", "01", "11", "20"]);
    expect(modes[2].frequency / ((SPEED_OF_LIGHT / 2) * Math.hypot(1 / 0.1, 1 / 0.06))).toBeCloseTo(1, 3);
  });

  it("resonates at 10 GHz for the textbook patch designed for that", () => {
    const patch = { length: 0.00906, width: 0.01186, gap: 0.001588, permittivity: 2.2 };
    expect(cavityResonances(patch, 11e9).find(({ m }) => m === 1)?.frequency).toBeCloseTo(10e9, -8);
  });

  it("warns only near a resonance", () => {
    const cavity = cavityUnder(box(0, 0, 78, 44), 0.005, GROUND);
    const [{ frequency }] = cavityResonances(cavity, 3e9);
    const warnings = resonanceWarnings(
      cavity,
      [0.5, 0.9, 1.02, 1.1].map((share) => share * frequency),
    );
    expect(warnings).toEqual([expect.stringContaining("(1, 0) resonance")]);
  });
});
