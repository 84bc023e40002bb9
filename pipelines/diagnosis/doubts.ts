import { within } from "../../src/diagnosis/fit/tiling.js";
import { isMisfitting, isOnlyNoise, isTooCoarse, isWrong } from "../../src/diagnosis/fit-quality.js";
import type { MendedFit } from "../../src/diagnosis/mistakes.js";
import { millimetres } from "../../src/numerics/units.js";
import type { Context } from "./analysis.js";

/** Why a scan may not be believed, as sentences for the user. */
export interface Doubts {
  /** Nothing can be said of any via. */
  readonly unexplained: readonly string[];
  /** A leak that was found stands, but the board cannot pass. */
  readonly unpassable: readonly string[];
  /** For each via, whether it lies in the area that was asked for, and whether the probe also passed over it. */
  readonly wanted: readonly boolean[];
  readonly reached: readonly boolean[];
}

const DOUBT = {
  /** A powered board's edges and feeds give a scan more detail than this. */
  leastDetail: 0.015,
  /** As a share of the scan's level. */
  noiseFloor: 10 ** (-26 / 20),
  setAside: 0.15,
};

export function findDoubts({ fit, quality, mistakes }: MendedFit, { target }: Context): Doubts {
  const { board, face, height } = fit.placed;
  const footprints = fit.bands.map(({ model }) => model.setup.footprints);
  const wanted = board.vias.map(({ x, y }) => !target.area || within(target.area, [x, y], 1e-9));
  const planes = board.cover?.[face]?.planes ?? [];
  const isNoisy = !(quality.noiseFloor < DOUBT.noiseFloor);
  const isUnlike = isWrong(quality) && !isOnlyNoise(quality);
  const causes = fit.hasPhase
    ? "Swapped components, a turned, mirrored or flipped board, the other face and other heights do not explain it. " +
      "Check that it is of this design, that the board lay within a probe's height of where the scan says, and that the phase is in the right unit."
    : "No phases were found that fit it. Check that it is of this design, and that the magnitudes are in the right unit.";
  return {
    unexplained: [
      planes.length > 0 &&
        `The copper of ${planes.join(", ")} lies between the guide and the ${face} face, so the probe cannot see the guide's vias. Scan the other face.`,
      isUnlike && `The model cannot explain the scan. ${causes}`,
      isNoisy &&
        !isUnlike &&
        "The scan is mostly noise: its noise floor lies less than 26 dB below its strong readings. Check the source and the probe.",
      !isNoisy &&
        quality.detail < DOUBT.leastDetail &&
        `The field is too smooth: the edges and feeds do not show as they should on the ${face} face. The board may be unpowered, or the probe far too high.`,
      quality.setAside > DOUBT.setAside &&
        `${Math.round(100 * quality.setAside)} % of the readings are missing or cannot be believed. Check the receiver and scan again.`,
    ].filter((doubt) => doubt !== false),
    unpassable: [
      isTooCoarse(quality) &&
        `The step is too coarse for a probe ${millimetres(height, 2)} mm high. Scan at a step of ${millimetres(height / 2, 2)} mm.`,
      !isWrong(quality) &&
        isMisfitting(quality) &&
        `The model explains the scan only roughly, so the board cannot pass. ${causes}`,
      mistakes.some(({ isExact }) => !isExact) && "With a height that was only estimated, the board cannot pass.",
    ].filter((doubt) => doubt !== false),
    wanted,
    reached: wanted.map((isWanted, via) => isWanted && footprints.some((each) => each[via].reached)),
  };
}
