import { createHash } from "node:crypto";
import { mean, range, sum } from "d3-array";
import type { Board } from "../board/board.js";
import type { ComplexVector } from "../numerics/linalg/matrix.js";
import { bestGain, conjugated, correlation, scaled } from "../numerics/linalg/vector.js";
import { rounded } from "../numerics/units.js";
import { findFrequency } from "../scan/select.js";
import type { SteadyMoments } from "./find-leaks.js";
import { partsOf } from "./fit/fields.js";
import { misfitOf, posterior, widePrior } from "./leaks/likelihood.js";
import type { ViaLeak } from "./leaks/search.js";
import type { ScanFit } from "./scan-fit.js";
import { FAULTS, type Fault } from "./sources/faults.js";

/**
 * What the vias of a design show when they are sound, as training found it. It lies in the board's frame, so
 * it serves scans on any grid and wherever the board lay. It is plain data, and a model file stores it as it is.
 */
export interface SoundReference {
  /** `designKey` of its board. */
  readonly design: string;
  readonly face: "top" | "bottom";
  readonly height_mm: number;
  /** For each via, the noise that its moments carry, against that of one scan. */
  readonly noise: readonly number[];
  readonly maps: readonly {
    readonly frequency: number;
    /** x and y for each via: the mean field over it, by which another scan's gain and phase are matched, and its moment. */
    readonly field: readonly number[];
    readonly moments: readonly number[];
  }[];
}

/** Two scans of one design correlate at least this well over the vias, and their heights lie within this factor. */
const ALIKE = { correlation: 0.8, heights: 1.2 };
/** A via's moment is kept only as far as its evidence passes this many times what noise alone would give. */
const NOISE_ALLOWANCE = 1.3;

/** Tells designs apart by their vias and thickness, to a hundredth of that. */
export function designKey({ vias, thickness }: Board): string {
  const lengths = vias
    .flatMap(({ x, y, diameter }) => [x, y, diameter])
    .map((length) => Math.round((100 * length) / thickness + 1e-3));
  return createHash("sha256").update(lengths.join()).digest("hex").slice(0, 16);
}

/** For each frequency, band after band. */
function fieldsOverVias({ bands }: ScanFit): { frequency: number; field: ComplexVector }[] {
  return bands.flatMap(({ band, model: { setup }, corrected }) =>
    band.frequencies.map((frequency, f) => {
      const parts = partsOf(corrected, f);
      const over = setup.footprints.flatMap(({ rows, weights }) =>
        range(4).map((i) =>
          rows.reduce(
            (total, row, n) => total + weights[n] * setup.probes.directions[3 * row + (i >> 1)] * parts[i & 1][row],
            0,
          ),
        ),
      );
      return { frequency, field: Float64Array.from(over) };
    }),
  );
}

/** What takes a vector of one scan to the gain and phase of another, if their fields are alike in either phase convention. */
function matching(from: ComplexVector, to: ComplexVector): ((vector: ComplexVector) => ComplexVector) | undefined {
  const [plain, mirrored] = [correlation(from, to), correlation(conjugated(from), to)];
  if (!(Math.max(plain, mirrored) >= ALIKE.correlation)) return undefined;
  const convert = mirrored > plain ? conjugated : (vector: ComplexVector): ComplexVector => vector;
  const gain = bestGain(convert(from), to);
  return (vector) => scaled(convert(vector), gain);
}

/** A scan with phase, its leaks, and the vias that are known to be defective. */
export interface SoundExample {
  readonly fit: ScanFit;
  readonly leaks: readonly ViaLeak[];
  readonly defective?: ReadonlySet<number>;
}

const IN_HOLE: Fault = { ...FAULTS.unplated, parted: () => 0 };

/** The first example sets the face, the height and the frequencies. Those that are unlike it are left out. */
export function referenceOf(examples: readonly SoundExample[]): SoundReference {
  const [first] = examples;
  const count = first.leaks.length;
  const fields = examples.map(({ fit }) => fieldsOverVias(fit));
  const maps = fields[0].map(({ frequency, field }, own) => {
    const seen = examples.flatMap(({ fit, leaks, defective }, e) => {
      const f = fields[e].findIndex((each) => findFrequency([each], frequency));
      const moments = leaks.flatMap(({ plain: { [f]: one } }, via) =>
        one && !defective?.has(via)
          ? posterior(one, widePrior(one, IN_HOLE, fit.bands[0].model.priors, 10)).mean.slice(0, 4)
          : [NaN, NaN, NaN, NaN],
      );
      return (f < 0 ? undefined : matching(fields[e][f].field, field)?.(Float64Array.from(moments))) ?? [];
    });
    const moments = field.map((_, i) => mean(seen, (each) => each[i]) ?? 0);
    const scans = range(count).map((via) => seen.filter((each) => !Number.isNaN(each[4 * via])).length);
    const drops = first.leaks.map(({ plain }, via) =>
      plain[own] ? scans[via] * misfitOf(plain[own], [...moments.subarray(4 * via, 4 * via + 4), 0, 0, 0, 0]) : 0,
    );
    return { frequency, field, moments, scans, drops };
  });
  // James and Stein's shrinkage: a moment that noise could have made is not subtracted, and so adds no noise.
  const kept = range(count).map((via) =>
    Math.max(0, 1 - (NOISE_ALLOWANCE * 2 * maps.length) / sum(maps, ({ drops }) => drops[via])),
  );
  return {
    design: designKey(first.fit.placed.board),
    face: first.fit.placed.face,
    height_mm: rounded(1000 * first.fit.placed.height),
    noise: kept.map((share, via) => rounded(share ** 2 / Math.max(1, maps[0].scans[via]), 3)),
    maps: maps.map(({ frequency, field, moments }) => ({
      frequency,
      field: Array.from(field, (value) => rounded(value, 4)),
      moments: Array.from(moments, (value, i) => rounded(value * kept[i >> 2], 4)),
    })),
  };
}

/** The reference's moments for each frequency of a scan, band after band. Undefined where it does not apply. */
export function steadyMoments(reference: SoundReference, fit: ScanFit): (SteadyMoments | undefined)[] {
  const { face, height, board } = fit.placed;
  const applies =
    fit.hasPhase &&
    reference.face === face &&
    reference.noise.length === board.vias.length &&
    Math.abs(Math.log((1000 * height) / reference.height_mm)) < Math.log(ALIKE.heights);
  return fieldsOverVias(fit).map(({ frequency, field }) => {
    const map = applies ? findFrequency(reference.maps, frequency) : undefined;
    const found = map && matching(Float64Array.from(map.field), field);
    return (
      map &&
      found && {
        moments: found(Float64Array.from(map.moments)),
        noise: reference.noise,
      }
    );
  });
}
