import { expect, test } from "vitest";
import { patternOn, radiationOf, sphereGrid } from "../../../src/em/farfield/radiation.js";
import { fitSources } from "../../../src/em/inverse/fit.js";
import { iterativeInverse } from "../../../src/em/inverse/inverse.js";
import { sensorsOf } from "../../../src/em/inverse/sensors.js";
import { fitProbe, fromPrincipalPlanes } from "../../../src/em/probe/fit-probe.js";
import { aimOf, responseOf } from "../../../src/em/probe/probe.js";
import { waveguideProbe, waveguideSize } from "../../../src/em/probe/waveguide.js";
import { errorDb } from "../../../src/numerics/linalg/vector.js";
import { predictedMap, readingsOf } from "../../../src/scan/readings.js";
import { refusal } from "../../formats/support.js";
import { cube, FREQUENCY, gridPoints, hertzian, K, patternPair, plane, vector } from "../../support/antennas.js";

const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const patternFrom = (values, blank) => ({
  ...blank,
  eTheta: values.filter((_, i) => i % 4 < 2),
  ePhi: values.filter((_, i) => i % 4 >= 2),
});
const BLANK_FIELD = { eTheta: new Float64Array(1368), ePhi: new Float64Array(1368) };
const BLANK = patternOn(sphereGrid(18), FREQUENCY, BLANK_FIELD);

// No symmetry hides a wrong handedness. Its boresight response along x is 1: 0.5 + 0.5·j·exp(−jπ/2).
const PROBE = [
  { at: [0, 0.02, 0], along: [1, 0.3, 0], moment: [0.5, 0] },
  { at: [0.01, -0.01, -0.025], along: [1, 0, 0.2], moment: [0, 0.5] },
];
const { probe, misfit } = fitProbe(patternFrom(patternPair(PROBE, BLANK)[1], BLANK));
const ANTENNA = [
  { at: [0.01, 0, 0], along: [0, 1, 0] },
  { at: [-0.01, 0.01, 0.01], along: [0.8, 0, 0.6], moment: [0, 0.7] },
];
const BOX = cube(0.012);

/** The reaction of the probe's dipoles with the closed-form field, with the probe looking along `facing(point)`. */
function probed(points, components, facing) {
  return predictedMap(points, FREQUENCY, components, ({ positions, directions, kinds }) =>
    Float64Array.from(
      Array.from(kinds).flatMap((_, row) => {
        const [point, x] = [vector(positions, row), vector(directions, row)];
        const z = facing(point).map((part, _, all) => part / Math.hypot(...all));
        const turned = (own) =>
          [0, 1, 2].map((axis) => own[0] * x[axis] + own[1] * cross(z, x)[axis] + own[2] * z[axis]);
        const terms = PROBE.flatMap(({ at, along, moment: [a, b] }) =>
          ANTENNA.map((source) => {
            const [re, im] = hertzian(
              source,
              turned(at).map((part, axis) => part + point[axis]),
              turned(along),
              false,
            );
            return [a * re - b * im, a * im + b * re];
          }),
        );
        return [0, 1].map((part) => terms.reduce((total, term) => total + term[part], 0));
      }),
    ),
  );
}
const farError = (model, coefficients, keep) =>
  errorDb(...patternPair(ANTENNA, radiationOf(model.radiators(coefficients), FREQUENCY).pattern(sphereGrid(9)), keep));

test("a probe of two dipoles is found from its pattern", () => {
  expect(misfit).toBeLessThan(2e-3);
  expect(probe.length).toBeLessThan(9);
});

test.each([
  ["a plane below the device", plane(11, 0.04, -0.15), ["ex", "ey"], () => [0, 0, 1], (theta) => theta > 2.2],
  [
    "a cylinder",
    gridPoints("cylindrical", 10, 11, (i, j) => [0.15, (i * Math.PI) / 5, 0.04 * (j - 5)]),
    ["ez", "ephi"],
    ([x, y]) => [-x, -y, 0],
    (theta) => Math.sin(theta) > 0.7,
  ],
  [
    "scattered points",
    gridPoints("spherical", 90, 1, (i) => [0.2 + 0.03 * Math.sin(i * i), Math.acos(1 - (2 * i + 1) / 90), 2.4 * i]),
    ["etheta", "ephi"],
    (point) => point.map((part) => -part),
    undefined,
  ],
])("the probe is taken out of %s, with nothing fitted", (_, points, components, facing, keep) => {
  const map = probed(points, components, facing);
  const [corrected, ignored] = [{ probe, aim: aimOf(map, BOX) }, 0].map((model) =>
    fitSources(map, BOX, { probe: model, adapt: false }),
  );
  expect(farError(corrected.model, corrected.coefficients, keep)).toBeLessThan(-45);
  expect(farError(ignored.model, ignored.coefficients, keep)).toBeGreaterThan(-20);
});

test("the fast operators take it out too", () => {
  const map = probed(plane(11, 0.04, 0.15), ["ex", "ey"], () => [0, 0, -1]);
  const [{ probes, values }, { model }] = [readingsOf(map), fitSources(map, BOX, { adapt: false })];
  const { coefficients } = iterativeInverse(model, sensorsOf(probes, { probe, aim: aimOf(map, BOX) })).solve(values);
  expect(farError(model, coefficients, (theta) => theta < 0.9)).toBeLessThan(-45);
});

test("an open waveguide has the closed-form pattern of its aperture, and a fit of that pattern agrees", () => {
  const [a, b] = [0.07214, 0.03404];
  const ratio = Math.sqrt(1 - (Math.PI / (K * a)) ** 2);
  const directions = Array.from(BLANK.theta, (theta, i) => ({ theta, phi: BLANK.phi[i] }));
  const truth = Float64Array.from(
    directions.flatMap(({ theta, phi }) => {
      const [u, v] = [(K * b * Math.sin(theta) * Math.cos(phi)) / 2, (K * a * Math.sin(theta) * Math.sin(phi)) / 2];
      const shape = ((Math.sin(u) / u || 1) * Math.cos(v)) / (1 - ((2 * v) / Math.PI) ** 2) / (1 + ratio);
      return [
        shape * Math.cos(phi) * (1 + ratio * Math.cos(theta)),
        0,
        -shape * Math.sin(phi) * (Math.cos(theta) + ratio),
        0,
      ];
    }),
  );
  const ahead = directions.filter(({ theta }) => theta < 1.5);
  for (const each of [waveguideProbe("WR284", FREQUENCY), fitProbe(patternFrom(truth, BLANK)).probe])
    expect(errorDb(responseOf(each, K, ahead), truth.subarray(0, 4 * ahead.length))).toBeLessThan(-50);
});

test("two cuts give the whole pattern of a round probe", () => {
  const round = [PROBE[0], PROBE[1]].map((dipole) => ({ ...dipole, at: [0, 0, dipole.at[2]], along: [1, 0, 0] }));
  const grid = { thetas: sphereGrid(18).thetas, phis: Float64Array.of(0, Math.PI / 4, Math.PI / 2) };
  const cuts = patternOn(grid, FREQUENCY, BLANK_FIELD);
  const filled = fromPrincipalPlanes(patternFrom(patternPair(round, cuts)[1], cuts));
  expect(filled.theta).toHaveLength(19 * 24);
  expect(errorDb(...patternPair(round, filled))).toBeLessThan(-200);
  expect(fromPrincipalPlanes(BLANK)).toBeUndefined();
});

test("waveguides go by name or size, and a probe that cannot be right is refused", async () => {
  for (const name of ["wr-90", "10.16x22.86"])
    expect(waveguideSize(name).map((side) => side.toFixed(5))).toEqual(["0.02286", "0.01016"]);
  expect(await refusal(() => waveguideSize("WR91"))).toMatch(/not a known waveguide/);
  expect(await refusal(() => waveguideProbe("WR90", 3e9))).toMatch(/from 6.56 GHz to 13.1 GHz/);
  const upright = patternFrom(patternPair([{ at: [0, 0, 0], along: [0, 0, 1] }], BLANK)[1], BLANK);
  expect(await refusal(() => fitProbe(upright))).toMatch(/no field along \+z/);
  const map = probed(plane(3, 0.04, 0.15), ["ex"], () => [0, 0, -1]);
  const normal = { ...map, components: { ez: map.components.ex } };
  expect(await refusal(() => fitSources(normal, BOX, { probe: { probe, aim: aimOf(normal, BOX) } }))).toMatch(
    /own boresight/,
  );
});
