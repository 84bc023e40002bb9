import { sum } from "d3-array";
import { expect, test } from "vitest";
import { hologram } from "../../../src/em/farfield/hologram.js";
import { radiationOf, sphereGrid } from "../../../src/em/farfield/radiation.js";
import { fitModes } from "../../../src/em/inverse/mode-fit.js";
import { modeField, modeRadiation } from "../../../src/em/modes/modes.js";
import { resampledRadiation } from "../../../src/em/modes/resampled.js";
import { errorDb, norm } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { readingsOf } from "../../../src/scan/readings.js";
import { selectPoints } from "../../../src/scan/select.js";
import {
  allProbes,
  cube,
  FREQUENCY,
  fieldOf,
  gridPoints,
  K,
  mapOf,
  patternPair,
  sphere,
  Z0,
} from "../../support/antennas.js";

const SOURCES = [
  { at: [0.03, -0.02, 0.01], along: [0.6, 0, 0.8] },
  { at: [-0.02, 0.01, -0.03], along: [0, 1, 0], moment: [0.3, -0.8], magnetic: true },
];
const E = ["etheta", "ephi"];
const farError = (fit, sources = SOURCES) =>
  errorDb(...patternPair(sources, modeRadiation(fit.modes).pattern(sphereGrid(9))));

test.each([
  ["poles and a repeated seam", sphere(15, 0.25), E],
  [
    "H on rings between the poles",
    gridPoints("spherical", 25, 14, (i, j) => [0.25, ((j + 0.5) * Math.PI) / 14, 0.1 + (2 * i * Math.PI) / 25]),
    ["htheta", "hphi"],
  ],
  [
    "cuts through the poles",
    gridPoints("spherical", 14, 29, (i, j) => [0.25, ((j - 14) * Math.PI) / 14, (i * Math.PI) / 14]),
    E,
  ],
])("the waves of a sphere with %s give the closed form's far and near field", (_, points, components) => {
  const map = mapOf(SOURCES, points, components);
  const fit = fitModes(map);
  expect(farError(fit)).toBeLessThan(-75);
  const probes = allProbes([
    [0.1, 0.2, -0.3],
    [0, 0, 0.4],
    [0, 0, -0.22],
  ]);
  expect(errorDb(modeField(fit.modes, probes), fieldOf(SOURCES, probes))).toBeLessThan(-70);
  expect(norm(fit.residual()) / norm(readingsOf(map).values)).toBeLessThan(1e-4);
});

test("a Hertzian dipole at the origin is one wave, with the textbook's power", () => {
  const { modes, expansion } = fitModes(mapOf([{ at: [0, 0, 0], along: [0, 0, 1] }], sphere(6, 0.2), E));
  expect(modes.degree).toBe(1);
  expect(sum(expansion.power) / ((Z0 * K * K) / (12 * Math.PI))).toBeCloseTo(1, 8);
});

test("the filter takes out most of a reflection from outside the box", () => {
  const antenna = [{ at: [0, 0, 0.005], along: [1, 0, 0] }];
  const map = mapOf([...antenna, { at: [0.15, 0.1, 0.1], along: [0, 1, 0], moment: [0.1, 0] }], sphere(26, 0.6), E);
  const [kept, filtered] = [false, true].map((filter) => fitModes(map, { box: cube(0.005), filter }));
  expect(kept.beyond).toBeGreaterThan(0.008);
  expect(farError(kept, antenna)).toBeGreaterThan(-21);
  expect(farError(filtered, antenna)).toBeLessThan(-30);
});

test("the stated error follows the noise, and a coarse grid is called aliased", () => {
  const [map, random] = [mapOf(SOURCES, sphere(15, 0.25), E), seededRandom(3)];
  const size = norm(map.components.etheta) / 3000;
  const noisy = Object.fromEntries(
    E.map((name) => [name, map.components[name].map((v) => v + size * gaussian(random))]),
  );
  const fit = fitModes({ ...map, components: noisy });
  expect(Math.abs(20 * Math.log10(fit.error) - farError(fit))).toBeLessThan(4);
  expect([fit.aliased, fitModes(mapOf(SOURCES, sphere(4, 0.25), E)).aliased]).toEqual([false, true]);
});

test("part of a sphere, a gap or one component is left to the sources", () => {
  const map = mapOf(SOURCES, sphere(8, 0.25), E);
  const others = [
    mapOf(SOURCES, sphere(8, 0.25, 5), E),
    selectPoints(
      map,
      [...Array(153).keys()].filter((i) => i !== 40),
    ),
    mapOf(SOURCES, sphere(8, 0.25), ["etheta"]),
  ];
  expect(others.map((each) => fitModes(each))).toEqual([undefined, undefined, undefined]);
});

const radiatorsOf = (sources) => ({
  dipoles: {
    positions: Float64Array.from(sources.flatMap(({ at }) => at)),
    directions: Float64Array.from(sources.flatMap(({ along }) => along)),
    kinds: new Uint8Array(sources.length),
  },
  moments: Float64Array.from(sources.flatMap(({ moment }) => moment)),
});

test("many dipoles far from the origin keep their pattern when it is resampled", () => {
  const random = seededRandom(1);
  const draw = (count, size, shift = 0) => Array.from({ length: count }, () => shift + size * random());
  const sources = Array.from({ length: 1000 }, () => ({
    at: draw(3, 0.2, 1),
    along: draw(3, 1),
    moment: draw(2, 2, -1),
  }));
  const pattern = resampledRadiation(radiatorsOf(sources), FREQUENCY).pattern(sphereGrid(4));
  expect(errorDb(...patternPair(sources, pattern))).toBeLessThan(-95);
});

test("the hologram of a wide, smooth aperture is its field", () => {
  const sources = Array.from({ length: 225 }, (_, n) => {
    const [x, y] = [0.04 * ((n % 15) - 7), 0.04 * (Math.floor(n / 15) - 7)];
    const size = Math.exp(-(x * x + y * y) / 0.012);
    return { at: [x + 0.05, y, 0], along: [0, 1, 0], moment: [size * Math.cos(9 * y), size * Math.sin(9 * y)] };
  });
  const rulers = [
    { origin: 0.02, step: 0.08, count: 2 },
    { origin: 0.03, step: 0, count: 1 },
  ];
  const component = hologram(
    radiationOf(radiatorsOf(sources), FREQUENCY),
    { axes: [0, 1, 2], rulers, height: 0.06 },
    1,
  );
  for (const [kind, along] of [
    [0, 1],
    [1, 0],
  ]) {
    const directions = Float64Array.from({ length: 6 }, (_, i) => Number(i % 3 === along));
    const probes = {
      positions: Float64Array.of(0.02, 0.03, 0.06, 0.1, 0.03, 0.06),
      directions,
      kinds: Uint8Array.of(kind, kind),
    };
    expect(errorDb(component(kind, along), fieldOf(sources, probes))).toBeLessThan(-35);
  }
});
