import { mean, min } from "d3-array";
import { contains, distanceToEdge } from "../../board/polygon.js";
import { wavenumberAt } from "../../numerics/constants.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { magnitudes } from "../../numerics/linalg/vector.js";
import { rankedInPlace } from "../../numerics/median.js";
import { type EdgeCurrents, edgeLevels } from "../sources/excitation.js";
import { cableField, type FaceModel } from "../sources/face-model.js";
import { distanceToPort, type FaceProbes, readField } from "../sources/frame.js";
import { fieldsOfSites } from "../sources/kernel.js";
import { portNearness } from "../sources/nuisance-sources.js";
import { type Drivers, deviationOf, type Priors } from "../sources/priors.js";

/** What the drawing says about a set of m probes, whatever they read. */
export interface ProbeLayout {
  /** m: how far each lies inside the outline, in scan heights. Negative beside the board. */
  readonly depths: Float64Array;
  /** For each frequency, the level that 1 V at the driven port should give, in the kernel's units. */
  readonly levels: readonly number[];
  /** For each frequency, what the probes would read of the edges alone. */
  readonly fields: readonly ComplexVector[];
  /** For each point, the likely size of the feeds' field, as a share of its peak. */
  readonly feeds: Float64Array;
  /** The power at that peak, and the cables' field as a share of the level. */
  readonly scale: { readonly feed: number; readonly cable: number };
  /** m: what sets the variance of each reading's error, besides the noise floor. */
  readonly errors: readonly Drivers[];
}

/** A scan's level is the reading that this share of those over the board exceed, so that no glitch can set it. */
const STRONGEST = { share: 0.004, least: 4 };
/** Full-wave scans over a feed show this much of the field that the guide model predicts. */
const EDGE_SHARE = 0.8;
/** In scan heights: where a cable's field has fallen to half. It never falls below a third. */
const CABLE_REACH = 8;

/** The level of a field, from the squared sizes of its readings. */
export function levelOf(powers: Float64Array, depths: Float64Array): number {
  const over = powers.filter((power, row) => depths[row] > 0 && power > 0);
  const known = over.length > STRONGEST.least ? over : powers.filter((power) => power > 0);
  const rank = Math.max(0, known.length - Math.max(STRONGEST.least, Math.round(STRONGEST.share * known.length)));
  return Math.sqrt(rankedInPlace(known, rank) ?? 0);
}

/** The edges' fields summed without their phases, which the guide model does not know well enough. These are powers. */
function feedPowers(edges: EdgeCurrents, points: Float64Array): Float64Array {
  const currents = edgeLevels(edges);
  const powers = new Float64Array(points.length / 3);
  for (const [s, { x, y }] of edges.sites.entries()) {
    const power = currents[s] ** 2;
    for (let p = 0; p < powers.length; p++) {
      const squared = (points[3 * p] - x) ** 2 + (points[3 * p + 1] - y) ** 2 + points[3 * p + 2] ** 2;
      powers[p] += power / (squared * squared * Math.sqrt(squared));
    }
  }
  return powers;
}

/** For each frequency, what the probes would read of the edges alone. */
export function edgeReadings(
  { edges, excitation }: Pick<FaceModel, "edges" | "excitation">,
  probes: FaceProbes,
): ComplexVector[] {
  return excitation.frequencies.map((frequency, f) =>
    readField(probes, fieldsOfSites(edges.sites, [edges.moments[f]], wavenumberAt(frequency), probes.points)[0]),
  );
}

/** Where the probes are a part of a scan, `whole` gives the scale of that scan. */
export function probeLayout(
  model: Pick<FaceModel, "frame" | "edges" | "excitation" | "height" | "wavenumber">,
  probes: FaceProbes,
  whole?: ProbeLayout["scale"],
): ProbeLayout {
  const { frame, edges, excitation, height } = model;
  const { points, pointOf } = probes;
  const { outline } = frame.board;
  const powers = feedPowers(edges, points);
  const feed = whole?.feed ?? powers.reduce((a, b) => Math.max(a, b), Number.MIN_VALUE);
  const feeds = powers.map((power) => Math.sqrt(power / feed));
  const places = Array.from(feeds, (_, p) => [points[3 * p], points[3 * p + 1]] as const);
  const inside = places.map((point) => (distanceToEdge(outline, point) * (contains(outline, point) ? 1 : -1)) / height);
  const depths = Float64Array.from(pointOf, (point) => inside[point]);
  const nearestPort = (min(places, (point) => distanceToPort(frame.board, point)) as number) / height;
  const cableShare = Math.max(1 / 3, 1 / (1 + nearestPort / CABLE_REACH));
  const wavenumbers = excitation.frequencies.map(wavenumberAt);
  const fields = edgeReadings(model, probes);
  const levels = fields.map((field, f) =>
    Math.hypot(
      EDGE_SHARE *
        levelOf(
          magnitudes(field).map((size) => size * size),
          depths,
        ),
      cableShare * cableField(wavenumbers[f], height),
    ),
  );
  const cable = whole?.cable ?? (cableShare * cableField(model.wavenumber, height)) / commonLevel(levels);
  const errors = inside.map((depth, p): Drivers => {
    const beside = 1 / (1 + Math.exp(3 * depth + 1));
    return [
      ["reading.ripple", feeds[p]],
      ["reading.edge", cable * Math.exp(-depth * depth)],
      ["reading.beside", beside * Math.max(1, -depth)],
      ["reading.besideRipple", beside * feeds[p]],
      // A connector's body stands out of the face, where the model has no sources.
      ["reading.connector", portNearness(frame.board, places[p], 1.5 * height) / (1 + Math.exp(5 * depth + 1))],
    ];
  });
  return {
    depths,
    levels,
    fields,
    feeds,
    scale: { feed, cable },
    errors: Array.from(pointOf, (point) => errors[point]),
  };
}

/** The level by which the sources' fields are divided, so that they compare with a scan whose level is 1. */
export function commonLevel(levels: readonly number[]): number {
  return Math.exp(mean(levels, Math.log) as number);
}

/** One over each reading's likely error, for a scan with a level of 1 and a noise floor of `floor`. */
export function weightsOf({ errors }: ProbeLayout, floor: number, priors: Priors): Float64Array {
  return Float64Array.from(errors, (drivers) => 1 / Math.hypot(floor, deviationOf(drivers, priors)));
}
