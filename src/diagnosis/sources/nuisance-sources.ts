import { sort } from "d3-array";
import type { Board, Point } from "../../board/board.js";
import { ACROSS, ALONG, type Basis, BasisBuilder, type MomentPart } from "./basis.js";
import { EDGE_OFFSET, type EdgeCurrents, edgeLevels } from "./excitation.js";
import { distanceToPort } from "./frame.js";
import type { Site } from "./kernel.js";
import { type Openings, sitesAlong, towardsCopper } from "./openings.js";
import { type Drivers, INITIAL_PRIORS, type PriorName } from "./priors.js";

/** Sources that are no leak, and must be allowed for. */
export interface NuisanceSources extends Basis {
  /** For each pattern: where it lies, and what sets the variance of its amplitude. */
  readonly places: readonly Point[];
  readonly drivers: readonly Drivers[];
}

export class NuisanceBuilder extends BasisBuilder {
  private readonly places: Point[] = [];
  private readonly drivers: Drivers[] = [];

  addNuisance(part: MomentPart, weights: readonly (readonly [Site, number])[], drivers: Drivers): void {
    const [{ x, y }] = weights[weights.length >> 1];
    this.add(part, weights);
    this.places.push([x, y]);
    this.drivers.push(drivers);
  }

  override build(): NuisanceSources {
    return { ...super.build(), places: this.places, drivers: this.drivers };
  }
}

/** The lengths that size the model, in metres. */
export interface Scales {
  readonly height: number;
  /** The finest length that matters: the scan sees no finer, and the field along an edge turns no faster. */
  readonly resolution: number;
}

/**
 * Lines of sources round the copper: the distance from it and the depth in resolutions, and the sites' spacing in scan
 * heights. The field in an opening changes fast only near a driven edge, so the rings grow coarser and sink as they leave
 * it. The first lies on the copper and absorbs an error in where the edge is.
 */
const RINGS = [
  { name: "inner", offset: -0.75, depth: 0, spacing: 0.6 },
  { name: "edge", offset: EDGE_OFFSET, depth: 0, spacing: 0.25 },
  { name: "near", offset: 1.3, depth: 0, spacing: 0.6 },
  { name: "middle", offset: 3.5, depth: 0.5, spacing: 0.9 },
  { name: "far", offset: 7.5, depth: 2.5, spacing: 1.5 },
] as const;

/** In resolutions: how far past the outline the openings must be known. */
export const REACH = RINGS[RINGS.length - 1].offset + 2;

/** In scan heights: how far from a port its connector still shapes the field. */
const CONNECTOR_REACH = 1.5;

/** From 1 on a port to 0 far from every one. */
export function portNearness(board: Board, point: Point, height: number): number {
  return Math.exp(-((distanceToPort(board, point) / (CONNECTOR_REACH * height)) ** 2));
}

type Bump = (readonly [site: number, weight: number])[];

/** Gaussian bumps round a closed line of `count` sites. Their width is in units of the way from one to the next. */
function bumpsRound(count: number, sitesApart: number, width: number): Bump[] {
  const bumps = Math.max(1, Math.round(count / sitesApart));
  const reach = Math.min(count / 2 - 1e-9, (3 * width * count) / bumps);
  return Array.from({ length: bumps }, (_, bump) => {
    const [centre, shape] = [(bump * count) / bumps, [] as Bump];
    for (let site = Math.ceil(centre - reach); site <= centre + reach; site++) {
      const weight = Math.exp(-0.5 * (((site - centre) * bumps) / count / width) ** 2) - Math.exp(-4.5);
      if (weight > 0) shape.push([(site + count) % count, weight]);
    }
    return shape;
  });
}

function bumpsBySize(line: readonly Site[], { height, resolution }: Scales): Record<string, Bump[]> {
  const spacing = line.reduce((sum, { length }) => sum + length, 0) / line.length;
  return {
    site: line.map((_, i) => [[i, 1]]),
    fine: bumpsRound(line.length, height / 2 / spacing, 0.46),
    medium: bumpsRound(line.length, (4 * resolution) / spacing, 0.8),
    wide: bumpsRound(line.length, (10 * resolution) / spacing, 0.8),
  };
}

/** A ring has the bumps for which a prior is named. `factors` holds, for each driver, its value at each site. */
function addRing(
  builder: NuisanceBuilder,
  ring: string,
  line: Site[],
  factors: Record<string, number[]>,
  scales: Scales,
): void {
  for (const [size, bumps] of Object.entries(bumpsBySize(line, scales))) {
    for (const [direction, part] of [
      ["along", ALONG],
      ["across", ACROSS],
    ] as const) {
      const named = Object.entries(factors)
        .map(([driver, values]) => [`${ring}.${direction}.${size}.${driver}` as PriorName, values] as const)
        .filter(([name]) => name in INITIAL_PRIORS);
      for (const bump of named.length > 0 ? bumps : []) {
        const total = bump.reduce((sum, [, weight]) => sum + weight, 0);
        builder.addNuisance(
          part,
          bump.map(([i, weight]) => [line[i], weight * line[i].length]),
          named.map(([name, values]) => [name, bump.reduce((sum, [i, weight]) => sum + weight * values[i], 0) / total]),
        );
      }
    }
  }
}

/**
 * Tangential E vanishes on copper, so whatever radiates over a face, be it a feed, a slot, an edge or a connector, acts as
 * magnetic current in the face's openings. This adds those currents.
 */
export function addEdgeSources(
  builder: NuisanceBuilder,
  board: Board,
  openings: Openings,
  edges: EdgeCurrents,
  scales: Scales,
): void {
  const { height, resolution } = scales;
  const levels = edgeLevels(edges);
  const strongestFirst = sort(edges.sites.keys(), (s) => -levels[s]);
  const driveAt = ({ x, y }: Site, reach: number): number => {
    let most = 0;
    for (const s of strongestFirst) {
      if (levels[s] <= most) break;
      const edge = edges.sites[s];
      most = Math.max(most, levels[s] / (1 + ((edge.x - x) ** 2 + (edge.y - y) ** 2) / reach ** 2));
    }
    return most;
  };
  for (const { name, offset, depth, spacing } of RINGS) {
    const traced = Math.max(offset, EDGE_OFFSET);
    for (const outline of openings.linesAround(traced * resolution)) {
      const line = sitesAlong(outline, spacing * height, -depth * resolution).map((site) =>
        towardsCopper(site, (traced - offset) * resolution),
      );
      const factors = {
        even: line.map(() => 1),
        driven: line.map((site) => driveAt(site, (3 + traced) * resolution)),
        port: line.map(({ x, y }) => portNearness(board, [x, y], height)),
        corner: line.map((_, i) => {
          const [before, after] = [-2, 2].map((step) => line[(i + step + line.length) % line.length]);
          return Math.hypot(after.tx - before.tx, after.ty - before.ty);
        }),
      };
      addRing(builder, name, line, factors, scales);
    }
  }
}
