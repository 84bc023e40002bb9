import { expect, test } from "vitest";
import { blend } from "../../../src/em/mesh/mesh.js";
import { boxMesh, planeMesh } from "../../../src/em/mesh/shapes.js";
import { nystromBasis, rwgBasis } from "../../../src/em/sources/basis.js";
import { quartered, SIX_POINTS } from "../../../src/em/sources/quadrature.js";
import { surfaceModel } from "../../../src/em/sources/surface-model.js";
import { multiplyVector } from "../../../src/numerics/linalg/product.js";
import { errorDb, innerProduct, norm } from "../../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../../src/numerics/random.js";
import { allProbes, cube, fieldOf, K } from "../../support/antennas.js";

const SHEET = { min: [0, 0, 0], max: [0.02, 0.01, 0] };
const draw = (count, seed) => {
  const random = seededRandom(seed);
  return new Float64Array(2 * count).map(() => gaussian(random));
};

/** The currents as thousands of textbook dipoles, whose field holds every surface and line charge by itself. */
function asDipoles({ count, facets, shapes }, coefficients) {
  const rule = (facets.length > 4 ? [] : [1, 2, 3]).reduce(quartered, SIX_POINTS);
  return facets.flatMap(({ corners, area }, t) =>
    Array.from({ length: rule.length / 4 }, (_, i) => rule.subarray(4 * i)).flatMap((place) =>
      shapes[t].flatMap(({ index, values }) =>
        [0, 1].map((half) => ({
          at: blend(corners, place),
          along: blend(values, place),
          magnetic: half === 1,
          moment: [0, 1].map((part) => area * place[3] * coefficients[2 * (index + half * count) + part]),
        })),
      ),
    ),
  );
}

test.each([
  ["rwg", rwgBasis],
  ["rwg-lcn", rwgBasis],
  ["lcn", nystromBasis],
])("%s currents have the E and H of the dipoles that they are made of, near and far", (method, basisOf) => {
  const mesh = planeMesh(SHEET, 2, 0.01);
  const model = surfaceModel(K, mesh, method);
  const coefficients = draw(model.unknowns, 1);
  const sources = asDipoles(basisOf(mesh), coefficients);
  for (const point of [
    [0.009, 0.004, 0.0015],
    [0.009, 0.004, 0.006],
    [0.05, 0.1, -0.2],
  ]) {
    const probes = allProbes([point]);
    const field = model.field(probes, coefficients);
    expect(errorDb(field, fieldOf(sources, probes))).toBeLessThan(-50);
    expect(errorDb(multiplyVector(model.matrix(probes), coefficients), field)).toBeLessThan(-200);
  }
});

test.each(["rwg", "rwg-lcn"])("%s rows do not depend on the probes that are assembled with them", (method) => {
  const model = surfaceModel(K, boxMesh(cube(0.01), 0.007), method);
  const points = Array.from({ length: 201 }, (_, i) => [0.0001 * (i - 100), 0.003, 0.0102 + 0.0001 * i]);
  const coefficients = draw(model.unknowns, 5);
  const apart = Float64Array.from(points.flatMap((point) => [...model.field(allProbes([point]), coefficients)]));
  const probes = allProbes(points);
  expect(errorDb(model.field(probes, coefficients), apart)).toBeLessThan(-200);
  expect(errorDb(multiplyVector(model.matrix(probes), coefficients), apart)).toBeLessThan(-200);
});

test("RWG has 3 unknowns a triangle on a closed surface, and LCN 12", () => {
  const mesh = boxMesh(cube(0.01), 0.01);
  expect(["rwg", "rwg-lcn", "lcn"].map((method) => surfaceModel(K, mesh, method).unknowns)).toEqual([144, 144, 576]);
});

test("RWG via LCN converges to the RWG matrix as the mesh is refined", () => {
  const probes = allProbes([
    [0.03, 0.02, 0.15],
    [-0.1, 0.2, 0.1],
  ]);
  const errors = [0.02, 0.01, 0.005].map((edge) => {
    const mesh = planeMesh({ min: [0, 0, 0], max: [0.02, 0.02, 0] }, 2, edge);
    const model = surfaceModel(K, mesh, "rwg");
    const coefficients = draw(model.unknowns, 2);
    const viaNodes = surfaceModel(K, mesh, "rwg-lcn");
    expect(errorDb(viaNodes.matrix(probes).data, model.matrix(probes).data)).toBeLessThan(-35);
    return errorDb(viaNodes.field(probes, coefficients), fieldOf(asDipoles(rwgBasis(mesh), coefficients), probes));
  });
  expect(errors[1]).toBeLessThan(errors[0] - 10);
  expect(errors[2]).toBeLessThan(errors[1] - 10);
});

test("the point sources' adjoint is the adjoint of their moments", () => {
  const { points, unknowns } = surfaceModel(K, planeMesh(SHEET, 2, 0.005), "rwg");
  const [x, y] = [draw(unknowns, 3), draw(points.dipoles.kinds.length, 4)];
  const [left, right] = [innerProduct(y, points.moments(x)), innerProduct(points.adjoint(y), x)];
  expect(Math.hypot(left[0] - right[0], left[1] - right[1])).toBeLessThan(1e-12 * norm(Float64Array.from(left)));
});
