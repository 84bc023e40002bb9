// What each kind of fault leaks. A fault has two ways out. The wall's current crosses the open mouth of the hole, and a via
// that has parted no longer holds the voltage down, which then shows at the copper's edges.
import { type Small, smallZeros } from "../../numerics/linalg/small.js";
import type { Complex } from "../../numerics/linalg/vector.js";
import type { ExpectedLeak } from "./expected-leaks.js";
import { PATTERNS } from "./hole-sources.js";
import type { Priors } from "./priors.js";

export interface Fault {
  readonly isOpen: boolean;
  /** Its share of the open faults, or of the others. */
  readonly share: number;
  /** Its moment in the hole, against that of an unplated via. */
  readonly hole: (priors: Priors, slenderness: number) => number;
  /** The share of its current that the via loses. */
  readonly parted: (priors: Priors) => number;
  /** Whether the guide model is taken to be wrong about its current, as when a defect detunes a resonator. */
  readonly isUnforeseen?: boolean;
}

/** A barrel is a round waveguide below cut-off, so what leaks at a depth, from 0 to 1, dies off on its way to the face. */
const crackAt =
  (depth: number): Fault["hole"] =>
  (priors, slenderness) =>
    priors["leak.partial"] * Math.exp(-2 * depth * priors["leak.decay"] * slenderness);

export const FAULTS = {
  unplated: { isOpen: true, share: 0.45, hole: () => 1, parted: () => 1 },
  halfBarrel: { isOpen: true, share: 0.45, hole: (p) => p["leak.half"], parted: (p) => p["leak.halfParted"] },
  unforeseen: { isOpen: true, share: 0.1, hole: () => 1, parted: () => 1, isUnforeseen: true },
  nearCrack: { isOpen: false, share: 1 / 4, hole: crackAt(0), parted: () => 1 },
  middleCrack: { isOpen: false, share: 1 / 4, hole: crackAt(0.5), parted: () => 1 },
  farCrack: { isOpen: false, share: 1 / 4, hole: crackAt(1), parted: () => 1 },
  void: { isOpen: false, share: 1 / 4, hole: crackAt(0.25), parted: () => 0 },
} as const satisfies Record<string, Fault>;

/** What a via is tested for. A test holds only if the faintest of its faults would have shown. */
export const TESTS = {
  open: [FAULTS.unplated, FAULTS.halfBarrel],
  cracks: [FAULTS.nearCrack, FAULTS.middleCrack, FAULTS.farCrack],
} as const;

/** A Gaussian over the n amplitudes of one via's patterns. The mean is complex, and the covariance n×n and real. */
export interface LeakPrior {
  readonly mean: Small;
  readonly covariance: Small;
}

/** Every error of the guide model, as a share of what it predicts, for a leak that it did not foresee. */
const UNFORESEEN = { "leak.typical": 0.5, "leak.aside": 0.5, "leak.edgeSpread": 0.5 };
/** The part of the drive that each pattern follows. */
const DRIVEN_BY = [0, 1, 2, 2];

/**
 * The leak of a via with a fault, at the `f`th frequency. `phasor` is the scan's phase against the guide model's. Its size,
 * up to 1, says how well that is known, and so how much of the leak is in the mean.
 */
export function leakPrior(via: ExpectedLeak, f: number, fault: Fault, phasor: Complex, priors: Priors): LeakPrior {
  const hole = via.capped ? 0 : priors["leak.size"] * fault.hole(priors, via.slenderness);
  const parted = fault.parted(priors);
  const gains = [hole, hole, parted * priors["leak.edge"], parted * priors["leak.outer"]];
  const { drives, typical } = via;
  const drive = drives[f];
  const doubts = fault.isUnforeseen ? UNFORESEEN : priors;
  const known = fault.isUnforeseen ? 0 : 1 / Math.sqrt(1 + priors["leak.phase"] ** 2);
  const cos = known * phasor[0];
  const sin = known * phasor[1];
  const unknown = 1 - cos * cos - sin * sin;
  const elsewhere = doubts["leak.typical"] ** 2;
  const inHole = drive[0] ** 2 + drive[1] ** 2 + drive[2] ** 2 + drive[3] ** 2 + elsewhere * (typical[0] + typical[4]);
  const atEdge = drive[4] ** 2 + drive[5] ** 2 + elsewhere * typical[8];
  const aside = hole ** 2 * (doubts["leak.aside"] ** 2 * inHole + via.least);
  const astray = (parted * doubts["leak.edgeSpread"]) ** 2 * atEdge;
  const mean = smallZeros(2 * PATTERNS);
  const covariance = smallZeros(PATTERNS * PATTERNS);
  for (let i = 0; i < PATTERNS; i++) {
    const a = DRIVEN_BY[i];
    mean[2 * i] = gains[i] * (cos * drive[2 * a] - sin * drive[2 * a + 1]);
    mean[2 * i + 1] = gains[i] * (cos * drive[2 * a + 1] + sin * drive[2 * a]);
    for (let j = 0; j < PATTERNS; j++) {
      const b = DRIVEN_BY[j];
      const own = drive[2 * a] * drive[2 * b] + drive[2 * a + 1] * drive[2 * b + 1];
      covariance[PATTERNS * i + j] = gains[i] * gains[j] * (unknown * own + elsewhere * typical[3 * a + b]);
    }
    covariance[(PATTERNS + 1) * i] += a < 2 ? aside : astray;
  }
  return { mean, covariance };
}

/** The mean square of each pattern's amplitude, were the via unplated. */
export function typicalPowers(via: ExpectedLeak, priors: Priors): Float64Array {
  const powers = new Float64Array(PATTERNS);
  for (const f of via.drives.keys()) {
    const { covariance } = leakPrior(via, f, FAULTS.unplated, [0, 0], priors);
    for (let i = 0; i < PATTERNS; i++) powers[i] += covariance[(PATTERNS + 1) * i] / via.drives.length;
  }
  return powers;
}
