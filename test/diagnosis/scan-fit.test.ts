import { expect, test } from "vitest";
import { loadDesign } from "../../datasets/design.js";
import { createDiagnoser } from "../../pipelines/diagnosis/diagnoser.js";
import { findLeaks } from "../../src/diagnosis/find-leaks.js";
import { fitPlacing } from "../../src/diagnosis/hypotheses.js";
import { placeScan } from "../../src/diagnosis/placement/placed-scan.js";
import { AS_DRAWN } from "../../src/diagnosis/placement/pose.js";
import { ScanFitter } from "../../src/diagnosis/scan-fit.js";
import { INITIAL_PRIORS } from "../../src/diagnosis/sources/priors.js";
import { scaled } from "../../src/numerics/linalg/vector.js";
import { scaledBoard } from "../support/boards.js";
import { designFolder, scanOf, withMaps, withPoints } from "../support/designs.js";

const thin = await loadDesign(designFolder("thin-line"), "bench");
const { board } = thin;
const scan = await scanOf(thin, "u03", "bench");
const diagnoser = await createDiagnoser(board);
const reference = diagnoser.diagnose(scan);

test("a board five times larger, at a fifth of the frequency, gives the same result", async () => {
  const larger = scaledBoard(board, 5);
  const scaledScan = withMaps(
    withPoints(scan, ([x, y, z]) => [5 * x, 5 * y, 5 * z]),
    (map) => ({ ...map, frequency: map.frequency / 5 }),
  );
  const other = await createDiagnoser(larger);
  const { vias } = other.diagnose(scaledScan);
  expect(vias.map(({ status }) => status)).toEqual(reference.vias.map(({ status }) => status));
  for (const [i, { evidence }] of vias.entries())
    expect(Math.abs(evidence - reference.vias[i].evidence)).toBeLessThan(1 + 0.05 * evidence);
  const [own, theirs] = [await diagnoser.images(scan), await other.images(scaledScan)].map(
    ({ classes }) => classes.values,
  );
  expect(own.filter((name, i) => name !== theirs[i]).length).toBeLessThan(0.01 * own.length);
});

test("tiles find the same leaks as the whole", () => {
  const placed = placeScan({ board }, scan.maps, AS_DRAWN);
  const fitter = (tileReadings) => new ScanFitter({ priors: INITIAL_PRIORS, tileReadings });
  const [whole, tiled] = [undefined, 1500].map((readings) => fitter(readings).fitInPlace(placed, true));
  expect([whole, tiled].map(({ bands }) => bands[0].model.tiles.length > 2)).toEqual([false, true]);
  for (const [f, detail] of whole.bands[0].detail.entries())
    expect(Math.abs(Math.log(tiled.bands[0].detail[f] / detail))).toBeLessThan(0.35);
  const [one, many] = [whole, tiled].map((fit) => findLeaks(fit).map(({ logOdds }) => logOdds));
  expect(one.filter((odds) => odds > 5).length).toBeGreaterThan(2);
  for (const [via, odds] of one.entries()) expect(Math.abs(many[via] - odds)).toBeLessThan(4 + 0.25 * Math.abs(odds));
  // The readings over the board alone are fewer, and are cut into smaller tiles.
  const small = fitPlacing(fitter(1000), placed, true);
  expect(small.bands[0].model.tiles.length).toBeGreaterThan(2);
  expect(findLeaks(small).map(({ logOdds }) => logOdds > 5)).toEqual(one.map((odds) => odds > 5));
});

test("errors that are put into a clean scan are reported at their size", async () => {
  const clean = await scanOf(thin, "u02", "ideal");
  const [skew, gain, phase] = [0.06, 1.1, 0.25];
  const spoilt = withMaps(clean, (map) => {
    const { hx, hy } = map.components;
    const skewed = hy.map((value, i) => value - skew * hx[i]);
    return { ...map, components: { hx, hy: scaled(skewed, [gain * Math.cos(phase), gain * Math.sin(phase)]) } };
  });
  const [before, after] = [clean, spoilt].map(
    (each) => new Map(diagnoser.diagnose(each).bench?.map(({ name, value }) => [name, value])),
  );
  const change = (name) => after.get(name) - before.get(name);
  expect(Math.abs(change("skew of hy") - 3.4)).toBeLessThan(1);
  expect(Math.abs(change("gain of hy against hx") - 0.83)).toBeLessThan(0.25);
  expect(Math.abs(change("phase of hy against hx") - 14.3)).toBeLessThan(2);
  // The simulated bench's rows lie 0.02 to 0.04 of the height apart.
  const backlash = reference.bench?.find(({ name }) => name === "backlash along x")?.value;
  expect(backlash).toBeGreaterThan(0.018 * 0.51);
  expect(backlash).toBeLessThan(0.042 * 0.51);
});
