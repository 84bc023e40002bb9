// Wire antennas solved by nec2c, which shares no code with nearscope.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Pattern } from "../../src/em/farfield/pattern.js";
import { boxAround } from "../../src/em/mesh/box.js";
import { rowsByPoint } from "../../src/em/sources/element.js";
import { SPEED_OF_LIGHT } from "../../src/numerics/constants.js";
import { type Complex, norm } from "../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import { DEGREE } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { plus, unit } from "../../src/numerics/vector3.js";
import { MAGNETIC } from "../../src/scan/dipoles.js";
import { predictedMap } from "../../src/scan/readings.js";
import type { Box, Component, PointSet, Scan } from "../../src/scan/scan.js";

/** A straight wire, in metres, with a source or a resistor at its middle. */
export interface Rod {
  readonly centre: Vector3;
  readonly along: Vector3;
  readonly length: number;
  readonly volts?: Complex;
  readonly ohms?: number;
}

export interface WireAntenna {
  readonly frequency: number;
  readonly rods: readonly Rod[];
}

const SEGMENTS = 9;
/** NEC2 takes light to travel this fast, so it is given the frequency that has our wavelength. */
const NEC_LIGHT = 299.8e6;

function endsOf({ centre, along, length }: Rod): number[] {
  return [-0.5, 0.5].flatMap((side) => plus(centre, unit(along), side * length));
}

export function extentOf({ rods }: WireAntenna): Box {
  return boxAround(Float64Array.from(rods.flatMap(endsOf)));
}

/** The lines that nec2c prints after the first that matches, cut into words. */
function solve({ frequency, rods }: WireAntenna, requests: readonly string[], heading: RegExp): string[][] {
  const wavelength = SPEED_OF_LIGHT / frequency;
  const middle = (SEGMENTS + 1) / 2;
  const cards = [
    "CE",
    ...rods.map(
      (rod, i) =>
        `GW ${i + 1} ${SEGMENTS} ${[...endsOf(rod), wavelength / 500].map((value) => value.toFixed(7)).join(" ")}`,
    ),
    "GE 0",
    ...rods.flatMap(({ ohms }, i) => (ohms ? [`LD 4 ${i + 1} ${middle} ${middle} ${ohms} 0`] : [])),
    `FR 0 1 0 0 ${(NEC_LIGHT / wavelength / 1e6).toFixed(6)} 0`,
    ...rods.flatMap(({ volts }, i) =>
      volts ? [`EX 0 ${i + 1} ${middle} 0 ${volts.map((part) => part.toFixed(6)).join(" ")}`] : [],
    ),
    ...requests,
    "EN\n",
  ];
  const folder = mkdtempSync(join(tmpdir(), "nearscope-nec-"));
  try {
    writeFileSync(join(folder, "in"), cards.join("\n"));
    execFileSync("nec2c", ["-i", "in", "-o", "out"], { cwd: folder });
    const text = readFileSync(join(folder, "out"), "utf8");
    const lines = text.slice(text.search(heading)).split("\n");
    return lines.filter((line) => /^\s*-?\d/.test(line)).map((line) => line.trim().split(/\s+/));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function phasor(words: readonly string[], at: number): Complex {
  const [size, angle] = [Number(words.at(at)), Number(words.at(at + 1)) * DEGREE];
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

/** The components are all of E or all of H. Noise is white and seeded. */
export function necScan(
  antenna: WireAntenna,
  points: PointSet,
  components: readonly Component[],
  snrDb = 300,
  seed = 1,
): Scan {
  const map = predictedMap(points, antenna.frequency, components, ({ positions, directions, kinds }) => {
    const stations = rowsByPoint(positions);
    const cards = stations.map(
      ({ point }) =>
        `${kinds[0] === MAGNETIC ? "NH" : "NE"} 0 1 1 1 ${point.map((value) => value.toFixed(8)).join(" ")} 0 0 0`,
    );
    const field = new Float64Array(2 * kinds.length);
    solve(antenna, cards, / NEAR /).forEach((words, station) => {
      for (const row of stations[station].rows) {
        for (let i = 0; i < 6; i++)
          field[2 * row + (i & 1)] += directions[3 * row + (i >> 1)] * phasor(words, 3 + (i & 6))[i & 1];
      }
    });
    const [random, noise] = [seededRandom(seed), (norm(field) / Math.sqrt(field.length)) * 10 ** (-snrDb / 20)];
    return field.map((part) => part + noise * gaussian(random));
  });
  return { maps: [map], hasPhase: true, warnings: [] };
}

/** On a 5° grid, with φ fastest. */
export function necPattern(antenna: WireAntenna): Pattern {
  const rows = solve(antenna, ["RP 0 37 72 1000 0 0 5 5"], /RADIATION PATTERNS/).sort(
    (a, b) => Number(a[0]) - Number(b[0]),
  );
  const [theta, phi] = [0, 1].map((column) => Float64Array.from(rows, (words) => Number(words[column]) * DEGREE));
  const [eTheta, ePhi] = [-4, -2].map((at) => Float64Array.from(rows.flatMap((words) => phasor(words, at))));
  return { frequency: antenna.frequency, theta, phi, eTheta, ePhi };
}
