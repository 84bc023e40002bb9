import { sort } from "d3-array";
import type { ScanSetup } from "../../datasets/simulator.js";
import type { Board, Point } from "../../src/board/board.js";
import { area, bounds } from "../../src/board/polygon.js";
import { flawsOf } from "../../src/diagnosis/goodness-of-fit.js";
import { asGuide, requireVias } from "../../src/diagnosis/guide/as-guide.js";
import type { Explained } from "../../src/diagnosis/hypotheses.js";
import { INITIAL_LIMITS } from "../../src/diagnosis/limits.js";
import { targetOf } from "../../src/diagnosis/placement/placed-scan.js";
import { poseOf } from "../../src/diagnosis/placement/pose.js";
import { expectedLeaks } from "../../src/diagnosis/sources/expected-leaks.js";
import type { Priors } from "../../src/diagnosis/sources/priors.js";
import { evenlySpaced } from "../../src/numerics/evenly-spaced.js";
import { option } from "../../src/runtime/option-names.js";
import { type Doubts, findDoubts } from "../diagnosis/doubts.js";
import type { Test } from "../diagnosis/findings.js";
import { DEFAULT_COVERAGE } from "../diagnosis/verdict.js";
import { detectionLimit, isWithinLimit } from "../diagnosis/via-calls.js";
import { type Drive, driveOf, type Forecast, forecastOf, type Sensitivity } from "./forecast.js";
import { chooseSetup, type PlanOptions } from "./setup.js";

export interface PlannedVia {
  readonly id: string;
  /** For an open barrel and for a crack. Null where none would show, or where a large board's limit was not predicted. */
  readonly detection_limit_db: number | null;
  readonly crack_limit_db: number | null;
  readonly carries_current: boolean;
}

/** One way to scan a board. */
export interface Trial {
  readonly options: PlanOptions;
  /** With its driven port first. */
  readonly guide: Board;
  readonly setup: ScanSetup;
  readonly forecast: Forecast;
  readonly doubts: Doubts;
  /** The indices of the vias that the coverage counts. */
  readonly counted: readonly number[];
}

export interface Coverage {
  readonly vias: readonly PlannedVia[];
  readonly coverage: Sensitivity;
  /** As `ScanPlan.shortfall_db`. */
  readonly shortfall: number | null;
  readonly doubts: readonly string[];
  readonly notes: readonly string[];
}

/** A scan of more positions than this is cut down to the vias that matter. */
const MANY_POINTS = 8000;
/** The limits are predicted in no more windows than this. */
const MOST_WINDOWS = 32;
/** As in the diagnosis. */
const MOST_FREQUENCIES = 8;

export function pointCount(board: Board, { area: part, step, margin }: ScanSetup): number {
  const { min, max } = part ?? bounds(board.outline);
  return ((max[0] - min[0] + 2 * margin) * (max[1] - min[1] + 2 * margin)) / step ** 2;
}

/** A large board is scanned only round its driven port and the vias that carry current. */
function croppedIfLarge(guide: Board, setup: ScanSetup, { excitation }: Drive): ScanSetup {
  if (setup.area || area(guide.outline) / setup.step ** 2 < MANY_POINTS) return setup;
  const leaks = expectedLeaks(
    excitation,
    excitation.frequencies.map(() => 1),
  );
  const places = guide.vias.flatMap(({ x, y }, via): Point[] => (leaks[via].carriesCurrent ? [[x, y]] : []));
  return { ...setup, area: bounds([guide.ports[0].from, guide.ports[0].to, ...places]) };
}

/** What the diagnosis would say of a scan that has no flaws but those of its set-up. */
function doubtsOf(board: Board, { face, height, step, noiseFloor, hasPhase, area }: ScanSetup): Doubts {
  const placed = { board, face, height, pose: poseOf(board, [], false), maps: [] };
  const quality = { structure: 0, detail: 1, smoothness: 1, noiseFloor, setAside: 0, spacing: step / height, stray: 0 };
  const explained: Explained = {
    fit: { placed, hasPhase, bands: [] },
    quality,
    flaws: flawsOf(quality, INITIAL_LIMITS),
    mistakes: [],
  };
  return findDoubts(explained, { target: { board, area } });
}

/** Sets up trials of one board. Those with the same port and frequencies share the field inside it. */
export class Planner {
  readonly board: Board;
  private readonly drives = new Map<string, { guide: Board; drive: Drive }>();
  /** How many unknowns of the guide model it has solved for. */
  solved = 0;

  constructor(
    board: Board,
    private readonly priors: Priors,
    readonly report: (stage: string) => void = () => {},
  ) {
    requireVias(board);
    this.board = asGuide(board);
  }

  trial(options: PlanOptions): Trial {
    const chosen = chooseSetup(this.board, options);
    const frequencies = evenlySpaced(chosen.frequencies, MOST_FREQUENCIES);
    const { drivenPort = 1 } = options;
    const key = [drivenPort, frequencies].join();
    let known = this.drives.get(key);
    if (!known) {
      const guide = targetOf(this.board, drivenPort).board;
      this.report(`solving the field inside the board, from port ${drivenPort}`);
      known = { guide, drive: driveOf(guide, { ...chosen, frequencies }) };
      this.drives.set(key, known);
      this.solved += (frequencies.length * known.drive.excitation.fields[0].voltage.length) / 2;
    }
    const { guide, drive } = known;
    const setup = croppedIfLarge(guide, chosen, drive);
    const [forecast, doubts] = [forecastOf(drive, setup, this.priors), doubtsOf(guide, setup)];
    const counted = [...guide.vias.keys()].filter((via) => doubts.wanted[via] && forecast.carrying[via]);
    return { options, guide, setup, forecast, doubts, counted };
  }
}

/** A via is cleared of cracks only if it is cleared of an open barrel too. */
export function limitFor({ open, cracks }: Sensitivity, test: Test = "open"): number | null {
  return detectionLimit(test === "open" ? open : Math.min(open, cracks));
}

/** The limit, in dB, within which lie as many of some vias as a pass needs. */
export function limitOfMost(limits: readonly (number | null)[]): number {
  return sort(limits.map((limit) => limit ?? Infinity))[Math.ceil(DEFAULT_COVERAGE * limits.length) - 1] ?? Infinity;
}

/** On a large board, the vias that the coverage counts come first, and an even sample of them stands for all. */
export function expectedCoverage({ options, guide, forecast, doubts, counted }: Trial): Coverage {
  const isBlind = doubts.unexplained.length > 0;
  const all = forecast.windowsOf(isBlind ? [] : [...guide.vias.keys()].filter((via) => doubts.wanted[via]));
  const windows = all.length > MOST_WINDOWS ? evenlySpaced(forecast.windowsOf(counted), MOST_WINDOWS) : all;
  const found = new Map(
    windows.flatMap((window) => forecast.sensitivities(window).map((each, i) => [window[i], each] as const)),
  );
  const limitOf = (via: number, test: Test): number | null => detectionLimit(found.get(via)?.[test] ?? 0);
  const sample = counted.filter((via) => found.has(via));
  const limitsOf = (test: Test): (number | null)[] =>
    sample.map((via) => limitFor(found.get(via) as Sensitivity, test));
  const shareOf = (test: Test): number => limitsOf(test).filter(isWithinLimit).length / sample.length || 0;
  const shortfall = Math.max(0, limitOfMost(limitsOf(options.require ?? "open")));
  const note =
    `The limits were predicted for ${sample.length} of the ${counted.length} vias that carry current, and for no others. ` +
    `A smaller ${option("area")} gives them for every via in it.`;
  return {
    vias: guide.vias.map(({ id }, via) => ({
      id,
      detection_limit_db: limitOf(via, "open"),
      crack_limit_db: limitOf(via, "cracks"),
      carries_current: doubts.wanted[via] && forecast.carrying[via],
    })),
    coverage: { open: shareOf("open"), cracks: shareOf("cracks") },
    shortfall: Number.isFinite(shortfall) ? shortfall : null,
    doubts: [...doubts.unexplained, ...doubts.unpassable],
    notes: windows === all ? [] : [note],
  };
}
