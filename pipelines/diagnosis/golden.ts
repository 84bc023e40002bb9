import { isDeepStrictEqual } from "node:util";
import { referenceOf, type SoundReference } from "../../src/diagnosis/reference.js";
import { InputError } from "../../src/runtime/errors.js";
import type { Scan } from "../../src/scan/scan.js";
import { findFrequency, formatFrequency } from "../../src/scan/select.js";
import { type Analysis, analyse, type Context } from "./analysis.js";
import { findDoubts } from "./doubts.js";

/** Log odds above any that a sound via has shown. */
const SURELY_LEAKS = 15;

interface Golden {
  readonly scan: Scan;
  readonly analysis: Analysis;
}

function checked(scan: Scan, name: string, context: Context): Golden {
  try {
    const analysis = analyse(scan, context);
    const [doubt] = findDoubts(analysis, context).unexplained;
    if (doubt) throw new InputError("it could not pass as a scan of this design", doubt);
    const leaking = context.target.board.vias
      .filter((_, via) => analysis.ownLeaks[via].logOdds > SURELY_LEAKS)
      .map(({ id }) => id);
    if (leaking.length > 0) {
      throw new InputError(
        `it leaks at ${leaking.join(", ")}, and would hide the same defect on other boards`,
        "Scan a sound board, or leave out --golden.",
      );
    }
    return { scan, analysis };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${name} cannot be used: ${error.problem}`, error.remedy, { place: "--golden" });
  }
}

/** Scans of sound boards. Each is fitted like any other, so it need not share a scan's grid, placement, gain or phase. */
export class GoldenScans {
  private readonly all: readonly Golden[];
  private readonly reference?: SoundReference;

  /** Refuses one that is not of this design, or that leaks. */
  constructor(scans: readonly Scan[], context: Context) {
    this.all = scans.map((scan, i) =>
      checked(scan, scans.length > 1 ? `golden scan ${i + 1}` : "the golden scan", context),
    );
    this.reference = GoldenScans.referenceFrom(this.all);
    context.fitter.goldenFits.push(...this.all.flatMap(({ analysis: { fit } }) => (fit.hasPhase ? fit.bands : [])));
  }

  private static referenceFrom(golden: readonly Golden[]): SoundReference | undefined {
    const usable = golden.filter(({ analysis }) => analysis.fit.hasPhase);
    return usable.length > 0
      ? referenceOf(usable.map(({ analysis: { fit, ownLeaks } }) => ({ fit, leaks: ownLeaks })))
      : undefined;
  }

  private othersThan(scan: Scan): Golden[] {
    return this.all.filter((golden) => !isDeepStrictEqual(golden.scan.maps, scan.maps));
  }

  /** None, or one. A scan is never compared with itself. */
  referencesFor(scan: Scan): SoundReference[] {
    const others = this.othersThan(scan);
    const reference = others.length === this.all.length ? this.reference : GoldenScans.referenceFrom(others);
    return reference ? [reference] : [];
  }

  notesFor(scan: Scan, { steady, fields, fit }: Analysis): string[] {
    const others = this.othersThan(scan);
    const itself =
      others.length < this.all.length
        ? ["The golden scan is this scan itself, and was refused as its reference: a board always agrees with itself."]
        : [];
    if (others.length === 0 || !fit.hasPhase) return itself;
    const unserved = fields.filter((_, f) => !steady[f]).map(({ frequency }) => frequency);
    const cause = others.every(({ analysis }) => !analysis.fit.hasPhase)
      ? "it has no phase"
      : unserved.some((frequency) => !findFrequency(others[0].analysis.fields, frequency))
        ? "it lacks that frequency"
        : "it is of another face or height, or its field is unlike this scan's";
    return [
      ...itself,
      ...new Set(
        others.flatMap(({ analysis }) => analysis.mended.map(({ mistake }) => `In the golden scan: ${mistake}`)),
      ),
      ...(unserved.length > 0
        ? [`The golden scan was not used at ${unserved.map(formatFrequency).join(", ")}: ${cause}.`]
        : []),
      ...(steady.some((each) => each?.isConjugate)
        ? ["The golden scan has the other phase convention, so its complex conjugate was used."]
        : []),
    ];
  }
}
