import { expect, test } from "vitest";
import { loadDesign, readModel } from "../../index.js";
import { fitPlacing } from "../../src/diagnosis/hypotheses.js";
import { placeScan, targetOf } from "../../src/diagnosis/placement/placed-scan.js";
import { AS_DRAWN, centreOfBoard, placePoint } from "../../src/diagnosis/placement/pose.js";
import { ScanFitter } from "../../src/diagnosis/scan-fit.js";
import { designFolder, keepPoints, scanOf, turnedScan } from "../support/designs.js";

const { priors } = await readModel();

// The solver's scans lie exactly where they say, so a move of their coordinates is the truth.
test.each([
  ["horn", "ideal", "u01", 1],
  ["divider", "front", "u07", 1],
  ["line", "front", "u03", 5],
])("%s is placed to a fifth of the height from `%s` %s, with one point in %i", async (name, scans, unit, every) => {
  const design = await loadDesign(designFolder(name), scans);
  const target = targetOf(design.board);
  const scan = keepPoints(await scanOf(design, unit, scans), (_, i) => (i * 0.618) % 1 < 1 / every);
  const { height } = placeScan(target, scan.maps, AS_DRAWN);
  const [turn, shift] = [0.01, [0.7 * height, -0.6 * height]];
  const placed = placeScan(target, turnedScan(scan, turn, [...shift, 0]).maps, AS_DRAWN);
  const fit = fitPlacing(new ScanFitter({ priors, register: true }), placed, true);
  for (const corner of design.board.outline) {
    const truth = placePoint(corner, [0, 0], { flipped: false, turn, shift });
    const missOf = (pose) =>
      Math.hypot(...placePoint(corner, centreOfBoard(design.board), pose).map((at, i) => at - truth[i]));
    expect(missOf(fit.found)).toBeLessThan(0.2 * height);
    expect(missOf(fit.placed.pose)).toBeLessThan(0.4 * height);
  }
});
