import { checkModel, type DiagnosisModel, readModel } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import { type PlacedScan, sideOf } from "../../src/diagnosis/placement/placed-scan.js";
import { placeBoard } from "../../src/diagnosis/placement/pose.js";
import { HIDDEN_TURN, hidesHalfTurn } from "../../src/diagnosis/placement/symmetry.js";
import { designKey } from "../../src/diagnosis/reference.js";
import { rounded } from "../../src/numerics/units.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { cavityUnder, resonanceWarnings } from "../../src/scan/probes/resonance.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Analysis, analyse, type Context, createContext } from "./analysis.js";
import { benchFacts } from "./bench-facts.js";
import { findingsOf } from "./findings.js";
import { GoldenScans } from "./golden.js";
import { checkArguments, checkScan, type DiagnoserOptions } from "./options.js";
import type { Diagnosis, DiagnosisImages } from "./result.js";
import { featuresOf, judge } from "./verdict.js";

export type { DiagnoserOptions };

/** Diagnoses scans of one design. Scans on one grid share their factorisations; no result depends on an earlier scan. */
export interface Diagnoser {
  /** Throws an `InputError` for a scan that cannot be of this board. */
  diagnose(scan: Scan): Diagnosis;
  /** The pictures behind a diagnosis. Cheapest straight after `diagnose` of the same scan. */
  images(scan: Scan): Promise<DiagnosisImages>;
}

const UNSEEN_DEFECTS =
  "A via is called sound when its barrel is not open. That does not cover a hole that was never drilled, which has no opening " +
  "to leak through, and it covers a crack only where the detection limit is below about −9 dB.";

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
function setupWarnings({ fit }: Analysis, model: DiagnosisModel, { options }: Context): string[] {
  const { board, height, maps } = fit.placed;
  const { method = "aperture", golden = [], arrayGround: ground } = options;
  const frequencies = maps.map(({ frequency }) => frequency);
  const isCoarse = fit.bands.some(({ model: { setup } }) => setup.expected.coarsening > 1.1);
  return [
    ...(board.warnings ?? []),
    ...(ground ? resonanceWarnings(cavityUnder(board.outline, ground.gap ?? height, ground), frequencies) : []),
    ...rangeWarnings(model, fit.placed),
    isCoarse &&
      "The board is too large for the guide model to resolve its feed and its smallest vias, so the detection limits are less sure.",
    method !== model.method && `The model was trained with the ${model.method} method, not with ${method}.`,
    method !== "aperture" && golden.length > 0 && `The ${method} method makes no use of a golden scan.`,
  ].filter((warning) => warning !== false);
}

export async function createDiagnoser(board: Board, options: DiagnoserOptions = {}): Promise<Diagnoser> {
  checkArguments(board, options);
  const model = options.model ? checkModel(options.model) : await readModel();
  const context = await createContext(board, model, options);
  const golden = new GoldenScans(options.golden ?? [], context);
  const learnt = model.references.filter((each) => each.design === designKey(board));
  let last: { scan: Scan; analysis: Analysis; diagnosis: Diagnosis } | undefined;

  const work = (scan: Scan): NonNullable<typeof last> => {
    checkScan(scan);
    const analysis = analyse(scan, context, [...golden.referencesFor(scan), ...learnt]);
    const findings = findingsOf(analysis, context, featuresOf(model.vias));
    const { vias, warnings, ...verdict } = judge(findings, model, options.minCoverage);
    const { placed } = analysis.fit;
    const stated = sideOf(placeBoard(board, context.pose), cartesianPoints(scan.maps[0])).height;
    const { warnings: benchWarnings, ...facts } = benchFacts(analysis.fit, stated);
    const diagnosis = {
      ...verdict,
      face: placed.face,
      height_mm: rounded(1000 * placed.height, 4),
      warnings: [
        ...analysis.mended.map(({ mistake }) => `${mistake} The diagnosis allows for this.`),
        ...analysis.notes,
        ...warnings,
        ...benchWarnings,
        ...golden.notesFor(scan, analysis),
        ...setupWarnings(analysis, model, context),
      ],
      limits: [UNSEEN_DEFECTS, ...(hidesHalfTurn(placed.board) ? [HIDDEN_TURN] : [])],
      ...facts,
      vias,
    };
    last = { scan, analysis, diagnosis };
    return last;
  };
  return {
    diagnose: (scan) => work(scan).diagnosis,
    async images(scan) {
      const { imagesOf } = await import("./images.js");
      const { analysis, diagnosis } = last?.scan === scan ? last : work(scan);
      return imagesOf(analysis, model.surface, diagnosis.vias);
    },
  };
}
