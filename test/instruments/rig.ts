import { expect } from "vitest";
import { measureScan } from "../../pipelines/scan/scan.js";
import { readScan } from "../../src/formats/scan/read.js";
import { axisPositions, pointSetAt } from "../../src/sampling/axes.js";
import { benchTop } from "../pipelines/batch/bench-top.js";
import { analyser, fieldAt, grbl, marlin, newTable, onSocket } from "./mocks.js";

export const POINTS = [
  [10, 10, 3],
  [12, 10, 3],
  [14, 10, 3],
  [44, 30, 3],
  [44, 32, 3],
];

/** A machine and an analyser on loopback, and a call that scans with them. */
export async function rig({
  motion = "grbl",
  family = "pna",
  machine,
  vna,
  serve = onSocket,
  start,
  points = POINTS,
} = {}) {
  const [table, top, warnings] = [newTable(start), benchTop(), []];
  const options = {
    motion: `${motion}:${await serve({ grbl, marlin }[motion](table, machine))}`,
    analyser: `${family}:${await onSocket(analyser(table, family, vna))}`,
    points: pointSetAt("cartesian", points),
    frequencies: [3e9],
    components: ["hx"],
    out: top.path("scan.csv"),
    yes: true,
    dwell: 0,
    onWarning: (warning) => warnings.push(warning),
  };
  return { table, top, warnings, options, scan: (more) => measureScan({ ...options, ...more }) };
}

/** Checks that the file has so many points, each with the value of its own position and frequency. */
export async function expectPlaced(path, count, frequencies = [3e9], onMachine = (position) => position) {
  const { maps, hasPhase } = await readScan(path);
  expect(maps.map(({ frequency }) => frequency)).toEqual(frequencies);
  for (const map of maps) {
    const values = axisPositions(map).map((position) => fieldAt(onMachine(position), map.frequency));
    const expected = values.flatMap((value) => (hasPhase ? value : [Math.hypot(...value), 0]));
    expect(values).toHaveLength(count);
    expect([...map.components.hx]).toEqual(expected.map((value) => expect.closeTo(value, 9)));
  }
}
