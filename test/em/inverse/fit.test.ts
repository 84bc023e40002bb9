import { describe, expect, test } from "vitest";
import { radiationOf, sphereGrid } from "../../../src/em/farfield/radiation.js";
import { fitSources } from "../../../src/em/inverse/fit.js";
import { phaseRunsInward } from "../../../src/em/inverse/symptoms.js";
import { facetsOf } from "../../../src/em/mesh/mesh.js";
import { boxMesh } from "../../../src/em/mesh/shapes.js";
import { currentsOf } from "../../../src/em/sources/model.js";
import { errorDb, norm } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom, shuffled } from "../../../src/numerics/random.js";
import { cross, perpendiculars, plus } from "../../../src/numerics/vector3.js";
import { predictedMap, readingsOf } from "../../../src/scan/readings.js";
import { selectPoints } from "../../../src/scan/select.js";
import { refusal } from "../../formats/support.js";
import {
  allProbes,
  cube,
  FREQUENCY,
  fieldOf,
  gridPoints,
  hertzian,
  K,
  mapOf,
  patternPair,
  plane,
  sphere,
  vector,
} from "../../support/antennas.js";

const CENTRE = [0.01, -0.02, 0.005];
const BOX = cube(0.004, CENTRE);
const ELECTRIC = { at: plus(CENTRE, [0.002, -0.001, 0.001]), along: [0.6, 0, 0.8], moment: [0.3, -1] };
const MAGNETIC = { at: plus(CENTRE, [-0.002, 0.002, 0]), along: [0, 1, 0], moment: [-0.5, 0.4], magnetic: true };
const BOTH = [ELECTRIC, MAGNETIC];
const SPHERE = mapOf(BOTH, sphere(8, 0.2), ["etheta", "ephi"]);

const FLAT = { min: [-0.02, -0.01, 0], max: [0.02, 0.01, 0] };
const PAIR = [
  { at: [-0.015, 0.004, 0], along: [0, 1, 0] },
  { at: [0.012, -0.006, 0], along: [0.8, 0.6, 0], moment: [0, 0.7] },
];
const PLANE = mapOf(PAIR, plane(12, 0.025, 0.05), ["hx", "hy"]);
const ELSEWHERE = allProbes([
  [0.01, 0.03, 0.08],
  [-0.05, 0, 0.2],
]);

const farError = (sources, { model, coefficients }, keep) =>
  errorDb(...patternPair(sources, radiationOf(model.radiators(coefficients), FREQUENCY).pattern(sphereGrid(6)), keep));

describe("closed forms, in magnitude and phase", () => {
  test.each([
    ["an electric dipole from E", [ELECTRIC], ["etheta", "ephi"]],
    ["a magnetic dipole from H", [MAGNETIC], ["htheta", "hphi"]],
    ["both from one component of each", BOTH, ["etheta", "htheta"]],
  ])("%s, with points on the poles and both sides of the seam", (_, sources, components) => {
    const fit = fitSources(mapOf(sources, sphere(6, 0.2), components), BOX);
    expect(farError(sources, fit)).toBeLessThan(-70);
    expect(errorDb(fit.fieldAt(ELSEWHERE), fieldOf(sources, ELSEWHERE))).toBeLessThan(-70);
    expect(fit.warnings).toEqual([]);
  });

  test.each([
    { method: "rwg" },
    { method: "rwg-lcn" },
    { method: "lcn" },
    { method: "rwg", surface: "sphere" },
    { method: "rwg", surface: "ellipsoid", solver: "tsvd", rule: "l-curve" },
    { method: "rwg", surface: boxMesh(cube(0.015, CENTRE), 1) },
  ])("currents on a closed surface, case %#", (options) => {
    const fit = fitSources(SPHERE, BOX, options);
    expect(farError(BOTH, fit)).toBeLessThan(-55);
    expect(fit.chosen.residual).toBeLessThan(1e-3);
  });

  test.each(["plane", "disc"])("currents on an open %s", (surface) => {
    expect(farError(PAIR, fitSources(PLANE, FLAT, { method: "rwg", surface }), (theta) => theta < 1.1)).toBeLessThan(
      -40,
    );
  });

  test("forty scattered points at any height are enough for a small antenna", () => {
    const random = seededRandom(5);
    const points = gridPoints("cartesian", 40, 1, () => [
      0.3 * random() - 0.15,
      0.3 * random() - 0.15,
      0.05 + 0.05 * random(),
    ]);
    expect(
      errorDb(fitSources(mapOf(PAIR, points, ["ex", "ey"]), FLAT).fieldAt(ELSEWHERE), fieldOf(PAIR, ELSEWHERE)),
    ).toBeLessThan(-40);
  });
});

describe("Love's condition", () => {
  const options = { method: "rwg", surface: boxMesh(cube(0.03, CENTRE), 0.016) };
  const inside = allProbes(
    [
      [0.008, 0, 0],
      [0, -0.008, 0.006],
      [-0.006, 0.005, -0.008],
    ].map((offset) => plus(CENTRE, offset)),
  );
  const outside = allProbes([plus(CENTRE, [0.035, 0, 0]), plus(CENTRE, [0, -0.035, 0]), plus(CENTRE, [0, 0, 0.035])]);

  test("leaves no field inside, and makes the currents n × H and E × n", () => {
    const [love, free] = [true, false].map((wanted) => fitSources(SPHERE, BOX, { ...options, love: wanted }));
    const share = (fit) => norm(fit.fieldAt(inside)) / norm(fieldOf(BOTH, outside));
    expect(share(love)).toBeLessThan(0.05);
    expect(share(free)).toBeGreaterThan(0.5);
    expect(farError(BOTH, love)).toBeLessThan(-60);
    const { electric, magnetic } = currentsOf(love.model, love.coefficients);
    const truth = (readsH, sign) =>
      Float64Array.from(
        facetsOf(love.model.mesh).flatMap(({ centre, normal }) =>
          [
            [1, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
          ].flatMap((axis) => {
            const parts = BOTH.map((source) => hertzian(source, centre, cross(axis, normal), readsH));
            return [0, 1].map((part) => sign * (parts[0][part] + parts[1][part]));
          }),
        ),
      );
    expect(errorDb(electric, truth(true, 1))).toBeLessThan(-14);
    expect(errorDb(magnetic, truth(false, -1))).toBeLessThan(-14);
  });
});

describe.each(["dipoles", "rwg"])("the answer of %s", (method) => {
  const random = seededRandom(3);
  const noisy = (values) => values.map((value) => value + 0.02 * gaussian(random));
  const map = { ...PLANE, components: { hx: noisy(PLANE.components.hx), hy: noisy(PLANE.components.hy) } };
  const answer = (moved, box, place = (point) => point, turn = (direction) => direction) => {
    const each = (values, change) =>
      Float64Array.from(Array.from(ELSEWHERE.kinds, (_, i) => change(vector(values, i))).flat());
    const points = Float64Array.from(
      Array.from({ length: moved.points.length / 3 }, (_, i) => place(vector(moved.points, i))).flat(),
    );
    const probes = {
      ...ELSEWHERE,
      positions: each(ELSEWHERE.positions, place),
      directions: each(ELSEWHERE.directions, turn),
    };
    return fitSources({ ...moved, points }, { min: place(box.min), max: place(box.max) }, { method }).fieldAt(probes);
  };
  let reference: Float64Array | undefined;
  const change = (...problem) => {
    reference ??= answer(map, FLAT);
    return errorDb(answer(...problem), reference);
  };

  test("is the same after shuffling the rows", () => {
    expect(change(selectPoints(map, shuffled([...Array(144).keys()], random)), FLAT)).toBeLessThan(-100);
  });

  test("is the same after translating the problem", () => {
    expect(change(map, FLAT, (point) => plus(point, [3, -7, 0.4]))).toBeLessThan(-100);
  });

  test("is the same after rescaling it", () => {
    expect(
      change({ ...map, frequency: FREQUENCY * 30 }, FLAT, (point) => point.map((value) => value / 30)),
    ).toBeLessThan(-100);
  });

  test("is the same after rotating it, so that the scan faces +x", () => {
    const turn = ([x, y, z]) => [z, x, y];
    expect(
      change({ ...map, components: { hy: map.components.hx, hz: map.components.hy } }, FLAT, turn, turn),
    ).toBeLessThan(-100);
  });
});

test("a problem turned by any angle, with a new box around it, still has the closed form's field", () => {
  const [c, s] = [Math.cos(0.6), Math.sin(0.6)];
  const turn = ([x, y, z]) => [c * x + s * z, y, c * z - s * x];
  const sources = PAIR.map((source) => ({ ...source, at: turn(source.at), along: turn(source.along) }));
  const points = gridPoints("cartesian", 144, 1, (i) => turn(vector(PLANE.points, i)));
  const fit = fitSources(mapOf(sources, points, ["hx", "hy", "hz"]), {
    min: [-0.02 * c, -0.01, -0.02 * s],
    max: [0.02 * c, 0.01, 0.02 * s],
  });
  expect(errorDb(fit.fieldAt(ELSEWHERE), fieldOf(sources, ELSEWHERE))).toBeLessThan(-60);
});

test.each([
  ["loop", ["hx", "hy"]],
  ["dipole", ["ex", "ey"]],
])("a %s probe of finite size is corrected for", (kind, components) => {
  const size = 0.03;
  // Midpoint sums: over the loop's disc, or along the dipole under a triangular current.
  const samples = (axis) => {
    const [u, v] = perpendiculars(axis);
    return Array.from({ length: 48 }, (_, i) => {
      const [radius, angle, along] = [Math.sqrt(((i >> 3) + 0.5) / 6) / 2, (i * Math.PI) / 4, (i + 0.5) / 48 - 0.5];
      if (kind === "dipole")
        return { offset: axis.map((value) => value * along), weight: (1 - 2 * Math.abs(along)) / 24 };
      return {
        offset: u.map((value, c) => radius * (value * Math.cos(angle) + v[c] * Math.sin(angle))),
        weight: 1 / 48,
      };
    });
  };
  const map = predictedMap(PLANE, FREQUENCY, components, ({ positions, directions, kinds }) => {
    const read = new Float64Array(2 * kinds.length);
    kinds.forEach((_, row) => {
      for (const { offset, weight } of samples(vector(directions, row))) {
        for (const source of PAIR) {
          const [re, im] = hertzian(
            source,
            plus(vector(positions, row), offset, size),
            vector(directions, row),
            kind === "loop",
          );
          read.set([read[2 * row] + weight * re, read[2 * row + 1] + weight * im], 2 * row);
        }
      }
    });
    return read;
  });
  const error = (probeSize) =>
    errorDb(fitSources(map, FLAT, { probe: probeSize, adapt: false }).fieldAt(ELSEWHERE), fieldOf(PAIR, ELSEWHERE));
  expect(error(size)).toBeLessThan(-55);
  expect(error(0)).toBeGreaterThan(-40);
});

test("refitting is linear, and gives the fit back for the same readings", () => {
  const fit = fitSources(PLANE, FLAT);
  const tripled = fit.refit(readingsOf(PLANE).values.map((value) => 3 * value));
  expect(
    errorDb(
      tripled.map((value) => value / 3),
      fit.coefficients,
    ),
  ).toBeLessThan(-60);
});

test("a box that is too small is widened, with a warning", () => {
  const sources = [...PAIR, { at: [0.055, 0.03, 0], along: [1, 0, 0] }];
  const [fit, fixed] = [true, false].map((adapt) =>
    fitSources(mapOf(sources, PLANE, ["hx", "hy"]), { min: [-0.01, -0.005, 0], max: [0.01, 0.005, 0] }, { adapt }),
  );
  const error = ({ fieldAt }) => errorDb(fieldAt(ELSEWHERE), fieldOf(sources, ELSEWHERE));
  expect(fit.warnings.join()).toMatch(/outside the box.*`box: \{ min: \[-0\.0/);
  expect(error(fit)).toBeLessThan(error(fixed) - 6);
  expect(fit.chosen.residual).toBeLessThan(fixed.chosen.residual / 5);
});

describe("bad input", () => {
  const withValues = (change) => ({
    ...PLANE,
    components: { hx: PLANE.components.hx.map(change), hy: PLANE.components.hy.map(change) },
  });

  test.each(["dipoles", "rwg"])("exp(-jwt) data makes %s name the flag", (method) => {
    expect(
      fitSources(
        withValues((value, i) => (i & 1 ? -value : value)),
        FLAT,
        { method },
      ).warnings.join(),
    ).toContain("`conjugate`");
  });

  test("without a fit, a sphere about the device is not taken for exp(-jwt) data either way", () => {
    const { probes, values } = readingsOf(mapOf(BOTH, sphere(8, 0.2), ["etheta"]));
    for (const sign of [1, -1]) {
      expect(
        phaseRunsInward({ probes, values: values.map((value, i) => (i & 1 ? sign * value : value)) }, cube(0.03), K),
      ).toBe(false);
    }
  });

  test.each([
    [/zero at every point/, withValues(() => 0), FLAT, {}],
    [/scan point .* inside the source box/, PLANE, cube(0.06), {}],
    [/requested point \(0,0,0\)/, PLANE, FLAT, { targets: new Float64Array(3) }],
    [
      /inside the source surface/,
      PLANE,
      { min: [-0.1, -0.1, 0], max: [0.1, 0.1, 0] },
      { method: "rwg", surface: "sphere" },
    ],
    [/unknowns, and memory allows/, PLANE, { min: [-40, -40, 0], max: [40, 40, 0] }, {}],
    [/unknowns, and memory allows/, PLANE, FLAT, { method: "rwg", edge: 1e-5 }],
  ])("is refused: %s", async (message, map, box, options) => {
    expect(await refusal(() => fitSources(map, box, options))).toMatch(message);
  });
});
