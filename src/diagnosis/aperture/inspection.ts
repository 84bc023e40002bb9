import { withWorkspace } from "../../numerics/kernels/arena.js";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { bestGain, norm, scaled } from "../../numerics/linalg/vector.js";
import {
  type Channel,
  channelEquations,
  channelOf,
  fitChannel,
  type Misfit,
  misfitOf,
  withShadows,
} from "./channel.js";
import type { FaceModel } from "./face-model.js";
import { type Layout, peakOf, weightsOf } from "./layout.js";
import { freedVariance, type LeakEquations, type Leaks, searchLeaks } from "./leak-search.js";
import { guessNoise } from "./noise-guess.js";
import { type Resemblance, resemblanceOf } from "./resemblance.js";
import { ApertureSystem, type Solution, type SystemOptions } from "./system.js";

/** The readings of one frequency, and of golden boards at the same probes. */
export interface Measurement {
  readonly layout: Layout;
  readonly values: ComplexVector;
  readonly golden: readonly ComplexVector[];
}

/** How one frequency of a scan is explained. */
export interface MapFit {
  readonly system: ApertureSystem;
  readonly solution: Solution;
  readonly misfit: Misfit;
  /** The scan's peak, in its own unit. The solution is for the scan divided by this. */
  readonly peak: number;
  /** The noise floor as a share of the peak. */
  readonly noiseFloor: number;
  /** The norm of what is left over, as a share of the scan's. */
  readonly unexplained: number;
  readonly resemblance: Resemblance;
  /** xx, xy, yy of each via's moment were it unplated, at the drive that the scan's contrast shows. */
  readonly prior: Float64Array;
}

export interface Inspection {
  readonly fits: readonly MapFit[];
  readonly leaks: Leaks;
}

/** The noise floors that a system can be weighted for. So few that the boards of a batch nearly always share one. */
const FLOORS = [1e-3, 10 ** -2.5, 1e-2, 10 ** -1.5];
/** Weights serve a scan whose noise floor is within this factor of theirs. */
const LEEWAY = 2;
/** What is left of the innocent sources' prior, and of a sound hole's moment, once a golden scan is subtracted. */
const AFTER_GOLDEN = { looseness: 0.4, sound: 0.15 };
/** A board that is driven as the guide model assumes shows this contrast, and none is credited with more than twice. */
const USUAL_CONTRAST = 0.8;

function offeredFloor(floor: number): number {
  return FLOORS.find((offered) => floor <= LEEWAY * offered) ?? FLOORS[FLOORS.length - 1];
}

/** Builds each system when it is first needed, and keeps it. */
export class SystemStore {
  private readonly systems = new Map<Layout, Map<string, ApertureSystem>>();
  private readonly cache: boolean;

  constructor({ cache = true }: Pick<SystemOptions, "cache"> = {}) {
    this.cache = cache;
  }

  get(layout: Layout, frequency: number, floor: number, looseness = 1): ApertureSystem {
    const ofLayout = this.systems.get(layout) ?? new Map<string, ApertureSystem>();
    const key = `${frequency} ${floor} ${looseness}`;
    const system =
      ofLayout.get(key) ??
      new ApertureSystem(layout, frequency, weightsOf(layout, floor), { looseness, cache: this.cache });
    this.systems.set(layout, ofLayout.set(key, system));
    return system;
  }

  release(): void {
    for (const ofLayout of this.systems.values()) for (const system of ofLayout.values()) system.release();
    this.systems.clear();
  }
}

/** The channels of one frequency, and the leaks that they should look for. */
interface Look {
  readonly channels: readonly Channel[];
  readonly prior: Float64Array;
}

function search(model: FaceModel, looks: readonly Look[], misfits?: readonly (readonly Misfit[])[]): Leaks {
  return withWorkspace((space) => {
    const equations = looks.map(({ channels, prior }, f): LeakEquations => {
      const [first, ...others] = channels.map((channel, c) => channelEquations(space, channel, misfits?.[f][c]));
      for (const { normal, side } of others) {
        for (let i = 0; i < normal.values.length; i++) first.normal.values[i] += normal.values[i];
        for (let i = 0; i < side.length; i++) first.side[i] += side[i];
      }
      return { ...first, prior };
    });
    return searchLeaks(equations, model.frame.board.vias, model.height);
  });
}

/** A channel, and how it is explained. */
interface Pass {
  readonly channel: Channel;
  readonly solution: Solution;
  readonly misfit: Misfit;
}

/** Searches at the nominal noise, and fits every channel with the leaks that were found. */
function firstPass(model: FaceModel, looks: readonly Look[]): Pass[][] {
  const { found } = search(model, looks);
  return looks.map(({ channels, prior }) =>
    channels.map((channel) => {
      const solution = fitChannel(channel, (hole) => freedVariance(prior, found, hole));
      const misfit = misfitOf(channel.system, solution.residual);
      return { channel: withShadows(channel, found, solution.moments), solution, misfit };
    }),
  );
}

/**
 * A scan and n golden ones become two channels with independent noise: the scan less their mean, in which all that the
 * boards share is gone, and the mean of all, which has less noise. Together they see more than either.
 */
function goldenChannels(
  alone: Channel,
  tight: ApertureSystem,
  values: ComplexVector,
  golden: readonly ComplexVector[],
): Channel[] {
  const count = golden.length;
  const weighted = (vector: ComplexVector): ComplexVector => vector.map((value, i) => value * tight.weights[i >> 1]);
  const aligned = golden.map((other) => scaled(other, bestGain(weighted(other), weighted(values))));
  const mean = values.map((_, i) => aligned.reduce((sum, other) => sum + other[i], 0) / count);
  return [
    {
      ...alone,
      projection: alone.system.project(values.map((value, i) => (value + count * mean[i]) / (count + 1))),
      share: 1 / (count + 1),
      nominalNoise: 1 / (count + 1),
    },
    {
      system: tight,
      projection: tight.project(values.map((value, i) => value - mean[i])),
      share: 1,
      nominalNoise: 1 + 1 / count,
      sound: alone.sound.map((variance) => variance * AFTER_GOLDEN.sound ** 2),
    },
  ];
}

function unweightedNorm(values: ComplexVector, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] / weights[i >> 1]) ** 2;
  return Math.sqrt(sum);
}

/** Explains a scan, one measurement for each frequency of the model, and weighs the evidence for a leak at each via. */
export function inspect(model: FaceModel, measurements: readonly Measurement[], store: SystemStore): Inspection {
  const { frequencies } = model.excitation;
  const scans = measurements.map(({ layout, values: raw }, f) => {
    const peak = peakOf(raw);
    const values = scaled(raw, [1 / peak, 0]);
    const resemblance = resemblanceOf(layout, values);
    const drive = Math.min(2, resemblance.contrast / USUAL_CONTRAST);
    return { layout, peak, values, resemblance, prior: model.leaks[f].map((variance) => variance * drive ** 2) };
  });
  const lookAt = (floors: readonly number[]): Look[] =>
    scans.map(({ layout, values, prior }, f) => ({
      channels: [channelOf(store.get(layout, frequencies[f], floors[f]), values)],
      prior,
    }));

  let floors = scans.map(({ layout, values }) => offeredFloor(guessNoise(layout, values)));
  let looks = lookAt(floors);
  let passes = firstPass(model, looks);
  const better = passes.map(([{ misfit }], f) => {
    const ratio = Math.sqrt(misfit.noise);
    return ratio > LEEWAY || ratio < 1 / LEEWAY ? offeredFloor(floors[f] * ratio) : floors[f];
  });
  if (better.some((floor, f) => floor !== floors[f])) {
    floors = better;
    looks = lookAt(floors);
    passes = firstPass(model, looks);
  }
  const fits = passes.map(([{ solution, misfit }], f): MapFit => {
    const [{ system }] = looks[f].channels;
    const { peak, values, resemblance, prior } = scans[f];
    const unexplained = unweightedNorm(solution.residual, system.weights) / norm(values);
    return {
      system,
      solution,
      misfit,
      peak,
      noiseFloor: floors[f] * Math.sqrt(misfit.noise),
      unexplained,
      resemblance,
      prior,
    };
  });

  if (measurements.some(({ golden }) => golden.length > 0)) {
    looks = looks.map(({ channels: [alone], prior }, f) => {
      const tight = store.get(scans[f].layout, frequencies[f], floors[f], AFTER_GOLDEN.looseness);
      return { channels: goldenChannels(alone, tight, scans[f].values, measurements[f].golden), prior };
    });
    passes = firstPass(model, looks);
  }
  const misfits = passes.map((channels) => channels.map(({ misfit }) => misfit));
  const shadowed = looks.map(({ prior }, f) => ({ prior, channels: passes[f].map(({ channel }) => channel) }));
  return { fits, leaks: search(model, shadowed, misfits) };
}
