import { max } from "d3-array";
import type { Board, Face } from "../src/board/board.js";
import { cellCentre, gridAround } from "../src/board/cells.js";
import type { Defect, DefectKind } from "../src/board/labels.js";
import type { Bounds } from "../src/board/polygon.js";
import { turned } from "../src/board/transform.js";
import { asGuide } from "../src/diagnosis/guide/as-guide.js";
import { edgeCurrents, excitationOf, openLeaks } from "../src/diagnosis/sources/excitation.js";
import { resolutionOf } from "../src/diagnosis/sources/face-model.js";
import { type FaceFrame, faceFrame, levelAt } from "../src/diagnosis/sources/frame.js";
import type { Site } from "../src/diagnosis/sources/kernel.js";
import { openingsOf } from "../src/diagnosis/sources/openings.js";
import { INITIAL_PRIORS } from "../src/diagnosis/sources/priors.js";
import { dipoleField } from "../src/em/operators/dipole-matrix.js";
import { wavenumberAt } from "../src/numerics/constants.js";
import type { ComplexVector } from "../src/numerics/linalg/matrix.js";
import { magnitudes, scaled } from "../src/numerics/linalg/vector.js";
import { gaussian, type Random } from "../src/numerics/random.js";
import { InputError } from "../src/runtime/errors.js";
import { LIMITS } from "../src/runtime/limits.js";
import { option, optionName } from "../src/runtime/option-names.js";
import { magnitudeScan } from "../src/scan/background.js";
import { type Dipoles, MAGNETIC } from "../src/scan/dipoles.js";
import { whiteNoise } from "../src/scan/noise/generate.js";
import { predictedMap } from "../src/scan/readings.js";
import type { PointSet, Scan } from "../src/scan/scan.js";

/** A planar scan of Hx and Hy over a board. Lengths are in metres. */
export interface ScanSetup {
  readonly face: Face;
  readonly height: number;
  readonly step: number;
  /** How far the scan reaches past the outline. */
  readonly margin: number;
  /** In Hz, ascending. */
  readonly frequencies: readonly number[];
  /** The part of the board to scan, if not all. */
  readonly area?: Bounds;
  /** False for a receiver that reads magnitudes alone. */
  readonly hasPhase: boolean;
  /** As a share of the peak. */
  readonly noiseFloor: number;
}

export const APPROXIMATE =
  "This scan is approximate: a two-dimensional model of the board made it, not a full-wave solver.";

/** A defect's moment against an unplated via's, and the spread of its logarithm, as on the full-wave boards. */
const STRENGTHS: Partial<Record<DefectKind, number>> = { unplated: 1, "half-barrel": 0.95, "ring-crack": 0.35 };
const STRENGTH_SPREAD = 0.2;
/** The receiver's gain wanders by this share from reading to reading, and is unknown by this many dB. */
const GAIN = { ripple: 0.003, unknownDb: 1 };

export function scanPoints(board: Board, { face, height, step, margin, frequencies, area }: ScanSetup): PointSet {
  const grid = gridAround(area ? [area.min, area.max] : board.outline, step, margin + step / 2);
  const count = grid.columns * grid.rows;
  if (count * frequencies.length > LIMITS.scanRows / 10) {
    const remedy = `Use a larger step, or name a part of the board with ${option("area")}.`;
    throw new InputError(`the scan would have ${count} points at each frequency`, remedy, {
      place: optionName("stepMm"),
    });
  }
  const z = levelAt(board, face, height);
  const points = Array.from({ length: count }, (_, cell) => [...cellCentre(grid, cell), z]);
  // To the nanometre, so that the file shows the grid that was meant.
  return {
    coordinates: "cartesian",
    points: Float64Array.from(points.flat(), (value) => Math.round(value * 1e9) / 1e9),
  };
}

/** Magnetic dipoles on the face, in the user's frame: along each site, and then across it. */
function dipolesOf(
  { board, face, angle, shift }: FaceFrame,
  sites: readonly Pick<Site, "x" | "y" | "tx" | "ty">[],
): Dipoles {
  const z = levelAt(board, face, 0);
  const places = sites.map(({ x, y }) => [...turned([x - shift[0], y - shift[1]], -angle), z]);
  return {
    positions: Float64Array.from(places.flatMap((place) => [...place, ...place])),
    directions: Float64Array.from(
      sites.flatMap(({ tx, ty }) => [...turned([tx, ty], -angle), 0, ...turned([-ty, tx], -angle), 0]),
    ),
    kinds: new Uint8Array(2 * sites.length).fill(MAGNETIC),
  };
}

function withReceiverErrors(field: ComplexVector, noiseFloor: number, random: Random): ComplexVector {
  const [floor, ripple] = [whiteNoise(field.length / 2, random), whiteNoise(field.length / 2, random)];
  const level = noiseFloor * (max(magnitudes(field)) as number);
  const noisy = field.map(
    (value, i) => value + level * floor[i] + GAIN.ripple * Math.hypot(field[i & ~1], field[i | 1]) * ripple[i],
  );
  const [gain, phase] = [10 ** (((2 * random() - 1) * GAIN.unknownDb) / 20), 2 * Math.PI * random()];
  return scaled(noisy, [gain * Math.cos(phase), gain * Math.sin(phase)]);
}

/**
 * Returns a maker of approximate scans: the guide model's currents on the copper's edges, a dipole at each defect, and a
 * bench's noise. It shares its physics with the diagnosis, so it says whether a set-up can work and never how well.
 */
export function createSimulator(
  board: Board,
  setup: ScanSetup,
  points: PointSet = scanPoints(board, setup),
): (defects: readonly Defect[], random: Random) => Scan {
  const { face, height, frequencies, noiseFloor } = setup;
  const frame = faceFrame(asGuide(board), face);
  const resolution = resolutionOf(height, frequencies);
  const excitation = excitationOf(frame.board, frequencies, resolution);
  const edges = edgeCurrents(excitation, openingsOf(frame.board, face, resolution / 4, resolution), resolution);
  const sources = dipolesOf(frame, [...edges.sites, ...frame.board.vias.map(({ x, y }) => ({ x, y, tx: 1, ty: 0 }))]);
  return (defects, random) => {
    const strengths = new Float64Array(board.vias.length);
    for (const { via, kind } of defects) {
      const index = board.vias.findIndex(({ id }) => id === via);
      if (index < 0)
        throw new InputError(`the board has no via "${via}"`, "Use an id from the board's file.", {
          place: optionName("defects"),
        });
      const strength = STRENGTHS[kind];
      if (!strength) throw new InputError(`a defect of the kind "${kind}" cannot be simulated`, "Choose another kind.");
      strengths[index] = strength * Math.exp(STRENGTH_SPREAD * gaussian(random));
    }
    const maps = frequencies.map((frequency, f) => {
      const leaks = openLeaks(excitation, f).map((value, i) => value * INITIAL_PRIORS["leak.size"] * strengths[i >> 2]);
      // The copper's image doubles every moment.
      const moments = Float64Array.from([...edges.moments[f], ...leaks], (value) => 2 * value);
      return predictedMap(points, frequency, ["hx", "hy"], (probes) =>
        withReceiverErrors(dipoleField(wavenumberAt(frequency), probes, sources, moments), noiseFloor, random),
      );
    });
    const scan = { maps, hasPhase: true, warnings: [APPROXIMATE] };
    return setup.hasPhase ? scan : magnitudeScan(scan);
  };
}
