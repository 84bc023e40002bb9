import { type Board, type Face, type Hole, holesOf } from "../../board/board.js";
import { SPEED_OF_LIGHT } from "../../numerics/constants.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import type { Basis } from "./basis.js";
import { type EdgeCurrents, type Excitation, edgeCurrents, excitationOf, otherFace } from "./excitation.js";
import { type FaceFrame, faceFrame } from "./frame.js";
import { holeSources, leakCovariances, soundMoments } from "./hole-sources.js";
import { innocentSources, REACH, type Scales } from "./innocent-sources.js";
import { openingsOf } from "./openings.js";

/** All that is known of one face of a design before any scan is read. Coordinates are those of its frame. */
export interface FaceModel extends Scales {
  readonly frame: FaceFrame;
  readonly excitation: Excitation;
  readonly edges: EdgeCurrents;
  readonly innocent: Basis;
  /** The vias, then the holes that are never diagnosed. */
  readonly holes: readonly Hole[];
  readonly holeBasis: Basis;
  /** For each hole, as `soundMoments` gives them. */
  readonly soundMoments: Float64Array;
  /** For each frequency, as `leakCovariances` gives them. */
  readonly leaks: readonly Float64Array[];
}

/** The finest length that matters, in metres: the scan sees no finer, and the field along an edge turns no faster. */
export function grainOf(height: number, frequencies: readonly number[]): number {
  return Math.min(height / 3, SPEED_OF_LIGHT / Math.max(...frequencies) / 45);
}

/** The board's first port is driven. `height` is the scan's, above the face, in metres. */
export function faceModel(board: Board, face: Face, height: number, frequencies: readonly number[]): FaceModel {
  const frame = faceFrame(board, face);
  const holes = holesOf(frame.board);
  if (holes.length > LIMITS.diagnosedHoles) {
    const problem = `the board has ${holes.length} holes, and the copper-aware method takes ${LIMITS.diagnosedHoles}`;
    throw new InputError(problem, "Cut the board's description down to the part that is scanned.");
  }
  const grain = grainOf(height, frequencies);
  const excitation = excitationOf(frame.board, frequencies, grain);
  const openings = openingsOf(frame.board, face, grain / 4, REACH * grain);
  const edges = edgeCurrents(excitation, openings, grain);
  if (edges.sites.length === 0) {
    throw new InputError(
      `the ${face} face has no copper`,
      "Scan the other face, or name the layer that is the ground.",
    );
  }
  const tooLarge = new InputError(
    `the ${face} face needs more than ${LIMITS.apertureUnknowns} unknowns at this height and frequency`,
    "Check the units of the scan and the board, raise the probe, or describe only the part of the board that is scanned.",
  );
  if (edges.sites.length > 2 * LIMITS.apertureUnknowns) throw tooLarge;
  const innocent = innocentSources(frame.board, openings, edges, { height, grain });
  if (innocent.columns > LIMITS.apertureUnknowns) throw tooLarge;
  const far = edgeCurrents(excitation, openingsOf(frame.board, otherFace(face), grain / 4, grain), grain);
  return {
    frame,
    height,
    grain,
    excitation,
    edges,
    innocent,
    holes,
    holeBasis: holeSources(holes),
    soundMoments: soundMoments(holes, excitation, { near: edges, far }),
    leaks: leakCovariances(excitation),
  };
}
