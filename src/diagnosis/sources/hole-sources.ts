import { type Hole, holesOf } from "../../board/board.js";
import { turned } from "../../board/transform.js";
import { wavenumberAt } from "../../numerics/constants.js";
import { escapingVoltages } from "../guide/escape.js";
import { ACROSS, ALONG, type Basis, BasisBuilder, patternsOf } from "./basis.js";
import { type EdgeCurrents, type Excitation, momentPerVolt } from "./excitation.js";
import { fieldsOfSites, type Site } from "./kernel.js";
import { type NuisanceBuilder, portNearness } from "./nuisance-sources.js";
import { towardsCopper } from "./openings.js";
import type { Drivers } from "./priors.js";

/** How a hole's moment is shared among circles of sites. Lengths are in the hole's radii. */
interface HoleShape {
  readonly circles: readonly { readonly radius: number; readonly sites: number; readonly share: number }[];
  readonly z: number;
}

/** From a scan's height four sites are enough, and the field seems to bulge a little out of the hole. */
const FROM_AFAR: HoleShape = { circles: [{ radius: 0.55, sites: 4, share: 1 }], z: 0.1 };

/** Close to a wide hole, the field fills it. */
const FROM_NEAR: HoleShape = {
  circles: [
    { radius: 0.3, sites: 4, share: 0.4 },
    { radius: 0.75, sites: 12, share: 0.6 },
  ],
  z: 0,
};

function sitesOf({ x, y, diameter }: Hole, { circles, z }: HoleShape): [Site, number][] {
  return circles.flatMap(({ radius, sites, share }) =>
    Array.from({ length: sites }, (_, i): [Site, number] => {
      const [dx, dy] = turned([(radius * diameter) / 2, 0], (Math.PI * (2 * i + 1)) / sites);
      return [{ x: x + dx, y: y + dy, z: (z * diameter) / 2, tx: 1, ty: 0, length: 0 }, share / sites];
    }),
  );
}

/** A hole this small against the scan's height looks like a point. */
const POINT = { below: 0.35, shape: { circles: [{ radius: 0, sites: 1, share: 1 }], z: 0.1 } };

function shapeFrom(height: number, { diameter }: Hole): HoleShape {
  return diameter < POINT.below * height ? POINT.shape : FROM_AFAR;
}

/** A via's leak is made of so many patterns: a moment in its hole along x and along y, and two lines along the edges near it. */
export const PATTERNS = 4;

/** Adds a unit magnetic moment along x, and one along y, as they look from `height`. */
function addHole(builder: BasisBuilder, hole: Hole, height: number): void {
  const parts = sitesOf(hole, hole.diameter > 1.2 * height ? FROM_NEAR : shapeFrom(height, hole));
  builder.add(ALONG, parts);
  builder.add(ACROSS, parts);
}

/** The first two patterns of each via's leak. */
export function holeSources(holes: readonly Hole[], height: number): Basis {
  const builder = new BasisBuilder();
  for (const hole of holes) addHole(builder, hole, height);
  return builder.build();
}

/**
 * The patterns of each via's leak. The voltage that a lost current of 1 V lays on an edge radiates from a band beside the
 * copper, about as wide as the board is thick. One line of magnetic current lies at either side of that band.
 */
export function leakSources(
  { board, frequencies }: Excitation,
  { sites }: EdgeCurrents,
  height: number,
  vias = board.vias,
): Basis {
  const escapes = escapingVoltages(
    board,
    Math.max(...frequencies),
    sites.map(({ x, y }) => [x, y]),
    vias,
  );
  const moments = sites.map((site) => momentPerVolt(board, site));
  const outer = sites.map((site) => ({ ...towardsCopper(site, -board.thickness / 2), z: -board.thickness / 2 }));
  const builder = new BasisBuilder();
  for (const [via, hole] of vias.entries()) {
    addHole(builder, hole, height);
    for (const line of [sites, outer])
      builder.add(
        ALONG,
        escapes[via].map(([site, volts]) => [line[site], volts * moments[site]]),
      );
  }
  return builder.build();
}

/** The patterns of some vias alone, which ascend. */
export function leaksOf(basis: Basis, vias: ArrayLike<number>): Basis {
  const columns = new Int32Array(PATTERNS * vias.length);
  return patternsOf(
    basis,
    columns.map((_, j) => PATTERNS * vias[Math.floor(j / PATTERNS)] + (j % PATTERNS)),
  );
}

/** The root mean square, over the frequencies, of the field that a face's edges lay at a height over each hole. */
function fieldOverHoles(holes: readonly Hole[], edges: EdgeCurrents, { frequencies }: Excitation, z: number): number[] {
  const points = Float64Array.from(holes.flatMap(({ x, y }) => [x, y, z]));
  const fields = frequencies.flatMap((frequency, i) =>
    fieldsOfSites(edges.sites, [edges.moments[i]], wavenumberAt(frequency), points),
  );
  return holes.map((_, hole) =>
    Math.sqrt(
      fields.reduce((sum, field) => sum + Math.hypot(...field.subarray(6 * hole, 6 * hole + 4)) ** 2, 0) /
        fields.length,
    ),
  );
}

/** The first zero of J₁′: a barrel is a round waveguide below cut-off, and passes exp(−1.84·thickness/radius). */
export const CUT_OFF = 1.84;

/**
 * Adds what holes radiate when nothing is wrong. A barrel dents the field over it, and passes a little of the field on
 * the other face. A hole that was drawn without one passes all of that. `cable` is the field that the cables lay everywhere.
 */
export function addSoundHoles(
  builder: NuisanceBuilder,
  excitation: Excitation,
  edges: { readonly near: EdgeCurrents; readonly far: EdgeCurrents },
  { height, resolution, cable }: { height: number; resolution: number; cable: number },
): void {
  const { board } = excitation;
  const holes = holesOf({ ...board, vias: board.vias.filter(({ capped }) => !capped) });
  const [near, far] = [edges.near, edges.far].map((face) => fieldOverHoles(holes, face, excitation, 0.75 * resolution));
  const unplated = new Set(board.unplatedHoles);
  for (const [i, hole] of holes.entries()) {
    const radius = hole.diameter / 2;
    // The field inside a guide that carries 1 V.
    const inside =
      (2 * Math.PI * wavenumberAt(excitation.frequencies[0]) * Math.sqrt(board.permittivity)) / board.thickness;
    const tunnelled = unplated.has(hole) ? inside / 4 : far[i] * Math.exp((-CUT_OFF * board.thickness) / radius);
    const drivers: Drivers = [
      ["hole.blind", radius ** 3 * near[i]],
      ["hole.tunnel", radius ** 3 * tunnelled],
      ["hole.cable", radius ** 3 * cable],
      ["hole.model", height ** 3 * near[i]],
      ["hole.port", height ** 3 * cable * portNearness(board, [hole.x, hole.y], height)],
    ];
    const parts = sitesOf(hole, shapeFrom(height, hole));
    builder.addNuisance(ALONG, parts, drivers);
    builder.addNuisance(ACROSS, parts, drivers);
  }
}
