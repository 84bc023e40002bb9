import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect } from "vitest";
import { InputError } from "../../src/runtime/errors.js";
import { packagePath } from "../../src/runtime/package.js";
import { sortedOrder } from "../../src/scan/order.js";
import { selectPoints } from "../../src/scan/select.js";

const root = mkdtempSync(join(tmpdir(), "nearscope-formats-"));
afterAll(() => rmSync(root, { recursive: true, force: true }));

export const fixture = (name) => packagePath("test", "formats", "fixtures", name);
export const fixtureText = (name) => readFileSync(fixture(name), "latin1");

/** A new folder with some files in it. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(root, "case-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (content, name = "scan.csv") => join(folderWith({ [name]: content }), name);

/** The message of the `InputError` that some work must end in. */
export async function refusal(work) {
  const error = await Promise.resolve()
    .then(() => (typeof work === "function" ? work() : work))
    .then(
      () => "no error",
      (thrown) => thrown,
    );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

export function expectClose(actual, expected, tolerance = 1e-8) {
  expect(actual).toHaveLength(expected.length);
  const worst = Math.max(...Array.from(expected, (value, i) => Math.abs(actual[i] - value)));
  expect(worst).toBeLessThanOrEqual(tolerance);
}

/** The made-up field in the fixtures: every component, point and frequency has a value of its own. */
export const sampleValue = (axis, x, y, hz) => [axis + 1 + x / 4 + hz / 1e10, y / 8 - axis - 0.5];

/** The fixtures' plane, x fastest, in mm. */
export const PLANE = [0, 2].flatMap((y) => [-1.5, 0, 1.5].map((x) => [x, y, 3]));

/** A map with its points sorted, x or φ running fastest. */
export function sorted(map) {
  const places = map.coordinates === "spherical" ? [0, 1, 2] : [2, 1, 0];
  return selectPoints(map, sortedOrder(places.map((place) => map.points.filter((_, i) => i % 3 === place))));
}

/** Checks that a scan is the fixtures' field on their plane. */
export function expectSample(scan, names, frequencies = [3e9, 3.4e9], plane = PLANE) {
  expect(scan.maps.map((map) => map.frequency)).toEqual(frequencies);
  expect(scan.hasPhase).toBe(true);
  for (const map of scan.maps.map(sorted)) {
    expectClose(
      map.points,
      plane.flat().map((mm) => mm / 1000),
      1e-11,
    );
    expect(Object.keys(map.components)).toEqual(names);
    for (const name of names) {
      expectClose(
        map.components[name],
        plane.flatMap(([x, y]) => sampleValue("xyz".indexOf(name[1]), x, y, map.frequency)),
      );
    }
  }
}
