import { greatest, median, sort } from "d3-array";
import type { Point } from "../../../board/board.js";
import { nearbySearch } from "../../../board/nearby.js";
import { type Bounds, bounds, distance } from "../../../board/polygon.js";
import { placed } from "../../../board/shapes.js";
import { toPlaces } from "../../../numerics/units.js";
import { sampleOf } from "../common/layout.js";

/** A hole this close to a pad's centre, in metres, is on it. The coarsest files round each to a thousandth of an inch. */
const ON_PAD = 7.5e-5;
const MOST_SHIFTS = 200;

/** The centres of the pads that some layers flash. Plated holes lie on them, which shows how a drill file is to be read. */
export class Pads {
  readonly centres: readonly Point[];
  readonly #near: (point: Point) => number[];

  constructor(centres: readonly Point[]) {
    [this.centres, this.#near] = [centres, nearbySearch(centres, ON_PAD)];
  }

  has(point: Point): boolean {
    return this.#near(point).length > 0;
  }

  /** The share of some holes that lie on pads; 0 of none. */
  shareOf(holes: readonly Point[]): number {
    return holes.filter((hole) => this.has(hole)).length / (holes.length || 1);
  }

  /** The one shift that keeps some holes within `extent` and puts more of them on pads than any other does. */
  shiftFor(holes: readonly Point[], extent: Bounds): Point | undefined {
    const { min, max } = bounds(holes);
    const stays = (shift: Point): boolean =>
      [0, 1].every(
        (axis) => min[axis] + shift[axis] >= extent.min[axis] && max[axis] + shift[axis] <= extent.max[axis],
      );
    const probes = sampleOf(holes, 16);
    // Some of the first few holes has a pad, so each pad gives a shift to try.
    const shifts = sampleOf(holes, 3)
      .flatMap(([x, y]) => this.centres.map((pad): Point => [pad[0] - x, pad[1] - y]).filter(stays))
      .map((shift) => ({ shift, share: this.shareOf(placed(probes, shift)) }))
      .filter(({ share }) => share > 0.5);
    const scored = sort(shifts, ({ share }) => -share)
      .slice(0, MOST_SHIFTS)
      .map(({ shift }) => ({ shift, share: this.shareOf(placed(holes, shift)) }));
    const best = greatest(scored, ({ share }) => share);
    if (!best || scored.some(({ shift, share }) => share === best.share && distance(shift, best.shift) > 3 * ON_PAD)) {
      return undefined;
    }
    const offsets = placed(holes, best.shift).flatMap((hole, i): Point[] => {
      const pad = this.centres[this.#near(hole)[0]];
      return pad ? [[pad[0] - holes[i][0], pad[1] - holes[i][1]]] : [];
    });
    const [dx, dy] = [0, 1].map((axis) => toPlaces(median(offsets, (offset) => offset[axis]) ?? 0, 7));
    return [dx, dy];
  }
}
