import { checkModel, type DiagnosisModel, readModel } from "../../models/model-file.js";
import type { Board } from "../../src/board/board.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Analysis, createAnalyser } from "./analyser.js";
import { viaColumns } from "./map-features.js";
import { checkDiagnoserOptions, type DiagnoserOptions } from "./options.js";
import type { Diagnosis, DiagnosisImages } from "./result.js";
import { type Sighting, wasMoved } from "./sighting.js";
import { featuresOf, judge, rounded } from "./verdict.js";

export type { DiagnoserOptions };

/** Diagnoses scans of one design. Scans on one grid share their factorisations; no result depends on an earlier scan. */
export interface Diagnoser {
  /** Throws an `InputError` for a scan that cannot be of this board. */
  diagnose(scan: Scan): Diagnosis;
  /** The pictures behind a diagnosis. Cheapest straight after `diagnose` of the same scan. */
  images(scan: Scan): Promise<DiagnosisImages>;
}

/** A value this far outside the training range, as a factor, draws a warning. */
const LEEWAY = 1.15;

function rangeWarnings({ training }: DiagnosisModel, { board, height, maps }: Sighting): string[] {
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

function diagnosisOf(analysis: Analysis, model: DiagnosisModel, options: DiagnoserOptions): Diagnosis {
  const { board, face, sighting, inspection, doubts } = analysis;
  const { method = "aperture", minCoverage } = options;
  const columns = viaColumns(analysis, featuresOf(model.vias));
  const { vias, warnings, ...verdict } = judge({ board, columns, leaks: inspection.leaks, doubts }, model, minCoverage);
  const decibels = (ratio: number): number => Math.round(200 * Math.log10(Math.max(ratio, 1e-10))) / 10;
  const millimetres = (metres: number): number => Math.round(metres * 1e6) / 1000 + 0;
  const { shift, turn, flipped } = sighting.pose;
  return {
    ...verdict,
    face,
    height_mm: millimetres(sighting.height),
    warnings: [
      ...warnings,
      ...analysis.warnings,
      ...rangeWarnings(model, sighting),
      ...(method === model.method
        ? []
        : [`The model was trained with the ${model.method} method, not with ${method}.`]),
    ],
    fit: inspection.fits.map(({ system, noiseFloor, unexplained }) => ({
      frequency_hz: system.frequency,
      noise_db: decibels(noiseFloor),
      residual_db: decibels(unexplained),
    })),
    ...(wasMoved(sighting) && {
      placement: {
        x_mm: millimetres(shift[0]),
        y_mm: millimetres(shift[1]),
        turn_deg: Math.round((turn * 180_000) / Math.PI) / 1000 + 0,
        height_mm: millimetres(sighting.face === "top" ? sighting.raised : -sighting.raised),
        flipped,
      },
    }),
    vias,
  };
}

export async function createDiagnoser(board: Board, options: DiagnoserOptions = {}): Promise<Diagnoser> {
  checkDiagnoserOptions(options);
  const model = options.model ? checkModel(options.model) : await readModel();
  const analyser = await createAnalyser(board, options);
  let last: { scan: Scan; analysis: Analysis; diagnosis: Diagnosis } | undefined;
  const work = (scan: Scan): NonNullable<typeof last> => {
    const analysis = analyser.analyse(scan);
    last = { scan, analysis, diagnosis: diagnosisOf(analysis, model, options) };
    return last;
  };
  return {
    diagnose: (scan) => work(scan).diagnosis,
    async images(scan) {
      const { analysis, diagnosis } = last?.scan === scan ? last : work(scan);
      const { imagesOf } = await import("./images.js");
      return imagesOf(analysis, model.surface, diagnosis.vias);
    },
  };
}
