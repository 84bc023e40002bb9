import { isDeepStrictEqual } from "node:util";
import { median } from "d3-array";
import { findLeaks } from "../../src/diagnosis/find-leaks.js";
import { PRIOR_ODDS, SURELY_LEAKS, type ViaLeak } from "../../src/diagnosis/leaks/search.js";
import { type Compared, Lot, type Member } from "../../src/diagnosis/lot.js";
import type { Priors } from "../../src/diagnosis/sources/priors.js";
import { InputError } from "../../src/runtime/errors.js";
import { optionName } from "../../src/runtime/option-names.js";
import { firstFew } from "../../src/runtime/words.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Analysis, analyse, type Context } from "./analysis.js";
import { findDoubts } from "./doubts.js";
import { LOT_SIZE } from "./options.js";

/** A scan against the other boards of its design. */
export interface Comparison extends Pick<Compared, "fit" | "warp" | "isConjugate"> {
  readonly leaks: readonly ViaLeak[];
  /** How many golden scans, and how many boards of the lot, it was compared with. */
  readonly golden: number;
  readonly lot: number;
  /** For each via, whether most of the lot hints at a leak there, which the comparison would hide. */
  readonly shared: readonly boolean[];
}

interface Other extends Member {
  readonly scan: Scan;
  readonly analysis: Analysis;
}

function isSame(a: Scan, b: Scan): boolean {
  return a === b || isDeepStrictEqual(a.maps, b.maps);
}

/** The golden scans and the boards of a lot. Each is fitted like any other, so it need not share a scan's grid, placement or gain. */
export class OtherBoards {
  private readonly golden: readonly Other[];
  private others: readonly Other[] = [];
  private lot: Lot;

  /** Refuses a golden scan that is not of this design, or that leaks. `priors` are those of a difference between boards. */
  constructor(
    golden: readonly Scan[],
    private readonly context: Context,
    private readonly priors: Priors,
  ) {
    this.golden = golden.map((scan, i) =>
      this.checked(scan, golden.length > 1 ? `golden scan ${i + 1}` : "the golden scan"),
    );
    context.fitter.goldenFits.push(...this.golden.flatMap(({ fit }) => (fit.hasPhase ? fit.bands : [])));
    this.lot = this.lotOf([]);
  }

  private lotOf(others: readonly Other[]): Lot {
    const usable = [...this.golden, ...others].filter(({ fit }) => fit.hasPhase);
    return new Lot(this.context.otherMethod ? [] : usable, this.priors);
  }

  private analysed(scan: Scan): Other {
    const analysis = analyse(scan, this.context);
    return { scan, analysis, fit: analysis.fit, leaks: analysis.ownLeaks };
  }

  private checked(scan: Scan, name: string): Other {
    try {
      const other = this.analysed(scan);
      const [doubt] = findDoubts(other.analysis, this.context).unexplained;
      if (doubt) throw new InputError("it could not pass as a scan of this design", doubt);
      const leaking = other.fit.placed.board.vias.filter((_, via) => other.leaks[via].logOdds > SURELY_LEAKS);
      if (leaking.length === 0) return other;
      throw new InputError(
        `it leaks at ${firstFew(leaking.map(({ id }) => id))}, and would hide the same defect on other boards`,
        `Scan a sound board, or leave out ${optionName("golden")}.`,
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${name} cannot be used: ${error.problem}`, error.remedy, { place: optionName("golden") });
    }
  }

  /** Takes these scans as the lot. One that cannot be believed, or that repeats another, teaches nothing. */
  learn(scans: readonly Scan[]): void {
    const others: Other[] = [];
    for (const scan of scans) {
      if (others.length === LOT_SIZE.most || !scan.hasPhase) continue;
      if ([...this.golden, ...others].some((other) => isSame(other.scan, scan))) continue;
      try {
        const other = this.others.find((each) => isSame(each.scan, scan)) ?? this.analysed(scan);
        const { unexplained, unpassable } = findDoubts(other.analysis, this.context);
        if (unexplained.length + unpassable.length === 0) others.push(other);
      } catch (error) {
        // Its own diagnosis says what is wrong with it.
        if (!(error instanceof InputError)) throw error;
      }
    }
    this.others = others;
    this.lot = this.lotOf(others.length + this.golden.length < LOT_SIZE.fewest ? [] : others);
  }

  /** The scan by itself. That of a golden scan or of a board of the lot is known already. */
  analysisOf(scan: Scan): Analysis {
    const known = [...this.golden, ...this.others].find((other) => isSame(other.scan, scan));
    return known?.analysis ?? analyse(scan, this.context);
  }

  /** Undefined if no other board suits the scan. A scan is never compared with itself. */
  compare(analysis: Analysis): Comparison | undefined {
    const itself = this.lot.members.filter(({ fit }) => fit === analysis.fit);
    const compared = this.lot.compare(analysis.fit, itself);
    if (!compared) return undefined;
    const unknown = compared.members.filter((member) => !this.golden.includes(member as Other));
    // Half-way between what was believed before the scans, and even odds.
    const isShared = (via: number): boolean =>
      (median(unknown, ({ leaks }) => leaks[via].logOdds) ?? -Infinity) > PRIOR_ODDS / 2;
    return {
      fit: compared.fit,
      warp: compared.warp,
      isConjugate: compared.isConjugate,
      leaks: findLeaks(compared.fit),
      golden: compared.members.length - unknown.length,
      lot: unknown.length,
      shared: analysis.leaks.map((_, via) => compared.unsettled[via] || isShared(via)),
    };
  }

  /** What the user should hear of the other boards. */
  notesFor(analysis: Analysis, comparison?: Comparison): string[] {
    const others = this.golden.filter(({ fit }) => fit !== analysis.fit);
    const mistakes = others.flatMap((other) => other.analysis.mistakes.map(({ mistake }) => mistake));
    const cause = others.every(({ fit }) => !fit.hasPhase)
      ? "it has no phase"
      : "it is of another face or a greater height, lacks one of this scan's frequencies, or has another field";
    const isIdle = !comparison?.golden && others.length > 0 && analysis.fit.hasPhase && !this.context.otherMethod;
    return [
      others.length < this.golden.length &&
        "The golden scan is this scan itself, and was refused as its reference: a board always agrees with itself.",
      ...new Set(mistakes.map((mistake) => `In the golden scan: ${mistake}`)),
      comparison?.isConjugate === true &&
        "A scan that it was compared with has the other phase convention, so its complex conjugate was used.",
      isIdle && `The golden scan was not used: ${cause}.`,
    ].filter((note) => note !== false);
  }
}
