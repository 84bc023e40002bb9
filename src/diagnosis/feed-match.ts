// A feed's field is strong and the guide model knows its shape, so it shows whether the face and the height are as stated.
import { mean } from "d3-array";
import { dot } from "../numerics/linalg/entrywise.js";
import { scaled } from "../numerics/linalg/vector.js";
import { leastBetween } from "../numerics/parabola.js";
import { cached } from "../runtime/cache.js";
import { columnsOf, type Fields, fieldsFrom, powersOf } from "./fit/fields.js";
import { edgeReadings } from "./fit/layout.js";
import type { Setup } from "./fit/setup.js";
import type { BandFit } from "./scan-fit.js";

export interface FeedMatch {
  /** The correlation of the readings' sizes with those that the guide model predicts. */
  readonly likeness: number;
  /** The height at which they agree best, over the stated one. It is good to a tenth, and at most a factor of `STEP` from 1. */
  readonly height: number;
}

/** On most designs, `FeedMatch.height` stays within this factor of 1 when the height is right. */
export const FEED_LEEWAY = 1.17;
const STEP = 1.4;
/** The model's currents are lines, and real ones spread, so a full-wave scan looks this many times higher than it is. */
const BLUR = 1.07;

/** The size of each reading over the board, less their mean, as a unit vector. */
function profileOf({ expected }: Setup, fields: Fields): Float64Array {
  const sizes = powersOf(columnsOf(fields))
    .filter((_, row) => expected.depths[row] > 0)
    .map(Math.sqrt);
  const middle = mean(sizes) as number;
  const centred = sizes.map((size) => size - middle);
  const length = Math.sqrt(dot(centred, centred));
  return centred.map((size) => size / length);
}

function predictedAt({ faceModel, probes, expected }: Setup, factor: number): Fields {
  const points = probes.points.map((value, i) => (i % 3 === 2 ? factor * value : value));
  const fields = edgeReadings(faceModel, { ...probes, points });
  return fieldsFrom(fields.map((field, f) => scaled(field, [1 / expected.levels[f], 0])));
}

/** Undefined over a face without feeds or slots. */
export function matchFeeds({ model: { setup }, corrected }: BandFit): FeedMatch | undefined {
  if (!setup.showsFeeds) return undefined;
  const profiles = cached(["profiles", setup.key], () =>
    [-1, 0, 1].map((step) => profileOf(setup, predictedAt(setup, BLUR * STEP ** step))),
  );
  const own = profileOf(setup, corrected);
  const [lower, likeness, higher] = profiles.map((profile) => dot(profile, own));
  return { likeness, height: STEP ** leastBetween(-lower, -likeness, -higher) };
}
