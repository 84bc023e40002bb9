import { describe, expect, test } from "vitest";
import { beamOf } from "../../../src/em/farfield/beam.js";
import { ludwig3 } from "../../../src/em/farfield/polarisation.js";
import { radiationOf, sphereGrid } from "../../../src/em/farfield/radiation.js";
import { validRegion } from "../../../src/em/farfield/validity.js";
import { norm } from "../../../src/numerics/linalg/vector.js";
import { directionAt } from "../../../src/scan/coordinates.js";
import { selectPoints } from "../../../src/scan/select.js";
import { cube, FREQUENCY, gridPoints, plane, sphere, Z0 } from "../../support/antennas.js";

const DEGREE = Math.PI / 180;
const EVERYWHERE = { description: "", contains: () => true };
const ORIGIN = [0, 0, 0];

function radiation(sources) {
  const dipoles = {
    positions: Float64Array.from(sources.flatMap(({ at }) => at)),
    directions: Float64Array.from(
      sources.flatMap(({ along, magnetic }) => along.map((value) => (magnetic ? Z0 : 1) * value)),
    ),
    kinds: Uint8Array.from(sources, ({ magnetic }) => Number(magnetic === true)),
  };
  return radiationOf(
    { dipoles, moments: Float64Array.from(sources.flatMap(({ moment = [1, 0] }) => moment)) },
    FREQUENCY,
  );
}

const HUYGENS = [
  { at: ORIGIN, along: [0.8, 0.6, 0] },
  { at: ORIGIN, along: [-0.6, 0.8, 0], magnetic: true },
];

test("a Hertzian dipole has a directivity of 1.5, a 90° beam and no side lobe", () => {
  const beam = beamOf(radiation([{ at: [0.01, 0.02, 0], along: [0, 0, 1] }]), EVERYWHERE);
  expect(beam.directivity).toBeCloseTo(1.5, 6);
  expect(beam.theta / DEGREE).toBeCloseTo(90, 6);
  expect(beam.widths[0] / DEGREE).toBeCloseTo(90, 1);
  expect([beam.widths[1], beam.sideLobe, beam.ellipse.sense]).toEqual([null, null, "linear"]);
});

test("a Huygens source has a directivity of 3 and no cross-polar field by Ludwig's third definition", () => {
  const beam = beamOf(radiation(HUYGENS), EVERYWHERE);
  expect(beam.directivity).toBeCloseTo(3, 6);
  expect(beam.reference).toBeCloseTo(Math.atan2(0.6, 0.8), 5);
  const { co, cross } = ludwig3(beam.pattern, beam.axis, beam.reference);
  expect(norm(cross) / norm(co)).toBeLessThan(1e-5);
  expect(beamOf(radiation(HUYGENS), EVERYWHERE, 0).crossPolar).toBeCloseTo(0.36, 5);
});

test("a steered uniform line has the textbook's direction, width and side lobe", () => {
  const sine = Math.sin(12.3 * DEGREE);
  const line = Array.from({ length: 20 }, (_, i) => ({
    at: [0, 0, 0.05 * i],
    along: [0, 0, 1],
    moment: [Math.cos(Math.PI * i * sine), -Math.sin(Math.PI * i * sine)],
  }));
  const beam = beamOf(radiation(line), EVERYWHERE);
  expect(Math.abs(beam.theta / DEGREE - 77.7)).toBeLessThan(0.15);
  expect(Math.abs(beam.widths[0] / DEGREE - 0.0886 / Math.sqrt(1 - sine ** 2) / DEGREE)).toBeLessThan(0.1);
  expect(Math.abs(10 * Math.log10(beam.sideLobe) + 13.19 - 0.18)).toBeLessThan(0.15);
});

test.each([
  [-1, "right", 0],
  [1, "left", 0],
  [-0.5, "right", 6.02],
])("x + %dj·y along +z is %s-handed with an axial ratio of %d dB", (part, sense, ratio) => {
  const { ellipse } = beamOf(
    radiation([
      { at: ORIGIN, along: [1, 0, 0] },
      { at: ORIGIN, along: [0, 1, 0], moment: [0, part] },
    ]),
    EVERYWHERE,
  );
  expect(ellipse.sense).toBe(sense);
  expect(ellipse.axialRatio).toBeCloseTo(ratio, 2);
});

test("every φ of a pole gives one vector, and φ stops a step short of the seam", () => {
  const { theta, phi, eTheta, ePhi } = radiation([{ at: [0.03, 0.01, 0.02], along: [0.8, 0.6, 0] }]).pattern(
    sphereGrid(4),
  );
  expect([theta.length, phi[7] / DEGREE, theta.at(-1) / DEGREE]).toEqual([40, 315, 180]);
  for (const first of [0, 32]) {
    const alongX = (i) => eTheta[2 * i] * Math.cos(theta[i]) * Math.cos(phi[i]) - ePhi[2 * i] * Math.sin(phi[i]);
    for (let i = first; i < first + 8; i++) expect(alongX(i) / alongX(first)).toBeCloseTo(1, 8);
  }
});

describe("the valid region", () => {
  const APERTURE = { min: [-0.1, -0.1, 0], max: [0.1, 0.1, 0] };

  test("of a plane reaches atan((L − D)/2a), on the side that was scanned", () => {
    const region = validRegion(plane(11, 0.06, -0.15), APERTURE);
    expect(region.description).toBe("within 53° of -z");
    expect([53, 53.3, 150].map((angle) => region.contains(directionAt(Math.PI - angle * DEGREE, 0)))).toEqual([
      true,
      false,
      false,
    ]);
  });

  test("of a cylinder does likewise in elevation", () => {
    const points = gridPoints("cylindrical", 12, 11, (i, j) => [0.2, (i * Math.PI) / 6, 0.1 * j - 0.5]);
    expect(validRegion(points, { min: [0, 0, -0.1], max: [0, 0, 0.1] }).description).toBe("for theta from 27° to 153°");
  });

  test("of a partial sphere is its angle less asin(a/r)", () => {
    expect(validRegion(sphere(90, 1, 45), { min: [0, 0, -0.3], max: [0, 0, 0.3] }).description).toMatch(
      /^for theta from 0° to 7[2-5]°$/,
    );
  });

  test("of a whole sphere, or of scattered points on it, is everything", () => {
    const whole = { ...sphere(30, 1), components: {} };
    const some = selectPoints(
      whole,
      Array.from({ length: 150 }, (_, i) => (i * 673) % 1891),
    );
    expect([whole, some].map((set) => validRegion(set, cube(0.1)).description)).toEqual([
      "in every direction",
      "in every direction",
    ]);
  });
});
