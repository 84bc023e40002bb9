import { millimetres } from "../../numerics/units.js";
import { option } from "../../runtime/option-names.js";
import { cartesianPoints } from "../../scan/coordinates.js";
import type { FieldMap } from "../../scan/scan.js";
import { otherFace } from "../sources/excitation.js";
import { heightAbove, levelAt } from "../sources/frame.js";
import type { PlacedScan } from "./placed-scan.js";
import { centreOfBoard } from "./pose.js";

/** Another way to read a scan, in case the user made a mistake. */
export interface Alternative {
  /** What went wrong, and what to do about it. */
  readonly mistake: string;
  readonly placed: PlacedScan;
  /** Whether the mistake is undone exactly, so that the board may still pass. */
  readonly isExact: boolean;
}

function moved(placed: PlacedScan, axis: number, move: (value: number) => number): FieldMap[] {
  return placed.maps.map((map) => ({
    ...map,
    coordinates: "cartesian",
    points: cartesianPoints(map).map((value, i) => (i % 3 === axis ? move(value) : value)),
  }));
}

/** The face that the scanner's z says, which is not the drawn one if the board lay flipped. */
function sideOf({ face, pose }: PlacedScan): PlacedScan["face"] {
  return pose.flipped ? otherFace(face) : face;
}

/** The scan with its probe at another height, over the same face or the other. */
export function atHeight(placed: PlacedScan, height: number, isOtherFace = false): PlacedScan {
  const { board, face } = placed;
  const [from, to] = [sideOf(placed), isOtherFace ? otherFace(sideOf(placed)) : sideOf(placed)];
  const maps = moved(placed, 2, (z) => levelAt(board, to, (heightAbove(board, from, z) * height) / placed.height));
  return { ...placed, maps, height, face: isOtherFace ? otherFace(face) : face };
}

export function heightMistake(placed: PlacedScan, height: number): Alternative {
  return {
    mistake:
      `The probe seems to have been about ${millimetres(height, 2)} mm from the copper, not ${millimetres(placed.height, 3)} mm. ` +
      "Measure the height to the centre of the loop, and correct the scan's z.",
    placed: atHeight(placed, height),
    isExact: false,
  };
}

export function swapped(placed: PlacedScan): Alternative[] {
  if (!placed.maps.every(({ components }) => components.hx && components.hy)) return [];
  const maps = placed.maps.map((map) => ({
    ...map,
    components: { ...map.components, hx: map.components.hy, hy: map.components.hx },
  }));
  const mistake = "Hx and Hy are swapped. A loop reads the field along its axis, at right angles to its plane.";
  return [exact(mistake, { ...placed, maps })];
}

function exact(mistake: string, placed: PlacedScan): Alternative {
  return { mistake, placed, isExact: true };
}

/** The mistakes in z that put the scan over the wrong face. */
export function otherFaces(placed: PlacedScan): Alternative[] {
  const { board, face, height } = placed;
  const side = sideOf(placed);
  const negated = heightAbove(board, otherFace(side), -levelAt(board, side, height));
  const faceMistake = (cause: string): string =>
    `The scan is of the ${otherFace(face)} face, but its z says the ${face}: ${cause}. The bottom copper lies at z = 0, and z grows towards the top face.`;
  return [
    ...(negated > 0.25 * height ? [exact(faceMistake("z has the wrong sign"), atHeight(placed, negated, true))] : []),
    exact(faceMistake("z was counted from the wrong side"), atHeight(placed, height, true)),
  ];
}

/** The mistakes in where the board lay and in what the scanner's axes mean. Those in one list are so alike that all must be weighed. */
export function turnsAndMirrors(placed: PlacedScan): Alternative[][] {
  const { board, pose } = placed;
  const centre = centreOfBoard(board).map((value, axis) => value + pose.shift[axis]);
  const turned = exact("The board lay turned half round, or was driven at the far port.", {
    ...placed,
    pose: { ...pose, turn: pose.turn + Math.PI },
  });
  const mirrored = ["x", "y"].map((name, axis) =>
    exact(`The scan is mirrored: the scanner's ${name} runs the other way from the drawing's.`, {
      ...placed,
      maps: moved(placed, axis, (value) => 2 * centre[axis] - value),
    }),
  );
  return [[turned], mirrored];
}

export function upsideDown(placed: PlacedScan): Alternative[] {
  const { pose, face } = placed;
  const over = { ...pose, flipped: !pose.flipped };
  return [0, Math.PI].map((turn) =>
    exact(
      `The board lay ${over.flipped ? "upside down" : "the right way up"}, turned over about ${turn ? "x" : "y"}: see ${option("flipped")} and ${option("fiducials")}.`,
      { ...placed, face: otherFace(face), pose: { ...over, turn: pose.turn + turn } },
    ),
  );
}
