import { expect, test } from "vitest";
import { interpolate } from "../../../pipelines/interpolate/interpolate.js";
import { interpolationPage } from "../../../pipelines/reports/interpolation-page.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { valuesOf } from "../../../src/scan/match.js";
import { selectPoints } from "../../../src/scan/select.js";
import { checkerboard, cylinder, fieldOn, plane, scanOf, sphere } from "../../support/sampling.js";

const errorOf = ({ scan: { maps } }) => errorDb(valuesOf(maps[0]), valuesOf(fieldOn(maps[0])));

test("a checkerboard is filled, its measured values stay, and the methods rank by their order", () => {
  const board = checkerboard(fieldOn(plane(25)));
  const results = ["nearest", "natural", "spline"].map((method) => interpolate(scanOf(board), { method }));
  const [nearest, natural, spline] = results.map(errorOf);
  expect(natural).toBeLessThan(nearest - 8);
  expect(spline).toBeLessThan(natural - 8);
  for (const { scan } of results) expect(checkerboard(scan.maps[0])).toEqual(board);
});

test.each([
  ["plane", plane(), 8, 26 * 26, -35],
  ["sphere, through its poles,", sphere(), 10, 36 * 19, -50],
  ["cylinder", cylinder(), [15, 20], 24 * 22, -25],
])("a %s is regridded to the field that the dipoles give there", (_, set, step, count, limit) => {
  const result = interpolate(scanOf(fieldOn(set)), { step });
  expect(result.scan.maps[0].points).toHaveLength(3 * count);
  expect(errorOf(result)).toBeLessThan(limit);
  expect(result.scan.warnings).toEqual([]);
});

test("an arc across φ = 0 is regridded over the arc alone", () => {
  const arc = selectPoints(
    fieldOn(cylinder()),
    [...new Array(270).keys()].filter((i) => (i + 2) % 18 < 5),
  );
  const { scan } = interpolate(scanOf(arc), { step: [10, 30] });
  expect(scan.maps[0].points).toHaveLength(3 * 9 * 15);
  expect(scan.warnings).toEqual([]);
});

test("splines within clusters work, lose to one global spline, and are plotted with their elbow", async () => {
  const scan = scanOf(fieldOn(sphere()));
  const clustered = interpolate(scan, { step: 10, clusters: "auto" });
  const [{ count }] = clustered.clusters;
  expect(count).toBeGreaterThan(1);
  expect(errorOf(clustered)).toBeLessThan(-25);
  expect(errorOf(clustered)).toBeGreaterThan(errorOf(interpolate(scan, { step: 10 })));
  const page = await interpolationPage(scan, clustered);
  expect(page).toContain(`Used: k = ${count}`);
  expect(page).toContain(`Cluster ${count}`);
});

test("magnitudes stay magnitudes", () => {
  const spike = new Float64Array(2 * 49).with(2 * 24, 1);
  const scan = { ...scanOf({ ...plane(7), frequency: 1e9, components: { hx: spike } }), hasPhase: false };
  const result = interpolate(scan, { step: 10 }).scan;
  expect(result.hasPhase).toBe(false);
  expect(Math.min(...result.maps[0].components.hx)).toBe(0);
});

test("points beyond the scan and a coarse step get warnings", () => {
  const at = { coordinates: "cartesian", points: Float64Array.of(0, 0, 0.03, 0.4, 0, 0.03) };
  const { warnings } = interpolate(scanOf(fieldOn(plane(4))), { at }).scan;
  expect(warnings).toEqual([
    expect.stringMatching(/^1 points lie outside/),
    expect.stringMatching(/half a wavelength/),
  ]);
});

const map = fieldOn(plane(5));
test.each([
  [/fewer than two distinct points/, selectPoints(map, [3, 3]), {}],
  [/20.00 mm off the scan's plane/, map, { at: { coordinates: "cartesian", points: Float64Array.of(0, 0, 0.05) } }],
  [/lie on no plane/, { ...map, points: map.points.map((value, i) => value + 0.01 * Math.sin(i * i)) }, {}],
  [/hy was measured at no point/, { ...map, components: { hy: map.components.hy.map(() => Number.NaN) } }, {}],
  [/Use a larger step/, map, { step: 0.001 }],
  [/clusters need the spline/, map, { clusters: 2, method: "linear" }],
])("bad input is refused: %s", (message, given, options) => {
  expect(() => interpolate(scanOf(given), options)).toThrow(message);
});
