import { greatest, least, mean, range, sort, sum } from "d3-array";
import type { Via } from "../../board/board.js";
import type { Small } from "../../numerics/linalg/small.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import { FAULTS } from "../sources/faults.js";
import type { Priors } from "../sources/priors.js";
import { Conditioned, type LeakEquations } from "./equations.js";
import {
  discounted,
  dropsOf,
  type Evidence,
  logRatios,
  logSumExp,
  matchedOutput,
  posterior,
  type Ratios,
  soundRatio,
  strengthOf,
  weigh,
  widePrior,
} from "./likelihood.js";

/** What a scan says of one via, with every other leak that was found allowed for. */
export interface ViaLeak {
  /** Whether it is one of the leaks that explain the scan best. */
  readonly found: boolean;
  /** The log odds that it leaks. Neighbours that could each explain one leak share its probability. */
  readonly logOdds: number;
  readonly ratios: Ratios;
  /** As `soundRatio` gives it. */
  readonly sound: number;
  /** The other vias that could explain its leak nearly as well. */
  readonly rivals: readonly Via[];
  /** The mean of `LeakEquations.misfits` over the frequencies. */
  readonly misfit: number;
  /** For each frequency, with the local misfit counted as noise; and the same before any other leak was allowed for. */
  readonly evidence: readonly Evidence[];
  readonly plain: readonly Evidence[];
  /** As `dropsOf` and `strengthOf` give them. */
  readonly drops: readonly number[];
  readonly strength: ReturnType<typeof strengthOf>;
  /** Its likeliest amplitudes at each frequency, should it leak. */
  readonly amplitudes: readonly Small[];
}

/** Before a scan, one via in fifty is taken to be defective. */
export const PRIOR_ODDS = Math.log(0.02);
/** Log odds that no sound via has shown in a scan by itself. */
export const SURELY_LEAKS = 12;
/** In scan heights: how far apart two vias can be taken for each other. */
const CONFUSABLE = 3;
/** Past so many leaks in a tile, the others are reported but no longer allowed for. */
const MOST_LEAKS = 24;
/** So many vias are each tried as the first of a group of leaks. */
const STARTS = 5;
/** The strengths at which a via is first looked at. */
const GLANCE = [0.04, 0.2, 1];
/** A rival is named from this share of a leak's probability. */
const RIVAL_SHARE = 0.1;

/** Of a via of which a scan says nothing. */
export function unseenLeak(priors: Priors): ViaLeak {
  const none = { rivals: [], evidence: [], plain: [], drops: [], amplitudes: [] };
  const [ratios, strength] = [weigh([], priors), strengthOf([], priors)];
  return { ...none, found: false, logOdds: PRIOR_ODDS, ratios, strength, sound: 0, misfit: 1 };
}

/** Some leaks, in the order in which they were allowed for, and the equations that are left. */
interface Explanation {
  readonly leaks: readonly { readonly via: number; readonly ratios: Ratios }[];
  readonly systems: readonly Conditioned[];
}

/**
 * The variance, against the noise, that a leak's field lays on a via so many scan heights away, because its model is not exact.
 * `ratio` is the leak's log likelihood ratio at one frequency.
 */
function spillOf(ratio: number, apart: number, priors: Priors): number {
  return Math.max(0, ratio) * (priors["leak.spill"] / (1 + (apart / CONFUSABLE) ** 2)) ** 2;
}

interface Weighed {
  readonly each: Explanation;
  readonly log: number;
}

function keyOf({ leaks }: Explanation): string {
  return sort(leaks.map(({ via }) => via)).join();
}

/** For each frequency, the scan's phase against the guide model's, as a leak shows it. Each counts about alike, however strong. */
export function votesOf({ evidence, ratios, logOdds }: ViaLeak, priors: Priors): Complex[] {
  return evidence.map((each): Complex => {
    const [re, im] = matchedOutput(each, ratios.fault, priors).value;
    const scale = 1 / Math.hypot(2, re, im) / (1 + Math.exp(-logOdds));
    return [scale * re, scale * im];
  });
}

class Search {
  private readonly none: Explanation;
  /** For each via and frequency, as `Evidence.phasor`. */
  private phasors: Complex[][] = [];
  /** The alternatives that were weighed with those phasors. */
  private readonly tried = new Map<string, Weighed[]>();

  constructor(
    private readonly equations: readonly LeakEquations[],
    private readonly vias: readonly Via[],
    private readonly height: number,
    private readonly priors: Priors,
  ) {
    this.none = { leaks: [], systems: equations.map((each) => new Conditioned(each)) };
  }

  private apart(a: number, b: number): number {
    return Math.hypot(this.vias[a].x - this.vias[b].x, this.vias[a].y - this.vias[b].y) / this.height;
  }

  private evidence({ systems }: Explanation, via: number): Evidence[] {
    return systems.map((system, f) => system.evidence(via, this.phasors[via][f]));
  }

  private spill({ leaks }: Explanation, via: number): number {
    const count = this.equations.length;
    return sum(leaks, (leak) => spillOf(leak.ratios.any / count, this.apart(leak.via, via), this.priors));
  }

  private adding(given: Explanation, via: number, ratios = weigh(this.evidence(given, via), this.priors)): Explanation {
    const systems = this.evidence(given, via).map((each, f) =>
      given.systems[f].allowing(via, widePrior(each, ratios.fault, this.priors, 2 * ratios.strength)),
    );
    return { leaks: [...given.leaks, { via, ratios }], systems };
  }

  private only(leaks: Explanation["leaks"]): Explanation {
    return leaks.reduce((given, { via, ratios }) => this.adding(given, via, ratios), this.none);
  }

  /** Those of some vias that are likelier to leak than not, the likeliest first. */
  private candidates(given: Explanation, among: readonly number[]): Explanation["leaks"] {
    const weighed = among.flatMap((via) => {
      const evidence = given.leaks.some((leak) => leak.via === via) ? [] : this.evidence(given, via);
      // One broad fault is far quicker to weigh than all, and shows whatever any of them would.
      const mayLeak = Math.max(...logRatios(evidence, [FAULTS.unforeseen], this.priors, GLANCE)) > 0;
      return mayLeak ? { via, ratios: weigh(evidence, this.priors) } : [];
    });
    return sort(
      weighed.filter(({ via, ratios }) => ratios.any / (1 + this.spill(given, via)) + PRIOR_ODDS > 0),
      ({ ratios }) => -ratios.any,
    );
  }

  /** Adds the likeliest of some vias for as long as one is likelier to leak than not. */
  private grown(given: Explanation, among: readonly number[]): Explanation {
    const [best, ...others] = given.leaks.length < MOST_LEAKS ? this.candidates(given, among) : [];
    if (!best) return given;
    // A leak changes the odds of its neighbours alone, so most vias need not be weighed again.
    const open = among.filter((via) => this.apart(via, best.via) < CONFUSABLE || others.some((o) => o.via === via));
    return this.grown(this.adding(given, best.via, best.ratios), open);
  }

  /**
   * Other ways to explain the leaks around one via, each with its log probability. Taking one leak at a time can go wrong: a
   * sound via between two leaks explains more than either does alone, and two side by side look like the two that flank them.
   */
  private alternatives(given: Explanation, via: number): Weighed[] {
    const group = given.leaks.filter((leak) => this.apart(leak.via, via) < 2 * CONFUSABLE);
    const key = `${keyOf(given)} ${keyOf({ ...given, leaks: group })}`;
    if (this.tried.has(key)) return this.tried.get(key) as Weighed[];
    const others = this.only(given.leaks.filter((leak) => !group.includes(leak)));
    const among = range(this.vias.length).filter((b) => group.some((leak) => this.apart(leak.via, b) < CONFUSABLE));
    const starts = this.candidates(others, among).slice(0, STARTS);
    const all = [
      group.reduce((before, leak) => this.adding(before, leak.via), others),
      ...starts.map((start) => this.grown(this.adding(others, start.via, start.ratios), among)),
    ];
    const variance = this.misfit(via) + spillOf((starts[0]?.ratios.any ?? 0) / this.equations.length, 0, this.priors);
    const logOf = ({ leaks }: Explanation): number =>
      sum(leaks.slice(others.leaks.length), ({ ratios }) => ratios.any / Math.max(1, variance) + PRIOR_ODDS);
    const ranked = sort([...all, others], (each) => -logOf(each));
    const keys = ranked.map(keyOf);
    const distinct = ranked.filter((_, i) => keys.indexOf(keys[i]) === i).map((each) => ({ each, log: logOf(each) }));
    this.tried.set(key, distinct);
    return distinct;
  }

  private misfit(via: number): number {
    return mean(this.equations, ({ misfits }) => misfits[via]) as number;
  }

  /** The guide model knows the currents' phases from via to via, so the feeds and the leaks elsewhere show what a via's would be. */
  private learnPhases(given: Explanation): void {
    const votes = given.leaks.map(({ via }) => votesOf(this.judged(given, via), this.priors));
    this.tried.clear();
    this.phasors = this.vias.map((_, via) => {
      const far = votes.filter((_, i) => this.apart(given.leaks[i].via, via) >= CONFUSABLE);
      return this.equations.map(({ feeds }, f): Complex => {
        const [re, im] = [0, 1].map((part) => feeds[part] + sum(far, (vote) => vote[f][part]));
        const cast = Math.hypot(...feeds) + sum(far, (vote) => Math.hypot(...vote[f]));
        const scale = 1 / Math.hypot(cast, this.priors["leak.doubt"]);
        return [scale * re, scale * im];
      });
    });
  }

  /** The leaks that explain the scan best. */
  private best(): Explanation {
    const all = range(this.vias.length);
    this.learnPhases(this.none);
    let found = this.grown(this.none, all);
    for (let sweep = 0; sweep < 2 && found.leaks.length > 0; sweep++) {
      const before = keyOf(found);
      this.learnPhases(found);
      for (const { via } of found.leaks.length < MOST_LEAKS ? found.leaks : [])
        if (found.leaks.some((leak) => leak.via === via)) found = this.alternatives(found, via)[0].each;
      found = this.grown(found, all);
      if (keyOf(found) === before) break;
    }
    return found;
  }

  /** One via, with the other leaks allowed for. */
  private judged(found: Explanation, via: number): ViaLeak {
    const others = found.leaks.filter((leak) => leak.via !== via);
    const given = others.length < found.leaks.length ? this.only(others) : found;
    const left = this.evidence(given, via);
    const spill = this.spill(given, via) + spillOf(mean(dropsOf(left, this.priors)) as number, 0, this.priors);
    const evidence = left.map((each, f) => discounted(each, this.equations[f].misfits[via] + spill));
    const [ratios, sound] = [weigh(evidence, this.priors), soundRatio(evidence, this.priors)];
    const amplitudeOf = (each: Evidence): Small =>
      posterior(
        each,
        widePrior(each, given === found ? FAULTS.unforeseen : ratios.fault, this.priors, 2 * ratios.strength),
      ).mean;
    return {
      found: given !== found,
      logOdds: ratios.any - sound + PRIOR_ODDS,
      ratios,
      sound,
      rivals: [],
      misfit: this.misfit(via),
      evidence,
      plain: this.evidence(this.none, via),
      drops: dropsOf(evidence, this.priors),
      strength: strengthOf(evidence, this.priors),
      amplitudes: left.map(amplitudeOf),
    };
  }

  results(isWanted: (via: Via) => boolean): ViaLeak[] {
    const [found, unseen] = [this.best(), unseenLeak(this.priors)];
    const leaks = this.vias.map((each, via) =>
      isWanted(each) || found.leaks.some((leak) => leak.via === via) ? this.judged(found, via) : unseen,
    );
    for (const { via } of found.leaks.length < MOST_LEAKS ? found.leaks : []) this.shareOut(leaks, found, via);
    return leaks;
  }

  /** In place. Gives each via that could stand in for a leak its share of that leak's probability. */
  private shareOut(leaks: ViaLeak[], found: Explanation, via: number): void {
    const alike = this.alternatives(found, via).filter(({ each }) => each.leaks.length === found.leaks.length);
    const total = logSumExp(alike.map(({ log }) => log));
    const shares = new Map<number, number>();
    for (const { each, log } of alike) {
      const standIns = each.leaks.filter((leak) => leak.via === via || !leaks[leak.via].found);
      const nearest = least(standIns, (leak) => this.apart(leak.via, via))?.via ?? via;
      shares.set(nearest, logSumExp([shares.get(nearest) ?? -Infinity, log - total]));
    }
    const none = -leaks[via].logOdds;
    const named = [...shares.keys()].filter((each) => (shares.get(each) as number) > Math.log(RIVAL_SHARE));
    const likeliest = greatest(shares.keys(), (each) => shares.get(each)) as number;
    for (const [rival, share] of shares) {
      const logOdds = share - logSumExp([none, ...[...shares].flatMap(([each, own]) => (each === rival ? [] : own))]);
      const rivals = [...new Set([likeliest, ...named])].filter((each) => each !== rival);
      leaks[rival] = {
        ...leaks[rival],
        logOdds: rival === via ? logOdds : logSumExp([leaks[rival].logOdds, logOdds]),
        rivals: rival === via || named.includes(rival) ? rivals.map((each) => this.vias[each]) : leaks[rival].rivals,
      };
    }
  }
}

/** Finds the set of leaks that explains the equations best, and weighs each wanted via with the others allowed for. `height` is the scan's. */
export function searchLeaks(
  equations: readonly LeakEquations[],
  vias: readonly Via[],
  height: number,
  priors: Priors,
  isWanted: (via: Via) => boolean = () => true,
): ViaLeak[] {
  return new Search(equations, vias, height, priors).results(isWanted);
}
