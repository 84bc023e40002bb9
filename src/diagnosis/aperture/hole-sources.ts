import type { Hole } from "../../board/board.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { ACROSS, ALONG, type Basis, BasisBuilder } from "./basis.js";
import { type EdgeCurrents, type Excitation, openLeaks } from "./excitation.js";
import { fieldOfSites, type Site } from "./kernel.js";
import { turned } from "./placement.js";

const HOLES = {
  /** A sound hole's moment, in radius³ times the field over it, and times the field that tunnels from the other face. */
  blind: 0.15,
  tunnel: 0.45,
  /** The share of a leak's prior that comes from the other frequencies and the vias nearby, and from no direction. */
  borrowed: 0.3,
  undirected: 0.01,
};

/** How a hole's moment is shared among circles of sites. Lengths are in the hole's radii. */
export interface HoleShape {
  readonly circles: readonly { readonly radius: number; readonly sites: number; readonly share: number }[];
  readonly z: number;
}

/** From a scan's height four sites are enough, and the field seems to bulge a little out of the hole. */
const FROM_AFAR: HoleShape = { circles: [{ radius: 0.55, sites: 4, share: 1 }], z: 0.1 };

/** Close to a wide hole, the field fills it. */
export const FROM_NEAR: HoleShape = {
  circles: [
    { radius: 0.3, sites: 4, share: 0.4 },
    { radius: 0.75, sites: 12, share: 0.6 },
  ],
  z: 0,
};

/** Two patterns for each hole: a unit magnetic moment along x, and one along y. */
export function holeSources(holes: readonly Hole[], { circles, z }: HoleShape = FROM_AFAR): Basis {
  const builder = new BasisBuilder();
  for (const { x, y, diameter } of holes) {
    const parts = circles.flatMap(({ radius, sites, share }) =>
      Array.from({ length: sites }, (_, i): [Site, number] => {
        const [dx, dy] = turned([(radius * diameter) / 2, 0], (Math.PI * (2 * i + 1)) / sites);
        return [{ x: x + dx, y: y + dy, z: (z * diameter) / 2, tx: 1, ty: 0, length: 0 }, share / sites];
      }),
    );
    builder.add(ALONG, parts);
    builder.add(ACROSS, parts);
  }
  return builder;
}

/** The root mean square, over the frequencies, of the field that a face's edges lay over each hole. */
function fieldOverHoles(holes: readonly Hole[], edges: EdgeCurrents, excitation: Excitation): number[] {
  const points = Float64Array.from(holes.flatMap(({ x, y }) => [x, y, 1.5 * excitation.plates.grid.step]));
  const fields = excitation.frequencies.map((frequency, i) =>
    fieldOfSites(edges.sites, edges.moments[i], wavenumberAt(frequency), points),
  );
  return holes.map((_, hole) =>
    Math.sqrt(
      fields.reduce((sum, field) => sum + Math.hypot(...field.subarray(6 * hole, 6 * hole + 4)) ** 2, 0) /
        fields.length,
    ),
  );
}

/**
 * The standard deviation of each sound hole's moment that the feeds cause, in V·m. A barrel is a waveguide below
 * cut-off: it dents the field over it, and passes exp(-1.84·t/r) of the field on the other face.
 */
export function soundMoments(
  holes: readonly Hole[],
  excitation: Excitation,
  edges: { readonly near: EdgeCurrents; readonly far: EdgeCurrents },
): Float64Array {
  const [near, far] = [edges.near, edges.far].map((face) => fieldOverHoles(holes, face, excitation));
  return Float64Array.from(holes, ({ diameter }, hole) => {
    const radius = diameter / 2;
    const tunnelled = far[hole] * Math.exp((-1.84 * excitation.board.thickness) / radius);
    return radius ** 3 * Math.hypot(HOLES.blind * near[hole], HOLES.tunnel * tunnelled);
  });
}

/**
 * At each frequency, the covariance xx, xy, yy of each via's moment were it unplated, in (V·m)². The guide model places
 * the nulls of a standing wave poorly, so each via borrows from the other frequencies and from its neighbours.
 */
export function leakCovariances(excitation: Excitation): Float64Array[] {
  const { vias } = excitation.board;
  const own = excitation.frequencies.map((_, index) => {
    const leaks = openLeaks(excitation, index);
    return Float64Array.from(
      vias.flatMap((_via, v) => {
        const [xRe, xIm, yRe, yIm] = leaks.subarray(4 * v, 4 * v + 4);
        return [xRe * xRe + xIm * xIm, xRe * yRe + xIm * yIm, yRe * yRe + yIm * yIm];
      }),
    );
  });
  const mean = own[0].map((_, i) => own.reduce((sum, covariance) => sum + covariance[i], 0) / own.length);
  const currents = vias.map(({ diameter }, v) => (mean[3 * v] + mean[3 * v + 2]) / diameter ** 4);
  const towardsNeighbours = vias.map(({ x, y, diameter }, v) => {
    const weights = vias.map((other) => Math.exp(-((other.x - x) ** 2 + (other.y - y) ** 2) / (4 * diameter) ** 2));
    const nearby = weights.reduce((sum, weight, w) => sum + weight * currents[w], 0) / weights.reduce((a, b) => a + b);
    return currents[v] > 0 ? (1 + nearby / currents[v]) / 2 : 0;
  });
  return own.map((covariance) => {
    const blended = covariance.map(
      (value, i) => (1 - HOLES.borrowed) * value + HOLES.borrowed * mean[i] * towardsNeighbours[Math.floor(i / 3)],
    );
    for (let at = 0; at < blended.length; at += 3) {
      const undirected = HOLES.undirected * (blended[at] + blended[at + 2]);
      blended[at] += undirected;
      blended[at + 2] += undirected;
    }
    return blended;
  });
}
