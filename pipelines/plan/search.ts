// The search for a scan that would pass. It changes one thing at a time, the cheapest on the bench first, and stops once the leaks show.
import { range, sort } from "d3-array";
import { scanPoints } from "../../datasets/simulator.js";
import type { Face } from "../../src/board/board.js";
import { between, bounds, distance } from "../../src/board/polygon.js";
import { wallsOf } from "../../src/diagnosis/guide/cutoff.js";
import { otherFace } from "../../src/diagnosis/sources/excitation.js";
import { unlessRefused } from "../../src/formats/errors.js";
import { evenlySpaced } from "../../src/numerics/evenly-spaced.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { option } from "../../src/runtime/option-names.js";
import { formatFrequency } from "../../src/scan/select.js";
import { DEFAULT_COVERAGE } from "../diagnosis/verdict.js";
import {
  type Coverage,
  expectedCoverage,
  limitFor,
  limitOfMost,
  type Planner,
  pointCount,
  type Trial,
} from "./coverage.js";
import type { PlanOptions } from "./setup.js";

/** Another scan than the planned one. The keys that it shares with `ScanPlan` mean the same. */
export interface BetterScan {
  /** The options that differ from the plan's. */
  readonly changes: string;
  readonly face: Face;
  readonly height_mm: number;
  readonly step_mm: number;
  readonly probe_size_mm: number;
  readonly frequencies_hz: readonly number[];
  readonly driven_port: number;
  readonly noise_db: number;
  /** How many times as long each reading takes, to lower the plan's noise to that. */
  readonly averages: number;
  readonly points: number;
  readonly coverage: number;
  readonly crack_coverage: number;
  readonly shortfall_db: number | null;
}

/** A trial is judged by so many of its vias, and works if their limit is this many dB to spare. */
const SAMPLE = { vias: 8, spare: 1 };
/** In dB: the limit of a via too faint to have one. A scan that drives it is still nearer to a pass than one that does not. */
const FAINTEST = 70;
/** In dB: a change that gains less is not worth making. */
const WORTHWHILE = 3;
/** The probe goes no lower than this, in metres, or than this share of the plan's height, or than makes so many points. */
const LOWEST = { height: 0.15e-3, share: 1 / 7, points: 100_000 };
const HALVINGS = 3;
/** In dB: averaging is tried in these steps, down to the floor at which the model's own error takes over. */
const AVERAGING = { step: 10, most: 20, quietest: 70 };
/** No further port or frequency is tried once the guide model has been solved for so many unknowns, which take about two seconds. */
const MOST_UNKNOWNS = 140_000;

interface Judged {
  readonly trial: Trial;
  /** In dB, by the sample. */
  readonly limit: number;
}

const noiseDbOf = ({ setup }: Trial): number => rounded(-20 * Math.log10(setup.noiseFloor));
const coverOf = ({ guide, setup }: Trial): number => guide.cover?.[setup.face]?.thickness ?? 0;
const percent = (share: number): string => `${Math.round(100 * share)} %`;

/** A wider loop would blur the leaks. */
export function largestLoopMm(trial: Trial): number {
  return rounded(1000 * (trial.setup.height - coverOf(trial)), 2);
}

function judged(trial: Trial): Judged {
  const { options, forecast, doubts, counted } = trial;
  const isBarred = doubts.unexplained.length + doubts.unpassable.length > 0;
  const limits = evenlySpaced(isBarred ? [] : counted, SAMPLE.vias).map(
    (via) => limitFor(forecast.sensitivities([via])[0], options.require) ?? FAINTEST,
  );
  return { trial, limit: limitOfMost(limits) };
}

/** The other frequencies and ports worth a trial. The port nearest to the part that is scanned comes first. */
function otherDrives({ board }: Planner, { options, setup, guide, forecast, counted }: Trial): [string, PlanOptions][] {
  const { min, max } = setup.area ?? bounds(board.outline);
  const away = (port: number): number =>
    distance(between(board.ports[port - 1].from, board.ports[port - 1].to, 0.5), between(min, max, 0.5));
  const ports = sort(range(1, board.ports.length + 1), away)
    .filter((port) => port !== (options.drivenPort ?? 1))
    .map((drivenPort): [string, PlanOptions] => [`port ${drivenPort}`, { drivenPort }]);
  const bands: [string, PlanOptions][] =
    forecast.isFenced || wallsOf(guide).cutoff === null
      ? [["twice the frequency", { frequencies: setup.frequencies.map((frequency) => 2 * frequency) }]]
      : options.frequencies
        ? [["the guide's own band", { frequencies: undefined }]]
        : [];
  return counted.length === 0 ? [...ports, ...bands] : [...bands, ...ports];
}

function lowestHeight(trial: Trial, planned: Trial): number {
  const { guide, setup, options } = trial;
  return Math.max(
    coverOf(trial) + (options.probeSizeMm ? options.probeSizeMm / 1000 : LOWEST.height),
    LOWEST.share * planned.setup.height,
    setup.height * Math.sqrt(pointCount(guide, setup) / LOWEST.points),
  );
}

/** The best trial, what was tried, and whether less noise helped. */
function search(planner: Planner, planned: Trial): { best: Trial; tried: string[]; isNoisy: boolean } {
  const tried: string[] = [];
  let best = judged(planned);
  const works = ({ limit }: Judged): boolean => limit <= -SAMPLE.spare;
  const attempt = (name: string, change: PlanOptions): Judged => {
    planner.report(`trying ${name}`);
    // A set-up that the board does not allow is no advice.
    const result = unlessRefused(() =>
      judged(planner.trial({ ...best.trial.options, face: best.trial.setup.face, ...change })),
    );
    if (result) tried.push(name);
    return result ?? { ...best, limit: Infinity };
  };
  // The plan is known to fall short, whatever its sample says.
  const isDone = (): boolean => best.trial !== planned && works(best);
  const keepIfBetter = (name: string, change: PlanOptions): boolean => {
    const other = isDone() ? best : attempt(name, change);
    const isBetter = other.limit < best.limit - (works(other) ? 0 : WORTHWHILE);
    if (isBetter) best = other;
    return isBetter;
  };

  if (planned.options.stepMm && planned.doubts.unpassable.length > 0)
    keepIfBetter("a finer step", { stepMm: undefined });
  const face = otherFace(planned.setup.face);
  if (!planned.guide.cover?.[face]?.planes.length) keepIfBetter(`the ${face} face`, { face });
  for (const [i, [name, change]] of otherDrives(planner, planned).entries())
    if (planner.solved < MOST_UNKNOWNS || (i === 0 && best.trial.counted.length === 0)) keepIfBetter(name, change);

  const atHeight = (height: number): [string, PlanOptions] => {
    const heightMm = rounded(1000 * height, 2);
    return [`a height of ${heightMm} mm`, { heightMm, stepMm: undefined }];
  };
  let failing = best.trial.setup.height;
  const lowest = lowestHeight(best.trial, planned);
  if (lowest < 0.9 * failing && keepIfBetter(...atHeight(lowest)) && works(best)) {
    for (let halving = 0; halving < HALVINGS; halving++) {
      const middle = Math.sqrt(failing * best.trial.setup.height);
      const other = attempt(...atHeight(middle));
      if (works(other)) best = other;
      else failing = middle;
    }
  }

  let isNoisy = false;
  for (const more of range(AVERAGING.step, AVERAGING.most + 1, AVERAGING.step)) {
    const noiseDb = noiseDbOf(planned) + more;
    if (noiseDb <= AVERAGING.quietest) isNoisy = keepIfBetter(`noise ${noiseDb} dB down`, { noiseDb });
  }
  return { best: best.trial, tried, isNoisy };
}

function describeScan(planned: Trial, trial: Trial, { coverage, shortfall }: Coverage): BetterScan {
  const settingsOf = (each: Trial) => ({
    face: each.setup.face,
    frequencies: each.setup.frequencies.map((frequency) => `${rounded(frequency / 1e9)}GHz`).join(),
    drivenPort: each.options.drivenPort ?? 1,
    heightMm: rounded(1000 * each.setup.height),
    stepMm: rounded(1000 * each.setup.step),
    noiseDb: noiseDbOf(each),
  });
  const [before, after] = [planned, trial].map(settingsOf);
  const names = (Object.keys(after) as (keyof typeof after)[]).filter((name) => after[name] !== before[name]);
  return {
    changes: names.map((name) => option(name, after[name])).join(" "),
    face: after.face,
    height_mm: after.heightMm,
    step_mm: after.stepMm,
    probe_size_mm: largestLoopMm(trial),
    frequencies_hz: trial.setup.frequencies,
    driven_port: after.drivenPort,
    noise_db: after.noiseDb,
    averages: Math.round(10 ** ((after.noiseDb - before.noiseDb) / 10)),
    points: scanPoints(trial.guide, trial.setup).points.length / 3,
    coverage: rounded(coverage.open, 3),
    crack_coverage: rounded(coverage.cracks, 3),
    shortfall_db: shortfall,
  };
}

function causeOfLowCoverage({ guide, setup, forecast, counted }: Trial, { doubts }: Coverage): string {
  const { cutoff, diameter } = wallsOf(guide);
  if (doubts.length > 0) return "of what the last warning says";
  if (counted.length === 0) return "no via in the area carries current";
  if (2 * counted.filter((via) => guide.vias[via].capped).length > counted.length)
    return "most vias are capped with copper, and have no opening to leak through";
  if (forecast.isFenced)
    return "the vias fence a line and carry little current. On simulated fences an open via leaks about 10 dB more than is predicted, so one may be found where none can be cleared";
  if (cutoff === null)
    return "the vias form no waveguide: they stitch planes, carry little current, and would leak little";
  if (Math.max(...setup.frequencies) < cutoff)
    return `the guide carries no wave below its cut-off of ${formatFrequency(rounded(cutoff, 3))}`;
  return `the leak of a ${millimetres(diameter, 2)} mm via is too faint ${millimetres(setup.height, 2)} mm away, beside the noise and the field of the feeds`;
}

/** Nothing if the coverage is enough for a pass. Otherwise why it is not, and the scan that would do, or how far the best falls short. */
export function betterScan(
  planner: Planner,
  planned: Trial,
  found: Coverage,
): { better?: BetterScan; advice: string[] } {
  const test = planned.options.require ?? "open";
  if (found.coverage[test] >= DEFAULT_COVERAGE && found.doubts.length === 0) return { advice: [] };
  const { best, tried, isNoisy } = search(planner, planned);
  if (best !== planned) planner.report("predicting the limits of the best scan");
  const reached = best === planned ? found : expectedCoverage(best);
  const better = best === planned ? undefined : describeScan(planned, best, reached);
  const fault = test === "open" ? "an open via" : "a crack";
  const masking = isNoisy ? "the noise" : "the field of the feeds and edges";
  const sentences = [
    found.coverage[test] < DEFAULT_COVERAGE &&
      `The coverage${test === "open" ? "" : " for cracks"} is ${percent(found.coverage[test])}, and a pass needs ${percent(DEFAULT_COVERAGE)}. ` +
        `It is low because ${causeOfLowCoverage(planned, found)}.`,
    better && `It would be ${percent(reached.coverage[test])} with ${better.changes}.`,
    reached.shortfall &&
      `${better ? "Even then, the" : "The"} leak of ${fault} is ${Math.ceil(reached.shortfall)} dB too weak beside ${masking}.`,
    reached.coverage[test] < DEFAULT_COVERAGE &&
      `No scan that was tried would pass (${tried.join(", ") || "none is open to this board"}). Check the assumed feed and layers.`,
  ].filter(Boolean);
  return { better, advice: sentences.length > 0 ? [sentences.join(" ")] : [] };
}
