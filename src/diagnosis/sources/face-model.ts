import { mean } from "d3-array";
import type { Board, Face } from "../../board/board.js";
import { SPEED_OF_LIGHT, wavenumberAt } from "../../numerics/constants.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import type { Basis } from "./basis.js";
import { type EdgeCurrents, type Excitation, edgeCurrents, excitationOf, otherFace } from "./excitation.js";
import { type FaceFrame, faceFrame } from "./frame.js";
import { addSoundHoles, leakSources } from "./hole-sources.js";
import { addEdgeSources, NuisanceBuilder, type NuisanceSources, REACH, type Scales } from "./nuisance-sources.js";
import { openingsOf } from "./openings.js";

/** All that the drawing says about one face, before any scan is read. Coordinates are those of its frame. */
export interface FaceModel extends Scales {
  readonly frame: FaceFrame;
  readonly excitation: Excitation;
  readonly edges: EdgeCurrents;
  readonly nuisance: NuisanceSources;
  /** As `leakSources` gives them. */
  readonly leaks: Basis;
  /** In rad/m: the one at which the sources radiate, for all the frequencies. */
  readonly wavenumber: number;
}

export function resolutionOf(height: number, frequencies: readonly number[]): number {
  return Math.min(height / 3, SPEED_OF_LIGHT / Math.max(...frequencies) / 45);
}

/**
 * The field beside a port, in the kernel's units, of the current that returns on the outside of its connector and cable.
 * Full-wave boards put that current at about 0.17 V over the impedance of free space, give or take 4 dB.
 */
export function cableField(wavenumber: number, height: number): number {
  return (0.17 * wavenumber) / height;
}

/** The board's first port is driven. `height` is the scan's, above the face, in metres. */
export function faceModel(board: Board, face: Face, height: number, frequencies: readonly number[]): FaceModel {
  const frame = faceFrame(board, face);
  const resolution = resolutionOf(height, frequencies);
  const wavenumber = wavenumberAt(mean(frequencies) as number);
  const excitation = excitationOf(frame.board, frequencies, resolution);
  const openings = openingsOf(frame.board, face, resolution / 4, REACH * resolution);
  const near = edgeCurrents(excitation, openings, resolution);
  if (near.sites.length === 0) {
    throw new InputError(
      `the ${face} face has no copper`,
      "Scan the other face, or name the layer that is the ground.",
    );
  }
  if (near.sites.length > LIMITS.edgeSites) {
    throw new InputError(
      `the copper's edges on the ${face} face are too long for a probe this low`,
      "Check the units of the scan and the board, or raise the probe.",
    );
  }
  const far = edgeCurrents(
    excitation,
    openingsOf(frame.board, otherFace(face), resolution / 4, resolution),
    resolution,
  );
  const nuisance = new NuisanceBuilder();
  addEdgeSources(nuisance, frame.board, openings, near, { height, resolution });
  addSoundHoles(nuisance, excitation, { near, far }, { height, resolution, cable: cableField(wavenumber, height) });
  const leaks = leakSources(excitation, near, height);
  return { frame, height, resolution, wavenumber, excitation, edges: near, nuisance: nuisance.build(), leaks };
}
