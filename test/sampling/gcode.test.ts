import { expect, test } from "vitest";
import { gcodeText } from "../../src/sampling/gcode.js";
import { plane, sphere } from "../support/sampling.js";

const across = {
  coordinates: "cartesian",
  from: Float64Array.of(-0.05, 0, 0.03),
  points: Float64Array.of(0.05, 0, 0.03),
};
const movesOf = (text) => [...text.matchAll(/^G1 X(\S+) Y(\S+) Z(\S+)/gm)].map((match) => match.slice(1).map(Number));

test("each point is a move, a dwell and a trigger, in millimetres", () => {
  expect(gcodeText(across, plane(), { speed: 20, dwell: 0.2, trigger: "M64 P1" })).toBe(
    "(nearscope: 1 points)\nG21\nG90\nG1 X50 Y0 Z30 F1200\nG4 P0.2\nM64 P1\nM2\n",
  );
});

test("angles go to the turning axes, and no number has an exponent", () => {
  const batch = { coordinates: "spherical", points: Float64Array.of(0.3, Math.PI / 2, 1e-9) };
  expect(gcodeText(batch, sphere())).toContain("G1 X300 A90 C0 F3000");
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
