import { group, groups, max, mean, min, pairs } from "d3-array";
import type { ConfusionMatrix } from "../../models/metrics/confusion.js";
import { clusterBootstrap, type Interval, poissonInterval } from "../../models/metrics/intervals.js";
import {
  areaUnderRoc,
  averagePrecision,
  type Curve,
  precisionRecallCurve,
  type Ranking,
  rankScores,
  rocCurve,
} from "../../models/metrics/ranking.js";
import { DEFECT_KINDS, type DefectKind, isOpen as isOpenKind } from "../../src/board/labels.js";
import { evenlySpaced } from "../../src/numerics/evenly-spaced.js";
import { rounded } from "../../src/numerics/units.js";
import type { Verdict, ViaStatus } from "../diagnosis/result.js";
import { type Rate, shareOf, storedCurve } from "./figures.js";
import type { ViaRecord } from "./via-records.js";

/** The columns of a via confusion matrix. Its rows are the defective vias, then the sound. */
export const CALLS: readonly ViaStatus[] = ["defective", "sound", "untested"];

/** Everything but the AUC and the average precision is at the thresholds that the records were called with. */
export interface ViaSummary {
  readonly boards: number;
  /** Whole boards. A good one has no defect. One with an open via must never pass; a missing hole alone cannot be seen. */
  readonly verdicts: Readonly<
    Record<"defective_passed" | "open_passed" | "good_passed" | "good_failed" | "inconclusive", Rate>
  >;
  readonly vias: number;
  /** The interval is a bootstrap over boards. */
  readonly auc: { readonly value: number | null; readonly interval: Interval | null };
  readonly average_precision: number | null;
  readonly confusion: ConfusionMatrix;
  /** "open" is unplated and half-barrel together, and "partial" the cracks and voids. */
  readonly recall: Readonly<Record<DefectKind | "open" | "partial" | "all", Rate>>;
  /** Of the defects that were found, those whose `likely_kind` is right. */
  readonly kind_right: Rate;
  readonly precision: Rate;
  readonly false_alarms_per_board: Rate;
  readonly open_called_sound: Rate;
  readonly sound_called_untested: Rate;
  /** Pairs of neighbouring defects of which both were called defective: all pairs, and those of two open vias. */
  readonly neighbours_both_named: Readonly<Record<"all" | "open", Rate>>;
}

/** The confusion matrix if every score from `threshold` up were called defective. Below it, untested vias stay so. */
export interface SweepPoint {
  /** The shortest decimal that gives these calls. */
  readonly threshold: number;
  readonly confusion: ConfusionMatrix;
  /** Defective boards on which no via would be called, less those that were inconclusive. */
  readonly escapes: number;
  /** Good boards on which a via would be called. */
  readonly false_rejects: number;
}

/** A board with a defect that passed, or a good one that failed. */
export interface WrongBoard {
  readonly design: string;
  readonly unit: string;
  /** The defects that were missed, or the vias that were wrongly called. */
  readonly vias: readonly Pick<ViaRecord, "via" | "truth" | "score">[];
}

export interface ViaMetrics {
  readonly overall: ViaSummary;
  readonly designs: readonly (ViaSummary & { readonly design: string; readonly threshold: number })[];
  readonly roc: Curve;
  readonly precision_recall: Curve;
  /** For bands of the score: its mean, and the share of the vias there that are defective. Untested vias count too. */
  readonly reliability: readonly { readonly band: Interval; readonly score: number; readonly defective: Rate }[];
  /** By falling threshold. */
  readonly sweep: readonly SweepPoint[];
  readonly escaped: readonly WrongBoard[];
  readonly falsely_rejected: readonly WrongBoard[];
  /** Every defect that was missed and every false alarm, worst first, up to 200 of each. */
  readonly mistakes: readonly Omit<ViaRecord, "neighbours">[];
}

const BOOTSTRAP_DRAWS = 400;
const SCORE_BANDS = [0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1];
const SWEEP_POINTS = 200;
const LISTED_MISTAKES = 200;

const isDefect = ({ truth }: ViaRecord): boolean => truth !== null;
const isOpen = ({ truth }: ViaRecord): boolean => isOpenKind(truth);
const isLeak = ({ truth }: ViaRecord): boolean => truth !== null && truth !== "undrilled";
const isFlagged = ({ status }: ViaRecord): boolean => status === "defective";

function rank(records: readonly ViaRecord[]): Ranking {
  return rankScores(
    records.map(({ score }) => score),
    (i) => isDefect(records[i]),
  );
}

function neighbourPairs(defects: readonly ViaRecord[]): ViaRecord[][] {
  return defects.flatMap((a, i) =>
    defects.slice(i + 1).flatMap((b) => (a.neighbours?.includes(b.via) ? [[a, b]] : [])),
  );
}

function byBoard(records: readonly ViaRecord[]): ViaRecord[][] {
  return [...group(records, ({ design, unit }) => JSON.stringify([design, unit])).values()];
}

function summarise(records: readonly ViaRecord[], seed: number): ViaSummary {
  const boards = byBoard(records);
  const defects = records.filter(isDefect);
  const sound = records.filter((record) => !isDefect(record));
  const open = records.filter(isOpen);
  const recallOf = (among: (record: ViaRecord) => boolean): Rate => shareOf(records.filter(among), isFlagged);
  const byKind = DEFECT_KINDS.map((kind) => [kind, recallOf(({ truth }) => truth === kind)]);
  const falseAlarms = sound.filter(isFlagged).length;
  const bothFlagged = (among: (record: ViaRecord) => boolean): Rate => {
    const pairs = boards.flatMap((board) => neighbourPairs(board.filter(among)));
    return shareOf(pairs, (pair) => pair.every(isFlagged));
  };
  const ranking = rank(records);
  const called = (verdict: Verdict, among: (board: ViaRecord[]) => boolean): Rate =>
    shareOf(boards.filter(among), ([first]) => first.verdict === verdict);
  return {
    boards: boards.length,
    verdicts: {
      defective_passed: called("pass", (board) => board.some(isDefect)),
      open_passed: called("pass", (board) => board.some(isOpen)),
      good_passed: called("pass", (board) => !board.some(isDefect)),
      good_failed: called("fail", (board) => !board.some(isDefect)),
      inconclusive: called("inconclusive", () => true),
    },
    vias: records.length,
    auc: {
      value: areaUnderRoc(ranking),
      interval: clusterBootstrap(boards, (drawn) => areaUnderRoc(rank(drawn)), { seed, draws: BOOTSTRAP_DRAWS }),
    },
    average_precision: averagePrecision(ranking),
    confusion: [defects, sound].map((row) => CALLS.map((call) => row.filter(({ status }) => status === call).length)),
    recall: {
      all: recallOf(isDefect),
      open: recallOf(isOpen),
      partial: recallOf((record) => isLeak(record) && !isOpen(record)),
      ...(Object.fromEntries(byKind) as Record<DefectKind, Rate>),
    },
    kind_right: shareOf(
      records.filter((r) => isLeak(r) && isFlagged(r)),
      (r) => isOpen(r) === (r.likely_kind === "open"),
    ),
    precision: shareOf(records.filter(isFlagged), isDefect),
    false_alarms_per_board: {
      count: falseAlarms,
      of: boards.length,
      value: falseAlarms / boards.length,
      interval: poissonInterval(falseAlarms, boards.length),
    },
    open_called_sound: shareOf(open, ({ status }) => status === "sound"),
    sound_called_untested: shareOf(sound, ({ status }) => status === "untested"),
    neighbours_both_named: { all: bothFlagged(isDefect), open: bothFlagged(isOpen) },
  };
}

/** The decimal of fewest digits that lies above `low` and not above `high`. */
function shortestBetween(low: number, high: number): number {
  for (let digits = 1; digits < 17; digits++) {
    const nearest = rounded(high, digits);
    const under =
      nearest > high ? rounded(nearest - 10 ** (Math.floor(Math.log10(high)) + 1 - digits), digits) : nearest;
    if (under > low) return under;
  }
  return high;
}

/** Takes the records by falling score. Stops where the ROC curve rises or a board's verdict turns, and evenly between. */
function sweep(descending: readonly ViaRecord[]): SweepPoint[] {
  // A via that stayed untested above its threshold is one that the scan did not see, so no threshold calls it.
  const isCallable = (record: ViaRecord): boolean => isFlagged(record) || record.score < record.threshold;
  const boards = byBoard(descending).map((vias) => ({
    score: max(vias.filter(isCallable), ({ score }) => score) ?? -1,
    isGood: !vias.some(isDefect),
    mayPass: vias[0].verdict !== "inconclusive",
  }));
  const stops = new Set(
    [descending.filter(isDefect), descending, boards].flatMap((list: readonly { readonly score: number }[]) =>
      evenlySpaced(list, SWEEP_POINTS).map(({ score }) => score),
    ),
  );
  const counts = [0, 1].map(() => CALLS.map(() => 0));
  const rowOf = (record: ViaRecord): number[] => counts[isDefect(record) ? 0 : 1];
  const restingColumn = ({ status }: ViaRecord): number => CALLS.indexOf(status === "untested" ? status : "sound");
  for (const record of descending) rowOf(record)[restingColumn(record)]++;
  return descending.flatMap((record, i) => {
    rowOf(record)[restingColumn(record)]--;
    rowOf(record)[0]++;
    const next = descending[i + 1]?.score ?? 0;
    if (!stops.has(record.score) || descending[i + 1]?.score === record.score) return [];
    return {
      threshold: shortestBetween(next, record.score),
      confusion: structuredClone(counts),
      escapes: boards.filter(({ score, isGood, mayPass }) => !isGood && mayPass && score < record.score).length,
      false_rejects: boards.filter(({ score, isGood }) => isGood && score >= record.score).length,
    };
  });
}

function wrongBoards(records: readonly ViaRecord[], verdict: "pass" | "fail"): WrongBoard[] {
  return byBoard(records)
    .filter((vias) => vias[0].verdict === verdict && vias.some(isDefect) === (verdict === "pass"))
    .map((vias) => ({
      design: vias[0].design,
      unit: vias[0].unit,
      vias: vias
        .filter(verdict === "pass" ? isDefect : isFlagged)
        .map(({ via, truth, score }) => ({ via, truth, score })),
    }));
}

export function viaMetrics(records: readonly ViaRecord[], seed: number): ViaMetrics {
  const ranking = rank(records);
  const descending = records.toSorted((a, b) => b.score - a.score);
  const missed = descending.filter((record) => isDefect(record) && !isFlagged(record)).reverse();
  const falseAlarms = descending.filter((record) => !isDefect(record) && isFlagged(record));
  return {
    overall: summarise(records, seed),
    designs: groups(records, ({ design }) => design).map(([design, own]) => ({
      design,
      threshold: min(own, ({ threshold }) => threshold) as number,
      ...summarise(own, seed),
    })),
    roc: storedCurve(rocCurve(ranking)),
    precision_recall: storedCurve(precisionRecallCurve(ranking)),
    reliability: pairs(SCORE_BANDS).flatMap(([low, high]) => {
      const within = records.filter(
        ({ score, truth }) => truth !== "undrilled" && score <= high && (score > low || low === 0),
      );
      const score = mean(within, ({ score }) => score);
      return score === undefined ? [] : [{ band: [low, high] as const, score, defective: shareOf(within, isDefect) }];
    }),
    escaped: wrongBoards(records, "pass"),
    falsely_rejected: wrongBoards(records, "fail"),
    sweep: sweep(descending),
    mistakes: [falseAlarms, missed]
      .flatMap((list) => list.slice(0, LISTED_MISTAKES))
      .map(({ neighbours: _, ...rest }) => rest),
  };
}
