import { checkModel, type DiagnosisModel, readModel } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import { FEED_LEEWAY } from "../../src/diagnosis/feed-match.js";
import { reconstructions } from "../../src/diagnosis/fitted-sources.js";
import { type PlacedScan, sideOf } from "../../src/diagnosis/placement/placed-scan.js";
import { placeBoard } from "../../src/diagnosis/placement/pose.js";
import { HIDDEN_TURN, hidesHalfTurn } from "../../src/diagnosis/placement/symmetry.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { cavityUnder, resonanceWarnings } from "../../src/scan/probes/resonance.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Analysis, type Context, createContext } from "./analysis.js";
import { benchFacts } from "./bench-facts.js";
import { comparedFindings, type Findings, findingsOf } from "./findings.js";
import { checkArguments, checkScan, type DiagnoserOptions } from "./options.js";
import { type Comparison, OtherBoards } from "./other-boards.js";
import type { Diagnosis, DiagnosisImages, ViaResult } from "./result.js";
import { judge, listed } from "./verdict.js";
import { featuresOf } from "./via-calls.js";

export type { DiagnoserOptions };

/** Diagnoses scans of one design. Scans on one grid share their factorisations; no result depends on an earlier scan. */
export interface Diagnoser {
  /** Throws an `InputError` for a scan that cannot be of this board. */
  diagnose(scan: Scan): Diagnosis;
  /**
   * Learns, without labels, what these boards of the design share, and judges every later scan against that. It takes four
   * boards, and uses the first twelve that it can believe. A scan may be one of them. A later call replaces the lot.
   */
  learnLot(scans: readonly Scan[]): void;
  /** The pictures behind a diagnosis. Cheapest straight after `diagnose` of the same scan. */
  images(scan: Scan): Promise<DiagnosisImages>;
}

const UNSEEN_DEFECTS =
  "A via is called sound when its barrel is not open. That covers a crack only where the result says so, and never a hole " +
  "that was not drilled, which has no opening to leak through.";

/** A value this far outside the training range, as a factor, draws a warning. */
const LEEWAY = 1.15;

function rangeWarnings({ training }: DiagnosisModel, { board, height, maps }: PlacedScan): string[] {
  const quantities = [
    ["via diameters", "mm", training.via_diameter_mm, board.vias.map(({ diameter }) => diameter * 1000)],
    ["scan heights", "mm", training.height_mm, [height * 1000]],
    ["frequencies", "GHz", training.frequency_hz.map((hz) => hz / 1e9), maps.map(({ frequency }) => frequency / 1e9)],
  ] as const;
  return quantities.flatMap(([name, unit, [low, high], values]) => {
    const stray = values.find((value) => value < low / LEEWAY || value > high * LEEWAY);
    if (stray === undefined) return [];
    const range = low === high ? `${rounded(low, 3)}` : `${rounded(low, 3)} to ${rounded(high, 3)}`;
    return [
      `The model was trained on ${name} of ${range} ${unit}, not ${rounded(stray, 3)} ${unit}, so its scores are less sure.`,
    ];
  });
}

/** What the user should know of the design, the set-up and the model, whatever the verdict. */
function setupWarnings({ fit, quality }: Analysis, model: DiagnosisModel, { options }: Context): string[] {
  const { board, height, maps } = fit.placed;
  const { method = "aperture", golden = [], arrayGround: ground } = options;
  const frequencies = maps.map(({ frequency }) => frequency);
  const isCoarse = fit.bands.some(({ model: { setup } }) => setup.expected.coarsening > 1.1);
  const byFeeds = height * (quality.feeds?.height ?? 1);
  return [
    ...(board.warnings ?? []),
    ...(ground ? resonanceWarnings(cavityUnder(board.outline, ground.gap ?? height, ground), frequencies) : []),
    ...rangeWarnings(model, fit.placed),
    // Coplanar feeds can look like this too, and a lower probe only makes the limits cautious. So it bars no pass.
    byFeeds < height / FEED_LEEWAY &&
      `The feeds' field is as sharp as at a height of ${millimetres(byFeeds, 2)} mm, not ${millimetres(height, 3)} mm. Check the scan's z.`,
    isCoarse &&
      "The board is too large for the guide model to resolve its feed and its smallest vias, so the detection limits are less sure.",
    !fit.hasPhase &&
      frequencies.length === 1 &&
      "With one frequency and no phase, a poor retrieval of the phases looks like a leak. Confirm a call at more frequencies.",
    method !== model.method && `The model was trained with the ${model.method} method, not with ${method}.`,
    method !== "aperture" && golden.length > 0 && `The ${method} method makes no use of a golden scan.`,
  ].filter((warning) => warning !== false);
}

function comparedWith({ compared }: Findings): string {
  if (!compared) return "Judged by itself.";
  const { golden, lot } = compared;
  const others = [
    golden > 0 && (golden > 1 ? `${golden} golden scans` : "the golden scan"),
    lot > 0 && `${lot} other board${lot > 1 ? "s" : ""} of the lot`,
  ];
  return `Compared with ${others.filter(Boolean).join(" and ")}.`;
}

/** What a comparison with boards that nobody vouched for cannot show. */
function lotLimits({ compared, vias: found }: Findings, vias: readonly ViaResult[]): string[] {
  const blind = vias.filter(({ status }, via) => status === "sound" && found[via].needsOthers);
  if (!compared || compared.golden > compared.lot || blind.length === 0) return [];
  return [
    `These vias could be tested only against the other boards, so a fault that most of the lot shares would not show there: ${listed(blind)}. ` +
      "A golden scan, with each board judged against it alone, would show it.",
  ];
}

/** In dB: from here on, the user hears that a lot's leaks differ from the guide model's. */
const NOTABLE_DRIVE = 4;

function driveLimits({ compared }: Findings): string[] {
  const decibels = Math.round(20 * Math.log10(compared?.drive ?? 1));
  if (Math.abs(decibels) < NOTABLE_DRIVE) return [];
  return [
    `The leaks of this lot are ${Math.abs(decibels)} dB ${decibels < 0 ? "weaker" : "stronger"} than the guide model predicts. ` +
      "The detection limits and the kinds of defect allow for that.",
  ];
}

export async function createDiagnoser(board: Board, options: DiagnoserOptions = {}): Promise<Diagnoser> {
  checkArguments(board, options);
  const model = options.model ? checkModel(options.model) : await readModel();
  const context = await createContext(board, model, options);
  const others = new OtherBoards(options.golden ?? [], context, model.lot_priors);
  let last: { scan: Scan; analysis: Analysis; comparison?: Comparison; diagnosis: Diagnosis } | undefined;

  const work = (scan: Scan): NonNullable<typeof last> => {
    checkScan(scan);
    const analysis = others.analysisOf(scan);
    const alone = findingsOf(analysis, context, featuresOf(model.vias));
    const comparison = alone.doubts.unexplained.length === 0 ? others.compare(analysis) : undefined;
    const findings = comparison ? comparedFindings(alone, comparison) : alone;
    const { vias, warnings, ...verdict } = judge(findings, model, options);
    const { placed } = analysis.fit;
    const stated = sideOf(placeBoard(board, context.pose), cartesianPoints(scan.maps[0])).height;
    const { warnings: benchWarnings, ...facts } = benchFacts(analysis.fit, stated, comparison?.warp);
    const diagnosis = {
      ...verdict,
      compared_with: comparedWith(findings),
      face: placed.face,
      height_mm: rounded(1000 * placed.height, 4),
      warnings: [
        ...analysis.mistakes.map(({ mistake }) => `${mistake} The diagnosis allows for this.`),
        ...analysis.notes,
        ...warnings,
        ...(verdict.verdict === "fail" ? [] : lotLimits(findings, vias)),
        ...benchWarnings,
        ...others.notesFor(analysis, comparison),
        ...setupWarnings(analysis, model, context),
      ],
      limits: [UNSEEN_DEFECTS, ...driveLimits(findings), ...(hidesHalfTurn(placed.board) ? [HIDDEN_TURN] : [])],
      ...facts,
      vias,
    };
    last = { scan, analysis, comparison, diagnosis };
    return last;
  };
  return {
    diagnose: (scan) => work(scan).diagnosis,
    learnLot(scans) {
      for (const scan of scans) checkScan(scan);
      others.learn(scans);
      last = undefined;
    },
    async images(scan) {
      const { imagesOf } = await import("./images.js");
      const { analysis, comparison, diagnosis } = last?.scan === scan ? last : work(scan);
      const fields = comparison ? reconstructions(analysis.fit, comparison.leaks) : analysis.fields;
      return imagesOf({ ...analysis, fields }, model.surface, diagnosis.vias);
    },
  };
}
