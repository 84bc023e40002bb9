import { createSimulator, type ScanSetup } from "../../datasets/simulator.js";
import { readModel } from "../../models/model-file.js";
import type { Board, Point } from "../../src/board/board.js";
import { area, bounds } from "../../src/board/polygon.js";
import { findLeaks } from "../../src/diagnosis/find-leaks.js";
import { qualityOf } from "../../src/diagnosis/goodness-of-fit.js";
import { asGuide } from "../../src/diagnosis/guide/as-guide.js";
import { wallsOf } from "../../src/diagnosis/guide/cutoff.js";
import { placeScan } from "../../src/diagnosis/placement/placed-scan.js";
import { excitationOf, otherFace } from "../../src/diagnosis/sources/excitation.js";
import { expectedLeaks } from "../../src/diagnosis/sources/expected-leaks.js";
import { resolutionOf } from "../../src/diagnosis/sources/face-model.js";
import { faceFrame } from "../../src/diagnosis/sources/frame.js";
import { seededRandom } from "../../src/numerics/random.js";
import { millimetres, rounded } from "../../src/numerics/units.js";
import { InputError } from "../../src/runtime/errors.js";
import { formatFrequency } from "../../src/scan/select.js";
import { createContext } from "../diagnosis/analysis.js";
import { findDoubts } from "../diagnosis/doubts.js";
import { viaFindings } from "../diagnosis/findings.js";
import { DEFAULT_COVERAGE } from "../diagnosis/verdict.js";
import { detectionLimit, isWithinLimit } from "../diagnosis/via-calls.js";
import { chooseSetup, type SetupOptions } from "./setup.js";

export interface PlannedVia {
  readonly id: string;
  readonly detection_limit_db: number | null;
  readonly carries_current: boolean;
}

interface Coverage {
  readonly vias: readonly PlannedVia[];
  readonly coverage: number;
  readonly doubts: readonly string[];
}

/** A scan of more positions than this is large: it is cut down to the vias that matter, and fewer other set-ups are tried. */
const MANY_POINTS = 8000;
/** The advice tries a probe at this share of the height. */
const LOWER_PROBE = 0.6;

function pointCount(board: Board, { area: part, step }: ScanSetup): number {
  return (part ? (part.max[0] - part.min[0]) * (part.max[1] - part.min[1]) : area(board.outline)) / step ** 2;
}

/** A large board is scanned only round its driven port and the vias that carry current. */
export function croppedIfLarge(board: Board, setup: ScanSetup): ScanSetup {
  if (setup.area || pointCount(board, setup) < MANY_POINTS) return setup;
  const { face, height, frequencies } = setup;
  const guide = asGuide(board);
  const excitation = excitationOf(faceFrame(guide, face).board, frequencies, resolutionOf(height, frequencies));
  const scales = frequencies.map(() => 1);
  const leaks = expectedLeaks(excitation, scales);
  const places = board.vias.flatMap(({ x, y }, via): Point[] => (leaks[via].carriesCurrent ? [[x, y]] : []));
  return { ...setup, area: bounds([guide.ports[0].from, guide.ports[0].to, ...places]) };
}

/** Diagnoses an approximate scan of a sound board. */
export async function expectedCoverage(board: Board, setup: ScanSetup): Promise<Coverage> {
  const part = setup.area && ([...setup.area.min, ...setup.area.max] as const);
  const context = await createContext({ ...board, ports: asGuide(board).ports }, await readModel(), { area: part });
  const { maps, hasPhase } = createSimulator(board, setup)([], seededRandom(1));
  const fit = context.fitter.fitOverBoard(placeScan(context.target, maps, context.pose), hasPhase);
  const found = viaFindings(fit, findLeaks(fit));
  // The simulator's field is plainer than a real one, which is no fault of the set-up.
  const quality = { ...qualityOf(fit), detail: 1, structure: 0, stray: 0 };
  const { reached, wanted, unexplained, unpassable } = findDoubts({ fit, quality, mistakes: [] }, context);
  context.fitter.release();
  const vias = board.vias.map(({ id }, via) => {
    const outlook = found[via];
    return {
      id,
      detection_limit_db: reached[via] && unexplained.length === 0 ? detectionLimit(outlook.sensitivity.open) : null,
      carries_current: wanted[via] && outlook.carriesCurrent,
    };
  });
  const carrying = vias.filter((via) => via.carries_current);
  const coverage = carrying.filter((via) => isWithinLimit(via.detection_limit_db)).length / carrying.length || 0;
  return { vias, coverage, doubts: [...unexplained, ...unpassable] };
}

function causeOfLowCoverage(board: Board, { frequencies, height }: ScanSetup, { vias, doubts }: Coverage): string {
  const { cutoff, diameter } = wallsOf(board);
  const carrying = board.vias.filter((_, via) => vias[via].carries_current);
  if (doubts.length > 0) return "of what the last warning says";
  if (2 * carrying.filter(({ capped }) => capped).length > carrying.length)
    return "most vias are capped with copper, and have no opening to leak through";
  if (cutoff === null)
    return "the vias form no waveguide: they fence a line or stitch planes, carry little current, and would leak little";
  if (Math.max(...frequencies) < cutoff)
    return `the guide carries no wave below its cut-off of ${formatFrequency(rounded(cutoff, 3))}`;
  return `the leak of a ${millimetres(diameter, 2)} mm via is too faint ${millimetres(height, 2)} mm away, beside the noise and the field of the feeds`;
}

/** Nothing if the coverage is enough for a pass. Otherwise why it is not, and what other set-ups would give. */
export async function coverageAdvice(
  board: Board,
  options: SetupOptions,
  setup: ScanSetup,
  found: Coverage,
): Promise<string[]> {
  if (found.coverage >= DEFAULT_COVERAGE) return [];
  const { cutoff } = wallsOf(board);
  const quieter = Math.round(-20 * Math.log10(setup.noiseFloor)) + 10;
  const lower = rounded(1000 * LOWER_PROBE * setup.height, 2);
  const isSmall = pointCount(board, setup) < MANY_POINTS;
  const changes: (readonly [flag: string, change: SetupOptions] | false)[] = [
    cutoff !== null && Math.max(...setup.frequencies) < cutoff && ["no --frequency", { frequencies: undefined }],
    pointCount(board, setup) < MANY_POINTS / 2 && [`--height ${lower}`, { heightMm: lower, stepMm: undefined }],
    isSmall && [`--face ${otherFace(setup.face)}`, { face: otherFace(setup.face) }],
    isSmall && quieter <= 60 && [`--noise ${quieter}`, { noiseDb: quieter }],
  ];
  const percent = (share: number): string => `${Math.round(100 * share)} %`;
  const [tried, gains]: string[][] = [[], []];
  for (const [flag, change] of changes.filter((each) => each !== false)) {
    try {
      const { coverage } = await expectedCoverage(board, {
        ...chooseSetup(board, { face: setup.face, ...options, ...change }),
        area: setup.area,
      });
      tried.push(flag);
      if (coverage > found.coverage + 0.1) gains.push(`${percent(coverage)} with ${flag}`);
    } catch (error) {
      // A set-up that the board does not allow is no advice.
      if (!(error instanceof InputError)) throw error;
    }
  }
  const advice =
    gains.length > 0
      ? `It would be ${gains.join(", or ")}.`
      : tried.length > 0
        ? `Nothing that was tried raises it (${tried.join(", ")}). Check the assumed feed and layers; if they are right, a scan cannot test these vias.`
        : "A lower probe raises it most. Try one on a part of the board, with --height and --area.";
  return [
    `The coverage is ${percent(found.coverage)}, and a pass needs ${percent(DEFAULT_COVERAGE)}. It is low because ${causeOfLowCoverage(board, setup, found)}. ${advice}`,
  ];
}
