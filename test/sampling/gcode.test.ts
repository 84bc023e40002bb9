import { expect, test } from "vitest";
import { gcodeText } from "../../src/sampling/gcode.js";
import { plane, sphere } from "../support/sampling.js";

const across = {
  coordinates: "cartesian",
  from: Float64Array.of(-0.05, 0, 0.03),
  points: Float64Array.of(0.05, 0, 0.03),
};
const movesOf = (text) => [...text.matchAll(/^G1 X(\S+) Y(\S+) Z(\S+)/gm)].map((match) => match.slice(1).map(Number));

test.each([
  [{ trigger: "M64 P1" }, "(nearscope: 1 points)|G21|G90|G94|G61|G1 X50 Y0 Z30 F1200|G4 P0.1|M64 P1|G4 P0.2|M65 P1|M2"],
  [
    { dialect: "grbl", trigger: "M8" },
    "(nearscope: 1 points)|G21|G90|G94|G61|G1 X50 Y0 Z30 F1200|G4 P0.1|M8|G4 P0.2|M9|M2",
  ],
  [
    { dialect: "marlin", trigger: "M42 P4 S255", hold: 1 },
    "; nearscope: 1 points|G21|G90|G1 X50 Y0 Z30 F1200|G4 P100|M42 P4 S255|G4 P1000|M42 P4 S0|M400",
  ],
  [
    { trigger: "M101, M102 P1" },
    "(nearscope: 1 points)|G21|G90|G94|G61|G1 X50 Y0 Z30 F1200|G4 P0.1|M101|G4 P0.2|M102 P1|M2",
  ],
])("with %j a point is a move, a dwell, and a trigger that is held and released", (options, lines) => {
  expect(gcodeText(across, plane(), { speed: 20, dwell: 0.1, ...options })).toBe(`${lines.replaceAll("|", "\n")}\n`);
});

test.each([
  ["grbl", "M64 P1"],
  ["marlin", "M64 P1"],
  ["rs274", "M62 P1"],
])("%s cannot trigger with %s", (dialect, trigger) => {
  expect(() => gcodeText(across, plane(), { dialect, trigger })).toThrow(/takes no reading/);
});

test("angles go to the turning axes, and no number has an exponent", () => {
  const batch = { coordinates: "spherical", points: Float64Array.of(0.3, Math.PI / 2, 1e-9) };
  expect(gcodeText(batch, sphere())).toContain("G1 X300 F3000\nG1 A90 C0 F3000");
  expect(() => gcodeText(batch, sphere(), { dialect: "grbl" })).toThrow(/no turning axes/);
});

test("a turning axis keeps to the speed while a linear one moves too", () => {
  const at = (phi, z) => Float64Array.of(0.15, (phi * Math.PI) / 180, z);
  const batch = { coordinates: "cylindrical", from: at(150, 0.06), points: at(195, 0.05) };
  const feed = Number(/C195 Z50 F(\S+)/.exec(gcodeText(batch, batch))[1]);
  const seconds = 10 / (feed / 60);
  expect(Math.hypot(45, 10) / seconds).toBeCloseTo(50, 3);
});

test("with a safe Z the probe rises first, comes down over its first point, and rises at the end", () => {
  const text = gcodeText({ ...across, from: undefined }, plane(), { safeZMm: 40 });
  expect(text.match(/^G1 .*(?= F)/gm)).toEqual(["G1 Z40", "G1 X50 Y0", "G1 X50 Y0 Z30", "G1 Z40"]);
});

test("a move goes around a keep-out region by the side that the pool has", () => {
  const text = gcodeText(across, plane(), { keepOut: [{ x: [-10, 10], y: [-200, 60] }] });
  expect(movesOf(text)).toEqual([
    [-10.1, 60.1, 30],
    [10.1, 60.1, 30],
    [50, 0, 30],
  ]);
  expect(text.match(/^M0$/gm)).toHaveLength(1);
});

test("a range of φ holds across the seam", () => {
  const at = (phi) => Float64Array.of(0.3, 2.5, phi);
  const batch = { coordinates: "spherical", from: at(5), points: at(6.02) };
  expect(gcodeText(batch, sphere(), { keepOut: [{ phi: [-60, -40], theta: [120, 180] }] })).toContain("A119.9 C299.9");
});

test("with an unknown start and a keep-out region, the program waits before it moves", () => {
  const text = gcodeText({ ...across, from: undefined }, plane(), { keepOut: [{ x: [-10, 10], y: [0, 5] }] });
  expect(text.indexOf("\nM0\n")).toBeLessThan(text.indexOf("G1"));
});

test("a wall across the pool is refused", () => {
  expect(() => gcodeText(across, plane(), { keepOut: [{ x: [-10, 10] }] })).toThrow(/no path to the point at x 50/);
});

test.each(["G0 Z-50", "M0\nG0 Z-50", "M3 Z-50", "M0 (note)"])("the trigger %j is refused", (trigger) => {
  expect(() => gcodeText(across, plane(), { trigger })).toThrow(/one M-code/);
});
