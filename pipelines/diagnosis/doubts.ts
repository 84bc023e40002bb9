import { isReached } from "../../src/diagnosis/fit/footprints.js";
import { within } from "../../src/diagnosis/fit/tiling.js";
import type { Flaw } from "../../src/diagnosis/goodness-of-fit.js";
import type { Explained } from "../../src/diagnosis/hypotheses.js";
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

/** Words the flaws of a fit, and what else stands in the way of believing it. */
export function findDoubts({ fit, quality, flaws, mistakes }: Explained, { target }: Pick<Context, "target">): Doubts {
  const { board, face, height } = fit.placed;
  const wanted = board.vias.map(({ x, y }) => !target.area || within(target.area, [x, y], 1e-9));
  const planes = board.cover?.[face]?.planes ?? [];
  const worded = (sentences: Partial<Record<Flaw, string>>): string[] => flaws.flatMap((flaw) => sentences[flaw] ?? []);
  const causes = fit.hasPhase
    ? "Swapped components, a turned, mirrored or flipped board, the other face and other heights do not explain it. " +
      "Check that it is of this design, that the board lay within a probe's height of where the scan says, and that the phase is in the right unit."
    : "No phases were found that fit it. Check that it is of this design, and that the magnitudes are in the right unit.";
  const unexplained = worded({
    unlike: `The model cannot explain the scan, so it may be of another design. ${causes}`,
    noise:
      "The scan is mostly noise: its noise floor lies less than 26 dB below its strong readings. Check the source and the probe.",
    smooth: `The field is too smooth: the edges and feeds do not show as they should on the ${face} face. The board may be unpowered, or the probe far too high.`,
    gaps: `${Math.round(100 * quality.setAside)} % of the readings are missing or cannot be believed. Check the receiver and scan again.`,
  });
  const covered = `The copper of ${planes.join(", ")} lies between the guide and the ${face} face, so the probe cannot see the guide's vias. Scan the other face.`;
  const unpassable = worded({
    coarse: `The step is too coarse for a probe ${millimetres(height, 2)} mm high. Scan at a step of ${millimetres(height / 2, 2)} mm.`,
    rough: `The model explains the scan only roughly, so the board cannot pass. ${causes}`,
    "stray leak":
      "The scan shows a leak where the drawing has solid copper, so the board cannot pass. Check that the scan is of this design, " +
      "and that the board did not lie turned, mirrored or upside down.",
  });
  const estimated = "With a height that was only estimated, the board cannot pass.";
  return {
    unexplained: [...(planes.length > 0 ? [covered] : []), ...unexplained],
    // Beside a scan that is not understood at all, lesser flaws would only mislead.
    unpassable: flaws.includes("unlike")
      ? []
      : [...unpassable, ...mistakes.flatMap(({ isExact }) => (isExact ? [] : estimated))],
    wanted,
    reached: wanted.map(
      (isWanted, via) =>
        isWanted && fit.bands.some(({ model, faults }) => isReached(model.setup.footprints[via], faults)),
    ),
  };
}
