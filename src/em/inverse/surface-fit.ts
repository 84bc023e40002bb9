import { sum } from "d3-array";
import { byAxis, length, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { facing } from "../../scan/grid.js";
import { boxAround, boxUnits, centreOf, clearanceOf, distanceToBox, nearestTo, sidesOf, widened } from "../mesh/box.js";
import { facetsOf, isClosed, type Mesh } from "../mesh/mesh.js";
import { refined, scanStrength } from "../mesh/refine.js";
import { boxMesh, discMesh, ellipsoidMesh, planeMesh } from "../mesh/shapes.js";
import { distanceToSurface, encloses, oriented } from "../mesh/solid.js";
import type { Discretisation, SurfaceShape } from "../methods.js";
import { surfaceModel } from "../sources/surface-model.js";
import { canEnforceLove, chooseInverse, refuseTooMany } from "./inverse.js";
import { type Attempt, attemptWith, type PointRole, type Problem, pointInside } from "./problem.js";

export interface SurfaceOptions {
  readonly surface?: SurfaceShape | Mesh;
  /** The side of a mesh cell, in metres. */
  readonly edge?: number;
  /** Whether Love's condition holds, if the surface is closed. It makes the currents physical, and leaves the field. */
  readonly love?: boolean;
}

/** In wavelengths: the coarsest cell that still radiates truly, and the margin around the box. */
const SIZES = { coarse: 1 / 2.5, margin: 0.1 };
/** The cell that is wanted, in wavelengths and in distances to the nearest probe. Currents need finer cells than fields. */
const CELLS = { field: { waves: 1 / 4, gaps: 1.3 }, love: { waves: 1 / 6, gaps: 1 } };
/** Below this weight a nearly noiseless scan is fitted with large currents that only undo the mesh's own error. */
const LEAST_LOVE_WEIGHT = 1e-4;
/** A mesh is coarsened towards this many triangles. */
const BUDGET = 800;

/** An open surface lies on the box's face towards a planar scan, and reaches past what it hides. */
function openSurface(kind: "plane" | "disc", { box, geometry, wavenumber }: Problem): (edge: number) => Mesh {
  const sides = sidesOf(box);
  const { axis: normal, sign } = facing(geometry, box) ?? { axis: sides.lastIndexOf(Math.min(...sides)), sign: 0 };
  const centre = byAxis((axis) => centreOf(box)[axis] + (axis === normal ? (sign * sides[axis]) / 2 : 0));
  const margin = sides[normal] + 1 / wavenumber;
  const halves = byAxis((axis) => (axis === normal ? 0 : sides[axis] / 2 + margin));
  if (kind === "disc") return (edge) => discMesh(centre, length(halves) - margin / 3, normal, edge);
  return (edge) => planeMesh(widened({ min: centre, max: centre }, halves), normal, edge);
}

function surfaceMaker(surface: SurfaceShape | Mesh, problem: Problem, margin: number): (edge: number) => Mesh {
  const { box } = problem;
  const sides = sidesOf(box);
  // A box's corners lie on the ellipsoid of its own proportions that is √d larger, in d dimensions.
  const swell = Math.sqrt(sides.filter((side) => side > margin / 10).length);
  switch (surface) {
    case "box":
      return (edge) => boxMesh(widened(box, [margin, margin, margin]), edge);
    case "sphere":
    case "ellipsoid": {
      const radii = byAxis((axis) => (surface === "sphere" ? length(sides) : swell * sides[axis]) / 2 + margin);
      return (edge) => ellipsoidMesh(centreOf(box), radii, edge);
    }
    case "plane":
    case "disc":
      return openSurface(surface, problem);
    default:
      return (edge) => refined(oriented(surface), { size: Math.SQRT2 * edge, triangles: Number.POSITIVE_INFINITY });
  }
}

/** The distance from the surface to the nearest point. One that lies on or in it is refused. */
function gapTo(mesh: Mesh, points: Float64Array, role: PointRole): number {
  if (points.length === 0) return Number.POSITIVE_INFINITY;
  const [facets, closed, bounds] = [facetsOf(mesh), isClosed(mesh), boxAround(mesh.vertices)];
  const touching = 1e-6 * length(sidesOf(bounds));
  // A first bound, a little generous so that its own point is still looked at, rules out nearly all the others.
  let gap = distanceToSurface(facets, nearestTo(bounds, points).point) + 2 * touching;
  for (let i = 0; 3 * i < points.length; i++) {
    const outside = distanceToBox(bounds, points, i);
    if (outside >= gap) continue;
    const point = vectorAt(points, i);
    gap = distanceToSurface(facets, point, gap);
    if (gap < touching || (closed && outside === 0 && encloses(facets, point))) {
      const remedy = `Choose a tighter surface, such as ${option("surface", "box")}, and check its units and frame.`;
      throw pointInside(role, point, "on or inside the source surface", remedy);
    }
  }
  return gap;
}

/** Sized from the wavelength and the scan's height. Where that is too fine to afford, it is fine under strong readings. */
function meshFor(
  problem: Problem,
  discretisation: Discretisation,
  { surface = "box", edge, love }: SurfaceOptions,
): Mesh {
  const { box, readings, targets } = problem;
  const wavelength = (2 * Math.PI) / problem.wavenumber;
  const { positions } = readings.probes;
  const margin = Math.min(SIZES.margin * wavelength, clearanceOf(box, positions) / 3, clearanceOf(box, targets) / 2);
  const make = surfaceMaker(surface, problem, margin);
  const sketch = make(typeof surface === "string" ? (length(sidesOf(box)) + 2 * margin) / 6 : Number.POSITIVE_INFINITY);
  const area = sum(facetsOf(sketch), (facet) => facet.area);
  const triangles = Math.max(sketch.triangles.length / 3, (2 * area) / (edge ?? SIZES.coarse * wavelength) ** 2);
  refuseTooMany(
    (discretisation === "lcn" ? 12 : 3) * triangles,
    `Coarsen the mesh, or check the device's size. ${boxUnits()}`,
  );
  const { waves, gaps } = love ? CELLS.love : CELLS.field;
  const fine = Math.min(waves * wavelength, gaps * gapTo(sketch, positions, "scan"));
  const affordable = Math.sqrt((2 * area) / BUDGET);
  if (edge !== undefined || fine >= affordable) return make(edge ?? fine);
  const coarse = make(Math.min(SIZES.coarse * wavelength, 1.25 * affordable));
  return refined(coarse, { size: Math.SQRT2 * fine, triangles: BUDGET, strength: scanStrength(readings) });
}

/** Electric and magnetic currents on a surface around the box, or on the user's own. */
export function fitSurface(problem: Problem, discretisation: Discretisation, options: SurfaceOptions): Attempt {
  const mesh = meshFor(problem, discretisation, options);
  gapTo(mesh, problem.readings.probes.positions, "scan");
  gapTo(mesh, problem.targets, "requested");
  const model = surfaceModel(problem.wavenumber, mesh, discretisation);
  if (model.unknowns === 0)
    throw new InputError("no two triangles of the surface share a side", "Export it as one connected mesh.");
  const wanted = options.love && isClosed(mesh);
  const love = wanted && canEnforceLove(problem.sensors.scales.length, model.unknowns);
  const warnings = wanted
    ? ["The problem is too large for Love's condition: the fields hold, but the currents are not the physical ones."]
    : [];
  if (!love) return attemptWith(chooseInverse(model, problem.sensors), problem, warnings);
  const regularisation = { ...problem.regularisation, leastWeight: LEAST_LOVE_WEIGHT };
  return attemptWith(chooseInverse(model, problem.sensors, mesh), { ...problem, regularisation });
}
