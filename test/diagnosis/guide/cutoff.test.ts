import { expect, test } from "vitest";
import { wallsOf } from "../../../src/diagnosis/guide/cutoff.js";
import { readBoard } from "../../../src/formats/board/read.js";
import { SPEED_OF_LIGHT } from "../../../src/numerics/constants.js";
import { packagePath } from "../../../src/runtime/package.js";
import { coplanarLine, guide, stitchedGuide, vias } from "./boards.js";

/** From Deslandes and Wu's width of the equivalent solid guide. */
const cutoffOf = (width, diameter, pitch, permittivity) =>
  SPEED_OF_LIGHT / (2 * (width - diameter ** 2 / (0.95 * pitch)) * Math.sqrt(permittivity));

test("the cut-off is read from the vias", () => {
  const { cutoff, pitch } = wallsOf(guide);
  expect(pitch).toBeCloseTo(0.0015, 9);
  expect((cutoff ?? 0) / cutoffOf(0.021, 0.001, 0.0015, 4)).toBeCloseTo(1, 6);
});

test.each([0.0012, 0.0034])("stitching at a pitch of %f m has no say", (stitching) => {
  const { cutoff, pitch } = wallsOf(stitchedGuide({ length: 0.2, width: 0.15, stitching }));
  expect(pitch).toBeCloseTo(0.0008, 9);
  expect((cutoff ?? 0) / cutoffOf(0.012, 0.00025, 0.0008, 3.66)).toBeCloseTo(1, 6);
});

test("of two guides, the driven one is read, though the other has more vias", () => {
  const board = stitchedGuide({ length: 0.04, width: 0.08 });
  const other = [0.06, 0.067].flatMap((y) => vias(75, (i) => [0.0005 * (i + 1), y], 0.00025));
  const { cutoff } = wallsOf({ ...board, vias: [...other, ...board.vias] });
  expect((cutoff ?? 0) / cutoffOf(0.012, 0.00025, 0.0008, 3.66)).toBeCloseTo(1, 6);
});

test.each([
  ["filter", 3.4e9],
  ["post-filter", 5.8e9],
  ["iris-filter", 5e9],
])("the cut-off of the %s lies below its band", async (name, scanned) => {
  const { cutoff } = wallsOf(await readBoard(packagePath("datasets", "boards", name, "board.json")));
  expect(cutoff).toBeLessThan(scanned);
  expect(cutoff).toBeGreaterThan(scanned / 2);
});

test("a fenced line, a single row and a repeated via have no cut-off", () => {
  expect(wallsOf(coplanarLine).cutoff).toBeNull();
  for (const few of [guide.vias.slice(0, 5), guide.vias.slice(0, 1), [guide.vias[0], guide.vias[0], guide.vias[1]]]) {
    expect(wallsOf({ ...guide, vias: few })).toMatchObject({ cutoff: null, diameter: 0.001 });
  }
});
