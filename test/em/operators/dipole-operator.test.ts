import { describe, expect, it } from "vitest";
import { dipoleField } from "../../../src/em/operators/dipole-matrix.js";
import { dipoleOperator, fastField } from "../../../src/em/operators/dipole-operator.js";
import { planMultipole } from "../../../src/em/operators/multipole-operator.js";
import { planConvolution } from "../../../src/em/operators/planar.js";
import { innerProduct, norm } from "../../../src/numerics/linalg/vector.js";
import { seededRandom } from "../../../src/numerics/random.js";
import { ELECTRIC, MAGNETIC } from "../../../src/scan/dipoles.js";
import { inBox, onLattice, onSphere, scattered } from "../../numerics/kernels/support.js";
import { randomVector, relativeError } from "../../numerics/linalg/support.js";

/** Lengths are in wavelengths. */
const k = 2 * Math.PI;

/** Every `stride`-th item of an array with `width` numbers an item. */
const thinned = (array, width, stride) => array.filter((_, i) => Math.floor(i / width) % stride === 0);

function errorAgainstSum(readings, probes, sources, moments) {
  const stride = Math.ceil(probes.kinds.length / 300);
  const some = Object.fromEntries(
    Object.entries(probes).map(([name, array]) => [name, thinned(array, name === "kinds" ? 1 : 3, stride)]),
  );
  return relativeError(thinned(readings, 2, stride), dipoleField(k, some, sources, moments));
}

function expectFaithful(operator, probes, sources, tolerance) {
  const [x, y] = [randomVector(2 * operator.columns), randomVector(2 * operator.rows, 2)];
  const readings = operator.apply(x);
  expect(errorAgainstSum(readings, probes, sources, x)).toBeLessThan(tolerance);
  const [there, back] = [innerProduct(y, readings), innerProduct(operator.applyAdjoint(y), x)];
  expect(Math.hypot(there[0] - back[0], there[1] - back[1]) / (norm(y) * norm(readings))).toBeLessThan(1e-8);
  operator.release();
  expect(() => operator.apply(x)).toThrow("after release");
}

describe("the multipole operator", () => {
  it.each([
    ["a sphere round a solid source", [4000, onSphere(2.5)], [3000, inBox([2, 2, 2])]],
    ["two sheets that nearly touch", [3000, inBox([5, 5, 0], [0, 0, 0.2])], [3000, inBox([5, 5, 0])]],
    ["a source a tenth of a wavelength wide", [2500, onSphere(0.2)], [2500, inBox([0.1, 0.1, 0.1])]],
    [
      "a source a thousandth of a wavelength wide",
      [1500, inBox([0.01, 0.01, 0], [0, 0, 1])],
      [1500, inBox([0.001, 0.001, 0])],
    ],
    ["far apart and off the origin", [4000, inBox([9, 7, 0], [100, -30, 40])], [4000, inBox([8, 8, 1], [90, 0, 0])]],
    ["a line beside a line", [3000, inBox([0, 0, 40], [1, 0, 0])], [3000, inBox([0, 0, 30])]],
  ])("matches the direct sum to 1e-4 for %s", (_, scan, source) => {
    const [probes, sources] = [scattered(...scan), scattered(...source, { seed: 2 })];
    const operator = planMultipole(k, probes, sources).build();
    expect(operator.method).toBe("multipole");
    expectFaithful(operator, probes, sources, 1e-4);
  });

  it.each([
    [[ELECTRIC], [MAGNETIC]],
    [[MAGNETIC], [MAGNETIC]],
    [[ELECTRIC, MAGNETIC], [ELECTRIC]],
  ])("sums few dipoles directly and exactly, for kinds %j and %j", (probeKinds, sourceKinds) => {
    const probes = scattered(131, onSphere(3), { kinds: probeKinds });
    const sources = scattered(7, inBox([1, 1, 1]), { kinds: sourceKinds });
    const operator = dipoleOperator(k, probes, sources);
    expect(operator.method).toBe("direct");
    expectFaithful(operator, probes, sources, 1e-13);
  });

  it("takes a set against itself, and one whose points all coincide", () => {
    for (const dipoles of [scattered(2500, inBox([4, 4, 0])), scattered(50, () => [1, 2, 3])]) {
      const moments = randomVector(2 * dipoles.kinds.length);
      expect(
        errorAgainstSum(dipoleOperator(k, dipoles, dipoles).apply(moments), dipoles, dipoles, moments),
      ).toBeLessThan(1e-4);
    }
  });
});

describe("the FFT operator", () => {
  const turned = (place) => (random, i) => place(random, i).toReversed();
  const shifted = (place, by) => (random, i) => place(random, i).map((x) => x + by);

  it.each([
    ["two sheets on the scan's step", [900, onLattice(30, 0.5, 3)], [200, onLattice(10, 0.5, 0)]],
    ["a coarser, shifted sheet", [890, onLattice(30, 0.2, -1)], [49, shifted(onLattice(7, 0.4, 0), 0.037)]],
    ["a finer sheet, normal to x", [400, turned(onLattice(20, 0.9, 5))], [144, turned(onLattice(12, 0.3, 0))]],
    ["one source", [400, onLattice(20, 0.5, 2)], [1, () => [0.1, 0.2, 0]]],
  ])("is exact for %s", (_, scan, source) => {
    const [probes, sources] = [scattered(...scan), scattered(...source, { seed: 2 })];
    expectFaithful(planConvolution(k, probes, sources).build(), probes, sources, 1e-12);
  });

  it.each([
    ["a little", [3e-3, 3e-3, 3e-3], 0.5, 4],
    ["much", [0.02, 0.02, 0.02], 0.5, 4],
    ["height alone", [0, 0, 0.03], 0.5, 4],
    ["the plane alone", [0.02, 0.02, 0], 0.5, 4],
    ["a close scan", [1e-3, 1e-3, 1e-3], 0.02, 0.04],
  ])("follows a positioner's jitter to 1e-4: %s", (_, sizes, step, height) => {
    // Each line of the grid is off by nothing on average, so that the sources' step suits the one that is fitted.
    const random = seededRandom(3);
    const jitter = Array.from({ length: 1600 }, () => sizes.map((size) => size * (random() - 0.5)));
    const rough = (source, i) =>
      onLattice(40, step, height)(source, i % 1600).map((x, axis) => x + (i < 1600 ? 1 : -1) * jitter[i % 1600][axis]);
    const [probes, sources] = [scattered(3200, rough), scattered(400, onLattice(20, step, 0), { seed: 2 })];
    expectFaithful(planConvolution(k, probes, sources).build(), probes, sources, 1e-4);
  });

  it("is chosen for a large lattice with rounded coordinates, and not for one far off it or of another step", () => {
    const rough = (size) => (random, i) => onLattice(80, 0.5, 4)(random, i).map((x) => x + size * (random() - 0.5));
    const [probes, sources] = [
      scattered(6400, rough(1e-5), { kinds: [ELECTRIC] }),
      scattered(2500, onLattice(50, 0.5, 0)),
    ];
    const operator = dipoleOperator(k, probes, sources);
    expect(operator.method).toBe("fft");
    expectFaithful(operator, probes, sources, 1e-4);
    expect(planConvolution(k, scattered(6400, rough(0.1)), sources)).toBeUndefined();
    expect(planConvolution(k, probes, scattered(100, onLattice(10, 0.43, 0)))).toBeUndefined();
  });
});

it("evaluates a large field once", () => {
  const [probes, sources] = [scattered(5000, onSphere(2)), scattered(2600, inBox([1, 1, 1]))];
  const moments = randomVector(2 * sources.kinds.length);
  expect(errorAgainstSum(fastField(k, probes, sources, moments), probes, sources, moments)).toBeLessThan(1e-4);
});
