import { expect, test } from "vitest";
import { loadDesign } from "../../../datasets/design.js";
import { createDiagnoser } from "../../../pipelines/diagnosis/diagnoser.js";
import { scaled } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { InputError } from "../../../src/runtime/errors.js";
import {
  designFolder,
  keepPoints,
  named,
  scanOf,
  turnedScan,
  withMaps,
  withPoints,
  withValues,
} from "../../support/designs.js";

// An L-shaped board of 15 × 15 × 0.6 mm with connectors, scanned from 0.9 mm with all the errors of a bench.
const corner = await loadDesign(designFolder("corner"), "bench");
const diagnoser = await createDiagnoser(corner.board);
const middleOf = (scan) => ({ ...scan, maps: scan.maps.slice(1, 2) });
const [sound, leaky, front] = await Promise.all(
  [
    ["u02", "bench"],
    ["u05", "bench"],
    ["u02", "bench-front"],
  ].map(async ([unit, scans]) => middleOf(await scanOf(corner, unit, scans))),
);
const defects = corner.labels.defects.get("u05")?.map(({ via }) => via);
const random = seededRandom(2);
const withComponents = (scan, change) => withMaps(scan, (map) => ({ ...map, components: change(map.components) }));
const onEvery =
  (n: number) =>
  ([x, y]) =>
    [x, y].every((value) => Math.round(value / 0.00045 + 0.2) % n === 0);

test("the scans that the others are made from are judged rightly", () => {
  expect(diagnoser.diagnose(sound).verdict).toBe("pass");
  expect(named(diagnoser.diagnose(leaky))).toEqual(defects);
});

test.each([
  ["a zero field", withValues(sound, (values) => values.map(() => 0)), /field is zero/],
  ["positions in metres", withPoints(sound, (point) => point.map((value) => value / 1000) as never), /different units/],
  ["positions in inches", withPoints(sound, (point) => point.map((value) => value / 25.4) as never), /different units/],
  ["positions in mil", withPoints(sound, (point) => point.map((value) => value / 0.0254) as never), /different units/],
  ["a scan beside the board", withPoints(sound, ([x, y, z]) => [x + 0.2, y, z]), /misses the board/],
  ["a scan inside the board", withPoints(sound, ([x, y]) => [x, y, 0.0003]), /not clear of one face/],
  ["a scan of E", withComponents(sound, ({ hx }) => ({ ex: hx })), /no tangential H/],
])("%s is refused", (_, scan, cause) => {
  expect(() => diagnoser.diagnose(scan)).toThrow(InputError);
  expect(() => diagnoser.diagnose(scan)).toThrow(cause);
});

const randomPhases = (values) =>
  Float64Array.from(
    Array.from({ length: values.length / 2 }, (_, i) => {
      const angle = 7 * random();
      return [...scaled(values.subarray(2 * i, 2 * i + 2), [Math.cos(angle), Math.sin(angle)])];
    }).flat(),
  );

test.each([
  ["swapped components", withComponents(leaky, ({ hx, hy }) => ({ hx: hy, hy: hx })), /Hx and Hy are swapped/],
  [
    "a flipped sign",
    withComponents(leaky, ({ hx, hy }) => ({ hx, hy: hy.map((v) => -v) })),
    /sign of hy against hx is flipped/,
  ],
  [
    "a dead channel",
    withComponents(leaky, ({ hx, hy }) => ({ hx, hy: hy.map(() => 1e-3 * gaussian(random)) })),
    /hy channel is dead/,
  ],
  ["a half turn", turnedScan(leaky, Math.PI, [0.015, 0.015, 0]), /turned half round/],
  ["a mirrored axis", withPoints(leaky, ([x, y, z]) => [0.015 - x, y, z]), /mirrored: the scanner's x/],
  ["the wrong sign of z", withPoints(leaky, ([x, y, z]) => [x, y, -z]), /z has the wrong sign/],
  [
    "a height 1 mm off",
    withPoints(leaky, ([x, y, z]) => [x, y, z - 0.001]),
    /about (0\.[89]\d?|1|1\.1) mm from the copper, not 1.9/,
  ],
])("%s is named, and the defect is still found", (_, scan, cause) => {
  const diagnosis = diagnoser.diagnose(scan);
  expect([named(diagnosis), diagnosis.warnings.join()]).toEqual([defects, expect.stringMatching(cause)]);
});

test("over feeds, a height that is 30 % off is noticed, and a probe that stood higher bars a pass", async () => {
  const { thickness } = corner.board;
  const scan = await scanOf(corner, "u02", "bench-front");
  const stated = (factor) =>
    diagnoser.diagnose(withPoints(scan, ([x, y, z]) => [x, y, thickness + factor * (z - thickness)]));
  const { verdict, warnings, height_mm } = stated(0.7);
  expect([verdict, warnings.join()]).toEqual(["inconclusive", expect.stringMatching(/seems to have been about/)]);
  expect(Math.abs(height_mm / (1000 * (scan.maps[0].points[2] - thickness)) - 1)).toBeLessThan(0.15);
  expect(stated(1.3).warnings.join()).toMatch(/as sharp as at a height of/);
  expect(stated(1).warnings.join()).not.toMatch(/as sharp as|seems to have been/);
});

test("an unlocked source is named, and the magnitudes still show the defect", async () => {
  expect(diagnoser.diagnose(withValues(leaky, randomPhases)).warnings.join()).toMatch(/one frequency and no phase/);
  const diagnosis = diagnoser.diagnose(withValues(await scanOf(corner, "u05", "bench"), randomPhases));
  expect([named(diagnosis), diagnosis.warnings.join()]).toEqual([defects, expect.stringMatching(/no real phase/)]);
});

test("the top face given as the bottom is named", () => {
  const { face, warnings } = diagnoser.diagnose(withPoints(front, ([x, y]) => [x, y, -0.0009]));
  expect([face, warnings.join()]).toEqual(["top", expect.stringMatching(/of the top face, but its z says the bottom/)]);
});

test("the bottom face given as the top is named, though the feeds' sources could explain it", () => {
  const diagnosis = diagnoser.diagnose(withPoints(leaky, ([x, y]) => [x, y, 0.0015]));
  expect([diagnosis.face, named(diagnosis)]).toEqual(["bottom", defects]);
  expect(diagnosis.warnings.join()).toMatch(/counted from the wrong side/);
});

test("a board that lies a probe's height out of place is followed", () => {
  const { placement, ...diagnosis } = diagnoser.diagnose(withPoints(leaky, ([x, y, z]) => [x + 0.0009, y, z]));
  expect(named(diagnosis)).toEqual(defects);
  expect(Math.abs(placement.x_mm - diagnoser.diagnose(leaky).placement.x_mm - 0.9)).toBeLessThan(0.2);
});

test.each([
  ["a constant field", withValues(sound, (values) => values.map(() => 0.3)), /noise or a constant/],
  ["noise alone", withValues(sound, (values) => values.map(() => gaussian(random))), /mostly noise/],
  ["a board 3 mm out of place", withPoints(sound, ([x, y, z]) => [x + 0.003, y - 0.003, z]), /explain/],
  ["a step of twice the right one", keepPoints(sound, onEvery(2)), /step is too coarse/],
])("%s is inconclusive", (_, scan, cause) => {
  const { verdict, warnings } = diagnoser.diagnose(scan);
  expect([verdict, warnings.join()]).toEqual(["inconclusive", expect.stringMatching(cause)]);
});

test("zeros, spikes, gaps, a lost row and clipped peaks are set aside, and the board still passes", () => {
  const [{ points, components }] = sound.maps;
  const at = (x, y) =>
    [...Array(points.length / 3).keys()].find((i) => Math.hypot(points[3 * i] - x, points[3 * i + 1] - y) < 0.00033);
  const [zero, spike, gap] = [at(0.006, 0.0014), at(0.0136, 0.008), at(0.008, 0.006)];
  const sizes = (values) =>
    Array.from({ length: values.length / 2 }, (_, i) => Math.hypot(values[2 * i], values[2 * i + 1]));
  const ceiling = [...sizes(components.hx), ...sizes(components.hy)].sort((a, b) => b - a)[25];
  const spoilt = withValues(sound, (values) =>
    values.map((value, i) => {
      const point = i >> 1;
      if (point === zero || points[3 * point + 1] === points[3 * gap + 1]) return 0;
      return (
        value * (point === spike ? 0.5 : Math.min(1, ceiling / Math.hypot(values[2 * point], values[2 * point + 1])))
      );
    }),
  );
  const { verdict, warnings, set_aside } = diagnoser.diagnose(spoilt);
  expect(verdict).toBe("pass");
  for (const cause of [/\d+ zero/, /\d+ spike/, /\d+ clipped/]) expect(warnings.join()).toMatch(cause);
  expect(set_aside).toContainEqual(
    expect.objectContaining({ x_mm: expect.closeTo(1000 * points[3 * spike], 2), cause: "spike" }),
  );
});

test("a scan of a part says what it covers, and passes once that part is named", async () => {
  const part = keepPoints(sound, ([, y]) => y < 0.007);
  const { verdict, warnings, vias } = diagnoser.diagnose(part);
  expect([verdict, warnings.join()]).toEqual(["inconclusive", expect.stringMatching(/covers part of the board/)]);
  expect(new Set(vias.filter(({ y_mm }) => y_mm >= 7).map(({ status }) => status))).toEqual(new Set(["untested"]));
  const named = (await createDiagnoser(corner.board, { area: [0, 0, 0.015, 0.005] })).diagnose(part);
  expect([named.verdict, named.warnings.join()]).toEqual([
    "pass",
    expect.stringMatching(/in the area that was asked for/),
  ]);
});
