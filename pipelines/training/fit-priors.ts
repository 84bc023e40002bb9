import { median, sort } from "d3-array";
import type { Design } from "../../datasets/design.js";
import { isOpen } from "../../src/board/labels.js";
import { sensitivityOf, strengthOf } from "../../src/diagnosis/leaks/search.js";
import { steppedPriors, type Tally, tallyOf } from "../../src/diagnosis/prior-fit.js";
import { INITIAL_PRIORS, type Priors } from "../../src/diagnosis/sources/priors.js";
import { rounded } from "../../src/numerics/units.js";
import { findDoubts } from "../diagnosis/doubts.js";
import { analyseUnits, type ScanSet } from "./examples.js";

/** What the scans of one design say about the priors. */
interface PriorEvidence {
  readonly design: string;
  readonly tallies: readonly Tally[];
  /** The strengths of its labelled leaks against what the priors expect of an open via, in nepers. */
  readonly open: readonly number[];
  readonly partial: readonly number[];
}

/** Of each design: so many units show its nuisance sources, and so many its leaks. */
const UNITS = { soundest: 2, leakiest: 3 };
/** A leak's strength counts only where an open via would have stood this far above the noise. */
const CLEARLY_SEEN = 100;
/** The present leak priors hold this many defects' worth of belief. */
const BELIEF = 6;
/** The median distance of a normal variable from its mean. Medians, because two open vias side by side leak far more. */
const NORMAL_MEDIAN = 0.6745;

async function evidenceOf([design, scans]: ScanSet, priors: Priors): Promise<PriorEvidence> {
  const ranked = sort(design.units, ({ defects }) => defects.length);
  const soundest = ranked.slice(0, UNITS.soundest);
  const chosen: Design = { ...design, units: [...new Set([...soundest, ...ranked.slice(-UNITS.leakiest)])] };
  const [tallies, open, partial]: [Tally[], number[], number[]] = [[], [], []];
  await analyseUnits([chosen, scans], { priors }, (analysis, context, unit) => {
    const { fit, ownLeaks } = analysis;
    if (findDoubts(analysis, context).unexplained.length > 0) return;
    // Retrieved phases bend to the priors, and say nothing of them.
    if (fit.hasPhase && soundest.includes(unit)) tallies.push(tallyOf(fit, ownLeaks));
    for (const { via, kind } of unit.defects) {
      const leak = ownLeaks[design.board.vias.findIndex(({ id }) => id === via)];
      if (kind === "undrilled" || sensitivityOf(leak) < CLEARLY_SEEN || !leak.found) continue;
      (isOpen(kind) ? open : partial).push((strengthOf(leak).decibels * Math.LN10) / 20);
    }
  });
  return { design: design.name, tallies, open, partial };
}

/** Each design takes its turn with one of its scan sets, since a set costs a factorisation and says much the same as another. */
async function priorEvidence(
  sets: readonly ScanSet[],
  priors: Priors,
  turn: number,
  onProgress?: (message: string) => void,
): Promise<PriorEvidence[]> {
  const names = [...new Set(sets.map(([{ name }]) => name))];
  const evidence: PriorEvidence[] = [];
  for (const [i, name] of names.entries()) {
    const own = sets.filter(([design]) => design.name === name);
    onProgress?.(`priors, step ${turn + 1}: [${i + 1}/${names.length}] ${name}`);
    evidence.push(await evidenceOf(own[(i + turn) % own.length], priors));
  }
  return evidence;
}

/** One step: the nuisance priors towards the peak of the marginal likelihood, and the leaks' to what the labels show. */
function priorsFrom(priors: Priors, evidence: readonly PriorEvidence[]): Priors {
  const [open, partial] = (["open", "partial"] as const).map((kind) => evidence.flatMap((each) => each[kind]));
  const blend = (seen: number | undefined, count: number, held: number): number =>
    (count * (seen ?? held) + BELIEF * held) / (count + BELIEF);
  const shift = blend(median(open), open.length, 0);
  const fraction = blend(
    median(partial, (strength) => strength - shift),
    partial.length,
    Math.log(priors["leak.partial"]),
  );
  return {
    ...steppedPriors(
      priors,
      evidence.flatMap(({ tallies }) => tallies),
    ),
    "leak.size": rounded(priors["leak.size"] * Math.exp(shift), 3),
    "leak.spread": rounded(
      blend(
        median(open, (strength) => Math.abs(strength - shift) / NORMAL_MEDIAN),
        Math.max(0, open.length - 1),
        priors["leak.spread"],
      ),
      3,
    ),
    "leak.partial": rounded(Math.exp(fraction), 3),
  };
}

/** Gives, for a design's name, the priors that one step fits to all the other designs. */
export async function leftOutPriors(
  sets: readonly ScanSet[],
  onProgress?: (message: string) => void,
): Promise<(design: string) => Priors> {
  const evidence = await priorEvidence(sets, INITIAL_PRIORS, 0, onProgress);
  return (name) =>
    priorsFrom(
      INITIAL_PRIORS,
      evidence.filter(({ design }) => design !== name),
    );
}

const STEPS = 2;

export async function fitPriors(
  sets: readonly ScanSet[],
  start: Priors,
  onProgress?: (message: string) => void,
): Promise<Priors> {
  let priors = start;
  for (let turn = 0; turn < STEPS; turn++)
    priors = priorsFrom(priors, await priorEvidence(sets, priors, turn, onProgress));
  return priors;
}
