import type { Board } from "../../board/board.js";
import { bounds } from "../../board/polygon.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { sameNumbers } from "../../numerics/linalg/entrywise.js";
import { vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import type { Readings } from "../../scan/readings.js";
import type { Box, FieldMap } from "../../scan/scan.js";
import { clearanceOf, sidesOf, widened } from "../mesh/box.js";
import type { Mesh } from "../mesh/mesh.js";
import { refined, scanStrength } from "../mesh/refine.js";
import { boxMesh } from "../mesh/shapes.js";
import type { FieldAt } from "../sources/model.js";
import { surfaceModel } from "../sources/surface-model.js";
import { usableReadings } from "./fit.js";
import { canEnforceLove, chooseInverse } from "./inverse.js";
import { planeWaveFit } from "./plane-wave-fit.js";
import { type PointRole, pointInside } from "./problem.js";
import { sensorsOf } from "./sensors.js";

/** About 1,800 unknowns: the time grows with the cube of this. */
const TRIANGLES = 600;
/** In scan heights: how far the box reaches past the outline, where the edges radiate, and the finest triangle. */
const SIZES = { margin: 2, finest: 0.7 };
/** How much a triangle on the face that the scan cannot see deserves refinement. */
const HIDDEN = 0.05;

function boxOfBoard({ outline, thickness }: Board): Box {
  const { min, max } = bounds(outline);
  return { min: [...min, 0], max: [...max, thickness] };
}

function refuseInSlab({ thickness }: Board, points: Float64Array, role: PointRole): void {
  const inside = points.findIndex((z, i) => i % 3 === 2 && z >= 0 && z <= thickness);
  if (inside < 0) return;
  const remedy = "Points must lie below z = 0 or above the top copper, in the board's frame.";
  throw pointInside(role, vectorAt(points, (inside - 2) / 3), "between the board's two faces", remedy);
}

function boardMesh(board: Board, readings: Readings): Mesh {
  const { positions } = readings.probes;
  const height = clearanceOf(boxOfBoard(board), positions);
  const box = widened(boxOfBoard(board), [SIZES.margin * height, SIZES.margin * height, 0]);
  const [width, depth] = sidesOf(box);
  // The cells of the two faces take a fifth of the triangles, and a long board's sides no more than that again.
  const cell = Math.max(Math.sqrt((20 * width * depth) / TRIANGLES), (20 * (width + depth)) / TRIANGLES);
  const strength = scanStrength(readings);
  const [below, above] = [-1, 1].map((sign) => positions.some((z, i) => i % 3 === 2 && sign * z > 0));
  return refined(boxMesh(box, cell), {
    size: SIZES.finest * height,
    triangles: TRIANGLES,
    strength: (facet) =>
      Math.sqrt(strength(facet)) *
      ((facet.normal[2] > 0.5 && !above) || (facet.normal[2] < -0.5 && !below) ? HIDDEN : 1),
  });
}

/**
 * RWG currents under Love's condition on a box around the board, meshed finely where `first` is strong. The function
 * that comes back fits any map with the same frequency, points and components, on the one factorisation.
 */
export function prepareRwgOnBoard(board: Board, first: FieldMap): (map: FieldMap) => FieldAt {
  const readings = usableReadings(first);
  const { probes } = readings;
  refuseInSlab(board, probes.positions, "scan");
  const mesh = boardMesh(board, readings);
  const model = surfaceModel(wavenumberAt(first.frequency), mesh, "rwg");
  const love = canEnforceLove(probes.kinds.length, model.unknowns);
  const inverse = chooseInverse(model, sensorsOf(probes), love ? mesh : undefined);
  return (map) => {
    const next = usableReadings(map);
    const same = (["positions", "directions", "kinds"] as const).every((part) =>
      sameNumbers(next.probes[part], probes[part]),
    );
    if (!same || map.frequency !== first.frequency) {
      throw new InputError(
        "the scan's points or frequency differ from those that were prepared",
        "Prepare each grid by itself.",
      );
    }
    const { coefficients } = inverse.solve(next.values);
    return (at) => {
      refuseInSlab(board, at.positions, "requested");
      return model.field(at, coefficients);
    };
  };
}

export function rwgOnBoard(board: Board, map: FieldMap): FieldAt {
  return prepareRwgOnBoard(board, map)(map);
}

/** The Wiener-filtered plane-wave spectrum, which gives the scanned components anywhere off the scanned face. */
export function pwsOnBoard(board: Board, map: FieldMap): FieldAt {
  return planeWaveFit(map, boxOfBoard(board)).fieldAt;
}
