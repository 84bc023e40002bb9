import type { Board } from "../../src/board/board.js";
import { AS_DRAWN, type Pose, placeBoard, poseOf } from "../../src/diagnosis/aperture/placement.js";
import { register } from "../../src/diagnosis/aperture/register.js";
import { type Viewpoint, viewpointOf } from "../../src/diagnosis/aperture/viewpoint.js";
import { asGuide, requireVias } from "../../src/diagnosis/guide/as-guide.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import type { FieldMap, Scan } from "../../src/scan/scan.js";
import { requirePhase } from "../../src/scan/select.js";
import type { AnalysisOptions } from "./options.js";

/** A scan with its board found under it. The viewpoint is in the scanner's frame. */
export interface Sighting extends Viewpoint {
  readonly pose: Pose;
  /** What was added to the scan's z, in metres. */
  readonly raised: number;
  readonly warnings: readonly string[];
}

/** Each costs a factorisation, and neighbouring frequencies see much the same. */
const MOST_FREQUENCIES = 8;

export function raisedMap(map: FieldMap, by: number): FieldMap {
  if (by === 0) return map;
  return {
    ...map,
    coordinates: "cartesian",
    points: cartesianPoints(map).map((value, i) => (i % 3 === 2 ? value + by : value)),
  };
}

function chosenMaps({ maps }: Scan): { maps: readonly FieldMap[]; warnings: string[] } {
  if (maps.length <= MOST_FREQUENCIES) return { maps, warnings: [] };
  const stride = (maps.length - 1) / (MOST_FREQUENCIES - 1);
  return {
    maps: Array.from({ length: MOST_FREQUENCIES }, (_, i) => maps[Math.round(i * stride)]),
    warnings: [
      `Of the scan's ${maps.length} frequencies, ${MOST_FREQUENCIES} were used, spread evenly from first to last.`,
    ],
  };
}

/** Returns the function that places the board under a scan, by the options. */
export function createSighter(board: Board, options: AnalysisOptions): (scan: Scan) => Sighting {
  requireVias(board);
  const guide = asGuide(board);
  const given = poseOf(board, options.fiducials ?? [], options.flipped ?? false);
  const view = (pose: Pose, maps: readonly FieldMap[]): Viewpoint =>
    viewpointOf(placeBoard(board, pose), maps, placeBoard(guide, pose));
  return (scan) => {
    requirePhase(scan);
    const { maps, warnings } = chosenMaps(scan);
    const nominal = view(given, maps);
    if (!options.register) return { ...nominal, pose: given, raised: 0, warnings };
    const { shift, turn, lift } = register(nominal);
    const pose: Pose = {
      flipped: given.flipped,
      turn: given.turn + turn,
      shift: [given.shift[0] + shift[0], given.shift[1] + shift[1]],
    };
    const raised = nominal.face === "top" ? lift : -lift;
    const found = view(
      pose,
      maps.map((map) => raisedMap(map, raised)),
    );
    return { ...found, pose, raised, warnings };
  };
}

export function wasMoved({ pose }: Sighting): boolean {
  return pose !== AS_DRAWN;
}
