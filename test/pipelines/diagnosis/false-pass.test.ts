import { expect, test } from "vitest";
import { createDiagnoser } from "../../../pipelines/diagnosis/diagnoser.js";
import { simulateScan } from "../../../pipelines/plan/simulate.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { InputError } from "../../../src/runtime/errors.js";
import { design, keepPoints, scanOf, withMaps, withPoints, withValues } from "../../support/designs.js";

const line = await design("line");
const diagnoser = await createDiagnoser(line.board);
const middleOf = (scan) => ({ ...scan, maps: scan.maps.slice(1, 2) });
const [sound, front] = [middleOf(await scanOf(line, "u02")), middleOf(await scanOf(line, "u02", "front"))];
const other = async (name: string) => middleOf(await scanOf(await design(name), "u02"));
const random = seededRandom(2);
const onEvery =
  (n: number) =>
  ([x, y]) =>
    Math.round(x / 0.0015) % n === 0 && Math.round(y / 0.0015) % n === 0;

test("the scan that the others are made from passes", () => {
  expect(diagnoser.diagnose(sound).verdict).toBe("pass");
});

test.each([
  ["a zero field", withValues(sound, (values) => values.map(() => 0)), /field is zero/],
  ["positions in metres", withPoints(sound, (point) => point.map((value) => value / 1000) as never), /different units/],
  ["positions in inches", withPoints(sound, (point) => point.map((value) => value / 25.4) as never), /different units/],
  ["positions in mil", withPoints(sound, (point) => point.map((value) => value / 0.0254) as never), /different units/],
  ["a scan beside the board", withPoints(sound, ([x, y, z]) => [x + 0.2, y, z]), /misses the board/],
  ["a scan inside the board", withPoints(sound, ([x, y]) => [x, y, 0.001]), /not clear of one face/],
  ["a scan of E", withMaps(sound, (map) => ({ ...map, components: { ex: map.components.hx } })), /no tangential H/],
  ["a scan without phase", { ...sound, hasPhase: false }, /phase/],
])("%s is refused", (_, scan, cause) => {
  expect(() => diagnoser.diagnose(scan)).toThrow(InputError);
  expect(() => diagnoser.diagnose(scan)).toThrow(cause);
});

test.each([
  ["a constant field", withValues(sound, (values) => values.map(() => 0.3)), /may be constant/],
  ["noise alone", withValues(sound, (values) => values.map(() => gaussian(random))), /mostly noise/],
  ["the top face given as the bottom", withPoints(front, ([x, y]) => [x, y, -0.003]), /other face/],
  ["the bottom face given as the top", withPoints(sound, ([x, y]) => [x, y, 0.0045]), /other face/],
  ["a narrower design's scan", await other("iris-filter"), /another design/],
  ["a wider design's scan", await other("coupler"), /another design/],
  ["a board 3 mm out of place", withPoints(sound, ([x, y, z]) => [x + 0.002, y - 0.002, z]), /--register/],
  ["a step of twice the right one", keepPoints(sound, onEvery(2)), /step is too coarse/],
  ["a step of four times the right one", keepPoints(sound, onEvery(4)), /step is too coarse/],
  [
    "a probe 15 mm high",
    simulateScan(line.board, { heightMm: 15, stepMm: 3, frequencies: [3.4e9] }),
    /probe (is )?too high/,
  ],
  ["a probe lower than its z says", withPoints(sound, ([x, y]) => [x, y, -0.012]), /another height/],
])("%s is inconclusive", (_, scan, cause) => {
  const { verdict, warnings } = diagnoser.diagnose(scan);
  expect([verdict, warnings.join()]).toEqual(["inconclusive", expect.stringMatching(cause)]);
});

test("the vias that a scan misses are untested", () => {
  const { verdict, warnings, vias } = diagnoser.diagnose(keepPoints(sound, ([x]) => x < 0.062));
  expect([verdict, warnings.join()]).toEqual(["inconclusive", expect.stringMatching(/misses part of the board/)]);
  expect(new Set(vias.filter(({ x_mm }) => x_mm >= 62).map(({ status }) => status))).toEqual(new Set(["untested"]));
  expect(vias.find(({ id }) => id === "V7")?.status).toBe("sound");
});
