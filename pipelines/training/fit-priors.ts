import { median, sort, sum } from "d3-array";
import type { Unit } from "../../datasets/design.js";
import type { DiagnosisModel } from "../../models/model-file.js";
import type { DefectKind } from "../../src/board/labels.js";
import { type Evidence, logSumExp, strayRatios, weigh, whitened } from "../../src/diagnosis/leaks/likelihood.js";
import type { ViaLeak } from "../../src/diagnosis/leaks/search.js";
import { steppedPriors, type Tally, tallyOf } from "../../src/diagnosis/prior-fit.js";
import type { ScanFit } from "../../src/diagnosis/scan-fit.js";
import { FAULTS, type Fault, TESTS } from "../../src/diagnosis/sources/faults.js";
import { betweenBoards, INITIAL_PRIORS, PRIOR_NAMES, type Priors } from "../../src/diagnosis/sources/priors.js";
import { rounded } from "../../src/numerics/units.js";
import { findDoubts } from "../diagnosis/doubts.js";
import { analyseUnits, type ScanSet } from "./examples.js";

/** The priors of a scan by itself, and of what it has more than other boards. */
export type BothPriors = Pick<DiagnosisModel, "priors" | "lot_priors">;
export const INITIAL: BothPriors = { priors: INITIAL_PRIORS, lot_priors: betweenBoards(INITIAL_PRIORS) };

/** What one labelled scan, by itself or against others, says about one of the two sets of priors. */
interface PriorEvidence {
  readonly design: string;
  readonly of: keyof BothPriors;
  readonly tally?: Tally;
  readonly defects: readonly { readonly faults: readonly Fault[]; readonly evidence: readonly Evidence[] }[];
  /** Of each sound via. */
  readonly strays: readonly (readonly number[])[];
  /** The variance of the sound vias' filters beyond the noise. */
  readonly excess?: number;
}

const FAULTS_OF: Record<DefectKind, readonly Fault[]> = {
  unplated: [FAULTS.unplated, FAULTS.unforeseen],
  "half-barrel": [FAULTS.halfBarrel, FAULTS.unforeseen],
  "ring-crack": TESTS.cracks,
  "knee-crack": TESTS.cracks,
  void: [FAULTS.void],
  undrilled: [],
};

/** Of each design: so many units show its nuisance sources, and so many more its leaks. */
const UNITS = { soundest: 2, leakiest: 3 };

function labelled(fit: ScanFit, leaks: readonly ViaLeak[], unit: Unit): Omit<PriorEvidence, "design" | "of"> {
  const { priors } = fit.bands[0].model;
  const kinds = fit.placed.board.vias.map(({ id }) => unit.defects.find(({ via }) => via === id)?.kind);
  const sound = leaks.filter(({ evidence }, via) => !kinds[via] && evidence.length > 0);
  const noise = median(fit.bands.flatMap((band) => band.noise)) as number;
  const seen = median(sound, ({ evidence }) => whitened(evidence).all.drop / whitened(evidence).all.count);
  return {
    defects: leaks.flatMap(({ evidence }, via) => {
      const faults = FAULTS_OF[kinds[via] ?? "undrilled"];
      return faults.length > 0 ? { faults, evidence } : [];
    }),
    strays: sound.map(({ evidence }) => strayRatios(evidence)),
    excess: seen && seen * (noise + priors["model.error"] ** 2) - noise,
  };
}

/** Each design takes its turn with one of its scan sets, since a set costs two factorisations and says much the same as another. */
async function priorEvidence(
  sets: readonly ScanSet[],
  priors: BothPriors,
  turn: number,
  onProgress?: (message: string) => void,
): Promise<PriorEvidence[]> {
  const names = [...new Set(sets.map(([{ name }]) => name))];
  // The leak priors must hold for a scan by itself too. A drive learnt from the lot would trade against them.
  const undriven = { ...priors, lot_priors: { ...priors.lot_priors, "leak.drive": 1e-3 } };
  const evidence: PriorEvidence[] = [];
  for (const [i, name] of names.entries()) {
    onProgress?.(`priors, step ${turn + 1}: [${i + 1}/${names.length}] ${name}`);
    const own = sets.filter(([design]) => design.name === name);
    const [design, scans] = own[(i + turn) % own.length];
    const ranked = sort(design.units, ({ defects }) => defects.length);
    const units = [...new Set([...ranked.slice(0, UNITS.soundest), ...ranked.slice(-UNITS.leakiest)])];
    await analyseUnits([{ ...design, units }, scans], undriven, ({ analysis, comparison, context, unit }) => {
      // Retrieved phases bend to the priors, and say nothing of them.
      if (!analysis.fit.hasPhase || findDoubts(analysis, context).unexplained.length > 0) return;
      for (const [of, found] of [["priors", analysis] as const, ["lot_priors", comparison] as const]) {
        // A defect also changes the field far from it, which counts as nuisance against other boards.
        const isTallied = units.indexOf(unit) === 0 || units.indexOf(unit) === (of === "priors" ? 1 : UNITS.soundest);
        const tally = found && isTallied ? tallyOf(found.fit, found.leaks) : undefined;
        if (found) evidence.push({ design: name, of, tally, ...labelled(found.fit, found.leaks, unit) });
      }
    });
  }
  return evidence;
}

/** Those that shape a leak's own likelihood. The other three concern the leaks around it. */
const LEAK_NAMES = PRIOR_NAMES.filter((name) => name.startsWith("leak.") && !/doubt|spill|drive/.test(name));
/** The standard deviation of a leak prior's logarithm about its present value, and the factors by which it is tried. */
const LEAK_SEARCH = { belief: 0.5, factors: [1.6, 1.6, 1.3, 1.15] };

/** The leak priors under which the labelled defects are likeliest, by a search along one at a time. */
function leakPriors(start: Priors, defects: PriorEvidence["defects"]): Partial<Priors> {
  const strays = defects.map(({ evidence }) => logSumExp([0, ...strayRatios(evidence)]) + Math.log(start["stray.all"]));
  const likelihood = (priors: Priors): number =>
    sum(defects, ({ faults, evidence }, i) => logSumExp([weigh(evidence, priors, faults).any, strays[i]])) -
    sum(LEAK_NAMES, (name) => (Math.log(priors[name] / start[name]) / LEAK_SEARCH.belief) ** 2 / 2);
  let best = { priors: start, likelihood: likelihood(start) };
  for (const factor of LEAK_SEARCH.factors) {
    for (const name of LEAK_NAMES) {
      for (const value of [best.priors[name] * factor, best.priors[name] / factor]) {
        const priors = { ...best.priors, [name]: rounded(value, 3) };
        const tried = { priors, likelihood: likelihood(priors) };
        if (tried.likelihood > best.likelihood) best = tried;
      }
    }
  }
  return Object.fromEntries(LEAK_NAMES.map((name) => [name, best.priors[name]]));
}

/** The present odds of strays hold this many sound vias' worth of belief, and the model's error this many scans' worth. */
const BELIEF = { vias: 500, scans: 5 };
const LEAST_ERROR = 0.2;

/** The odds of strays by expectation and maximisation, and the variance of the model's error. */
function errorPriors(priors: Priors, evidence: readonly PriorEvidence[]): Partial<Priors> {
  const strays = evidence.flatMap((each) => each.strays);
  const held = [priors["stray.edge"], priors["stray.all"]];
  let odds = held;
  for (let round = 0; round < 20; round++) {
    const logs = strays.map((ratios) => [0, ...ratios.map((ratio, kind) => ratio + Math.log(odds[kind]))]);
    const [plain, ...counts] = [0, 1, 2].map((kind) => sum(logs, (own) => Math.exp(own[kind] - logSumExp(own))));
    odds = counts.map((count, kind) => (count + BELIEF.vias * held[kind]) / (plain + BELIEF.vias));
  }
  const excess = Math.max(LEAST_ERROR ** 2, median(evidence, (each) => each.excess) ?? 0);
  const variance =
    (evidence.length * excess + BELIEF.scans * priors["model.error"] ** 2) / (evidence.length + BELIEF.scans);
  return {
    "stray.edge": rounded(odds[0], 3),
    "stray.all": rounded(odds[1], 3),
    "model.error": rounded(Math.sqrt(variance), 3),
  };
}

/** One step towards the peak of the likelihood. A leak is the same in both sets, so all the evidence counts for it. */
function stepped(both: BothPriors, evidence: readonly PriorEvidence[]): BothPriors {
  const leaks = leakPriors(
    both.priors,
    evidence.flatMap(({ defects }) => defects),
  );
  const [priors, lot_priors] = (["priors", "lot_priors"] as const).map((of): Priors => {
    const own = evidence.filter((each) => each.of === of);
    return {
      ...steppedPriors(
        both[of],
        own.flatMap(({ tally }) => tally ?? []),
      ),
      ...errorPriors(both[of], own),
      ...leaks,
    };
  });
  return { priors, lot_priors };
}

/** Gives, for a design's name, the priors that one step fits to all the other designs. */
export async function leftOutPriors(
  sets: readonly ScanSet[],
  onProgress?: (message: string) => void,
): Promise<(design: string) => BothPriors> {
  const evidence = await priorEvidence(sets, INITIAL, 0, onProgress);
  return (name) =>
    stepped(
      INITIAL,
      evidence.filter(({ design }) => design !== name),
    );
}

const STEPS = 2;

export async function fitPriors(
  sets: readonly ScanSet[],
  start: BothPriors,
  onProgress?: (message: string) => void,
): Promise<BothPriors> {
  let priors: BothPriors = { priors: start.priors, lot_priors: start.lot_priors };
  for (let turn = 0; turn < STEPS; turn++)
    priors = stepped(priors, await priorEvidence(sets, priors, turn, onProgress));
  return priors;
}
