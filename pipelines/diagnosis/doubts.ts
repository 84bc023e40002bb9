import type { Inspection, MapFit } from "../../src/diagnosis/aperture/inspection.js";
import type { Layout } from "../../src/diagnosis/aperture/layout.js";
import type { Leaks } from "../../src/diagnosis/aperture/leak-search.js";
import type { Viewpoint } from "../../src/diagnosis/aperture/viewpoint.js";
import { formatFrequency } from "../../src/scan/select.js";

/** Why a scan may not be believed, as sentences for the user. */
export interface Doubts {
  /** The model does not explain the scan, so nothing can be said of any via. */
  readonly unexplained: readonly string[];
  /** A leak that was found stands, but the board cannot pass. */
  readonly unpassable: readonly string[];
  /** For each via, whether the probe passed over it. */
  readonly reached: readonly boolean[];
  /** The vias at which the copper-aware fit finds a leak, whatever the method. None of them is ever sound. */
  readonly leaking: readonly number[];
}

const DOUBT = {
  /** What the fit leaves over the board, against its white part, and beside it. Full-wave scans stay below 1.3 and 3. */
  misfit: 2,
  misfitBeside: 10,
  /** Of a leak's power, the most that its dipole may leave unexplained. */
  leakShare: 0.1,
  /** As a share of the peak. */
  noiseFloor: 10 ** (-28 / 20),
  /** Full-wave scans have a contrast of 0.3 to 1.3. */
  contrast: 0.2,
  /** Their likeness is above 0.39, and that of another design's scan mostly below 0.25. */
  unlike: 0.18,
  hardlyLike: 0.28,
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

/** A strong leak is no perfect dipole, so a little of its own power may be left over around each of the likeliest few. */
function isMisfitting({ misfit, system, solution }: MapFit, { found, logOdds }: Leaks): boolean {
  const { normal, layout } = system;
  const leftAt = (via: number): number => {
    const around = (2 * (misfit.local[via] - misfit.noise)) / Math.max(1e-9, ...layout.footprints[via].weights);
    const power = [2 * via, 2 * via + 1].reduce(
      (sum, i) =>
        sum + normal.values[i * (normal.rows + 1)] * (solution.moments[2 * i] ** 2 + solution.moments[2 * i + 1] ** 2),
      0,
    );
    return Math.max(0, Math.min(around, DOUBT.leakShare * power));
  };
  const likeliest = found.toSorted((a, b) => logOdds[b] - logOdds[a]).slice(0, 3);
  const atLeaks = likeliest.reduce((sum, via) => sum + leftAt(via), 0);
  const overBoard = misfit.total - atLeaks / misfit.count;
  return overBoard > DOUBT.misfit * Math.max(misfit.noise, 0.5) || misfit.beside > DOUBT.misfitBeside;
}

export function findDoubts({ face, height }: Viewpoint, { fits, leaks }: Inspection): Doubts {
  const at = (faulty: typeof fits): string => faulty.map(({ system }) => formatFrequency(system.frequency)).join(", ");
  const millimetres = (heights: number): string => `${Number((heights * height * 1000).toPrecision(2))} mm`;
  const noisy = fits.filter(({ noiseFloor }) => !(noiseFloor < DOUBT.noiseFloor));
  const misfitting = fits.filter((one) => isMisfitting(one, leaks));
  const isFlat = fits.every(
    ({ resemblance }) => Math.min(resemblance.contrast, resemblance.innerContrast) < DOUBT.contrast,
  );
  const likeness = fits.reduce((sum, { resemblance }) => sum + resemblance.likeness, 0) / fits.length;
  const causes =
    `It may be of another design, of the other face (its z says the ${face}), at another height than ${millimetres(1)}, ` +
    "or of a misplaced board, which --register finds.";
  const unlike = `The scan's feeds are not where the design has them. ${causes}`;

  const all = fits.map(({ system: { layout } }) => {
    const known = surroundings.get(layout) ?? surroundingsOf(layout);
    surroundings.set(layout, known);
    return known;
  });
  const isCoarse = all.every(({ spacing }) => spacing > DOUBT.spacing);
  return {
    unexplained: [
      misfitting.length > 0 && `The model cannot explain the scan at ${at(misfitting)}. ${causes}`,
      noisy.length > 0 &&
        `The scan is mostly noise at ${at(noisy)}: the noise floor lies less than 28 dB below the peak. Check the source and the probe.`,
      isFlat &&
        `The field is too smooth: the feeds do not show as they should on the ${face} face. The field may be constant, the board ` +
          "unpowered or driven at another port, the probe too high, or the scan of the other face or of another design.",
      likeness < DOUBT.unlike && misfitting.length === 0 && !isFlat && unlike,
    ].filter((doubt) => doubt !== false),
    unpassable: [
      isCoarse && `The step is too coarse for a probe ${millimetres(1)} high. Scan at a step of ${millimetres(0.5)}.`,
      likeness >= DOUBT.unlike && likeness < DOUBT.hardlyLike && unlike,
    ].filter((doubt) => doubt !== false),
    leaking: leaks.found,
    reached: all[0].reached.map((_, via) => all.some(({ reached }) => reached[via])),
  };
}
