import type { Board } from "../../src/board/board.js";
import { findLeaks } from "../../src/diagnosis/find-leaks.js";
import { type ReconstructedField, reconstructions } from "../../src/diagnosis/fitted-sources.js";
import { requireVias } from "../../src/diagnosis/guide/as-guide.js";
import { type Explained, mostLikely } from "../../src/diagnosis/hypotheses.js";
import type { ViaLeak } from "../../src/diagnosis/leaks/search.js";
import { INITIAL_LIMITS, type Limits } from "../../src/diagnosis/limits.js";
import { checkChannels } from "../../src/diagnosis/placement/channels.js";
import { placeScan, type Target, targetOf } from "../../src/diagnosis/placement/placed-scan.js";
import { type Pose, poseOf } from "../../src/diagnosis/placement/pose.js";
import { designKey, type SoundReference, steadyMoments } from "../../src/diagnosis/reference.js";
import { type ScanFitOptions, ScanFitter } from "../../src/diagnosis/scan-fit.js";
import { evenlySpaced } from "../../src/numerics/evenly-spaced.js";
import type { Scan } from "../../src/scan/scan.js";
import type { AnalysisOptions } from "./options.js";
import type { OtherMethod } from "./other-methods.js";

/** What stays the same from one scan of a design to the next. */
export interface Context {
  readonly target: Target;
  /** Where the options say that the board lay. */
  readonly pose: Pose;
  readonly fitter: ScanFitter;
  readonly limits: Limits;
  readonly options: AnalysisOptions;
  readonly otherMethod?: OtherMethod;
  /** What the model has learnt of this design. */
  readonly references: readonly SoundReference[];
}

/** All that a scan says, before any classifier. */
export interface Analysis extends Explained {
  /** By the chosen method, and by the copper-aware one, which always runs since it shows whether a scan can be believed. */
  readonly leaks: readonly ViaLeak[];
  readonly ownLeaks: readonly ViaLeak[];
  /** For each frequency, band after band. */
  readonly fields: readonly ReconstructedField[];
  readonly notes: readonly string[];
}

/** Neighbouring frequencies see much the same. */
const MOST_FREQUENCIES = 8;

export async function createContext(
  board: Board,
  {
    priors,
    bench,
    references = [],
    limits = INITIAL_LIMITS,
  }: Pick<ScanFitOptions, "priors" | "bench"> & Partial<Pick<Context, "references" | "limits">>,
  options: AnalysisOptions = {},
): Promise<Context> {
  requireVias(board);
  const { method = "aperture", area, probeSize, register } = options;
  return {
    target: {
      ...targetOf(board, options.drivenPort),
      area: area && { min: [area[0], area[1]], max: [area[2], area[3]] },
    },
    pose: poseOf(board, options.fiducials ?? [], options.flipped ?? false),
    fitter: new ScanFitter({ priors, bench, probeSize, register }),
    limits,
    options,
    references: references.filter(({ design }) => design === designKey(board)),
    otherMethod: method === "aperture" ? undefined : (await import("./other-methods.js")).otherMethod(method),
  };
}

function thinningNotes({ maps: { length } }: Scan): string[] {
  const note = `Of the scan's ${length} frequencies, ${MOST_FREQUENCIES} were used, spread evenly from first to last.`;
  return length > MOST_FREQUENCIES ? [note] : [];
}

/** The method, from a scan by itself to its leaks. The first reference that suits the scan is used. */
export function analyse(scan: Scan, { target, pose, fitter, limits, otherMethod, references }: Context): Analysis {
  const { maps, hasPhase, notes } = checkChannels({ ...scan, maps: evenlySpaced(scan.maps, MOST_FREQUENCIES) });
  const placed = placeScan(target, maps, pose);
  const explained = mostLikely(fitter, placed, hasPhase, limits);
  const { fit } = explained;
  const steady = references.map((reference) => steadyMoments(reference, fit)).find((each) => each.some(Boolean)) ?? [];
  const ownLeaks = findLeaks(fit, steady);
  const { leaks, fields } = otherMethod?.(fit) ?? { leaks: ownLeaks, fields: reconstructions(fit, ownLeaks) };
  return { ...explained, leaks, ownLeaks, fields, notes: [...thinningNotes(scan), ...notes] };
}
