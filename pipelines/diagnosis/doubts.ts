import type { Inspection } from "../../src/aperture/inspection.js";
import type { Layout } from "../../src/aperture/layout.js";
import type { Viewpoint } from "../../src/aperture/viewpoint.js";
import { formatFrequency } from "../../src/scan/select.js";

/** Why a scan may not be believed, as sentences for the user. */
export interface Doubts {
  /** The model does not explain the scan, so nothing can be said of any via. */
  readonly unexplained: readonly string[];
  /** A leak that was found stands, but the scan is too coarse for a pass. */
  readonly coarse: readonly string[];
  /** For each via, whether the probe passed over it. */
  readonly reached: readonly boolean[];
}

export const DOUBT = {
  /** All that the fit leaves, over its white part. Sound scans stay below 1.5. */
  misfit: 2,
  /** A strong leak is no perfect dipole, so the misfit may also hold this share of the leaks' evidence. */
  leakShare: 0.05,
  /** As a share of the peak. */
  noiseFloor: 10 ** (-28 / 20),
  /** Scans of a driven board lie between 0.3 and 1.5. */
  contrast: 0.2,
  /** In scan heights: the mean spacing of the points around the median via, and the way to a via's nearest point. */
  spacing: 0.95,
  nearest: 1,
};
/** In scan heights: the radius within which the spacing is taken. */
const AROUND = 1.5;

interface Surroundings {
  readonly reached: readonly boolean[];
  readonly spacing: number;
}

const surroundings = new WeakMap<Layout, Surroundings>();

function surroundingsOf(layout: Layout): Surroundings {
  const { model, probes } = layout;
  const { points } = probes;
  const vias = model.frame.board.vias.map(({ x, y }) => {
    let [nearest, count, sides] = [Number.POSITIVE_INFINITY, 0, 0];
    for (let at = 0; at < points.length; at += 3) {
      const [dx, dy] = [(points[at] - x) / model.height, (points[at + 1] - y) / model.height];
      const apart = Math.sqrt(dx * dx + dy * dy);
      nearest = Math.min(nearest, apart);
      if (apart <= AROUND) count++;
      if (apart <= 2 * AROUND)
        sides |= (dx > 1e-6 ? 1 : 0) | (dx < -1e-6 ? 2 : 0) | (dy > 1e-6 ? 4 : 0) | (dy < -1e-6 ? 8 : 0);
    }
    // A via past the scan's last row has points near it, but none beyond.
    return { reached: nearest <= DOUBT.nearest && sides === 15, spacing: AROUND * Math.sqrt(Math.PI / count), nearest };
  });
  const spacings = Float64Array.from(
    vias.filter(({ nearest }) => nearest < 2 * AROUND),
    ({ spacing }) => spacing,
  ).sort();
  return { reached: vias.map(({ reached }) => reached), spacing: spacings[spacings.length >> 1] ?? 0 };
}

export function findDoubts({ face, height }: Viewpoint, { fits, leaks }: Inspection): Doubts {
  const at = (faulty: typeof fits): string => faulty.map(({ system }) => formatFrequency(system.frequency)).join(", ");
  const millimetres = (heights: number): string => `${Number((heights * height * 1000).toPrecision(2))} mm`;
  const noisy = fits.filter(({ noiseFloor }) => !(noiseFloor < DOUBT.noiseFloor));
  const leaked = leaks.found.reduce((sum, via) => sum + leaks.evidence[via], 0);
  const misfitting = fits.filter(
    ({ misfit }) =>
      misfit.total - (DOUBT.leakShare * leaked) / misfit.count > DOUBT.misfit * Math.max(misfit.noise, 0.5),
  );
  const flat = fits.every(({ contrast }) => contrast < DOUBT.contrast);
  const unexplained = [
    misfitting.length > 0 &&
      `The model cannot explain the scan at ${at(misfitting)}. It may be of another design, of the other face (its z says the ` +
        `${face}), at another height than ${millimetres(1)}, or of a misplaced board, which --register finds.`,
    noisy.length > 0 &&
      `The scan is mostly noise at ${at(noisy)}: the noise floor lies less than 28 dB below the peak. Check the source and the probe.`,
    flat &&
      `The field is too smooth: the feeds do not show as they should on the ${face} face. The field may be constant, the board ` +
        "unpowered or driven at another port, the probe too high, or the scan of the other face.",
  ].filter((doubt) => doubt !== false);

  const all = fits.map(({ system: { layout } }) => {
    const known = surroundings.get(layout) ?? surroundingsOf(layout);
    surroundings.set(layout, known);
    return known;
  });
  const isCoarse = all.every(({ spacing }) => spacing > DOUBT.spacing);
  return {
    unexplained,
    coarse: isCoarse
      ? [`The step is too coarse for a probe ${millimetres(1)} high. Scan at a step of ${millimetres(0.5)}.`]
      : [],
    reached: all[0].reached.map((_, via) => all.some(({ reached }) => reached[via])),
  };
}
