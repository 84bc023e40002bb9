import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkElements } from "../../../pipelines/elements/elements.js";
import { readAntenna } from "../../../src/formats/antenna.js";
import { readScan } from "../../../src/formats/scan/read.js";
import { times } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { selectPoints } from "../../../src/scan/select.js";
import { refusal } from "../../formats/support.js";
import { antennaFile, FREQUENCY, mapOf, plane, scanOf } from "../../support/antennas.js";

const faultsOf = ({ elements }) =>
  elements.filter(({ status }) => status === "faulty").map(({ id, fault }) => `${id} ${fault}`);

describe("the NEC2 array, with its mutual coupling", () => {
  const antenna = readAntenna(antennaFile("array", "antenna.json"));
  /** Two halves of a scan have their own noise, so one is a sound scan against the other. */
  const half = async (name, parity) => {
    const [map] = (await readScan(antennaFile("array", `${name}.csv.gz`))).maps;
    const central = (i) => Math.max(Math.abs(map.points[3 * i]), Math.abs(map.points[3 * i + 1])) < 0.14;
    return scanOf(
      selectPoints(
        map,
        [...Array(1600).keys()].filter((i) => central(i) && (i + Math.floor(i / 40)) % 2 === parity),
      ),
    );
  };

  test("has exactly its dead elements named", async () => {
    const { dead } = JSON.parse(readFileSync(antennaFile("array", "labels.json"), "utf8"));
    expect(faultsOf(checkElements(await half("plane-faulty", 0), await half("plane", 0), antenna))).toEqual(
      dead.map((id) => `${id} dead`),
    );
  });

  test("has none named on a sound scan at other points", async () => {
    const result = checkElements(await half("plane", 1), await half("plane", 0), antenna);
    expect([faultsOf(result), result.warnings]).toEqual([[], []]);
  });
});

describe("an array of Hertzian dipoles", () => {
  const elements = Array.from({ length: 12 }, (_, i) => ({
    id: `E${i}`,
    x: 0.06 * (i % 4) - 0.09,
    y: 0.06 * Math.floor(i / 4) - 0.06,
  }));
  const antenna = { extent: { min: [-0.09, -0.06, 0], max: [0.09, 0.06, 0] }, elements };
  const polar = (size, degrees) => [
    size * Math.cos((degrees * Math.PI) / 180),
    size * Math.sin((degrees * Math.PI) / 180),
  ];
  const scanWith = (gainOf, overall = [1, 0], frequency = FREQUENCY) => {
    const sources = elements.map(({ x, y }, i) => ({
      at: [x, y, 0],
      along: [0.6, 0.8, 0],
      moment: times(overall, times(polar(1, 900 * x), gainOf(i) ?? [1, 0])),
    }));
    const map = mapOf(sources, plane(12, 0.04, 0.1), ["hx"], frequency);
    const random = seededRandom(1 + Math.round(overall[1]));
    return scanOf({ ...map, components: { hx: map.components.hx.map((value) => value + 0.3 * gaussian(random)) } });
  };
  const golden = scanWith(() => undefined);
  const faulty = scanWith((i) => ({ 0: [0, 0], 6: polar(1, -40), 11: polar(0.5, 0) })[i], polar(3, 140));

  test("gives each element's gain and phase, whatever the scan's own", () => {
    const result = checkElements(faulty, golden, antenna);
    expect(faultsOf(result)).toEqual(["E0 dead", "E6 phase", "E11 gain"]);
    for (const [i, decibels, degrees] of [
      [6, 0, -40],
      [11, -6.02, 0],
      [5, 0, 0],
    ]) {
      expect(Math.abs(result.elements[i].gain_db - decibels)).toBeLessThan(0.4);
      expect(Math.abs(result.elements[i].phase_deg - degrees)).toBeLessThan(3);
    }
  });

  test("follows the tolerances, and finds nothing in the golden scan itself", () => {
    expect(faultsOf(checkElements(faulty, golden, antenna, { toleranceDb: 8, toleranceDeg: 60 }))).toEqual(["E0 dead"]);
    expect(faultsOf(checkElements(golden, golden, antenna))).toEqual([]);
  });

  const moved = elements.map((element) => ({ ...element, x: element.x + 0.3 }));
  test.each([
    [/differ at most elements/, scanWith((i) => polar(1, 77 * i * i)), antenna],
    [/golden scan has no data at/, scanWith(() => undefined, [1, 0], 4e9), antenna],
    [/without phase/, { ...golden, hasPhase: false }, antenna],
    [/outside the antenna's extent/, golden, { ...antenna, elements: moved }],
    [
      /too close to tell apart/,
      golden,
      { ...antenna, elements: elements.map(({ id, x, y }) => ({ id, x: x / 1000, y: y / 1000 })) },
    ],
    [/unexplained/, golden, { extent: { min: [0.21, -0.06, 0], max: [0.39, 0.06, 0] }, elements: moved }],
    [/has 9 readings/, scanOf(selectPoints(golden.maps[0], [...Array(9).keys()])), antenna],
  ])("refuses: %s", async (message, scan, described) => {
    expect(await refusal(() => checkElements(scan, golden, described))).toMatch(message);
  });
});
