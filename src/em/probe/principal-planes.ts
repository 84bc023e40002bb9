import { range } from "d3-array";
import type { Pattern } from "../farfield/pattern.js";
import { patternOn } from "../farfield/radiation.js";

/** With fewer half-planes of φ than this, a pattern says too little of what lies between them. */
const FEWEST_MERIDIANS = 6;
const SAME_ANGLE = 1e-6;

/**
 * A whole pattern from the cuts at φ = 0 and 90° of one that has few others: F(φ) = F(0)·cos φ + F(90°)·sin φ. That is
 * exact for a round probe, and close for a small one. Undefined for a pattern that does not need it or lacks those cuts.
 */
export function fromPrincipalPlanes({ frequency, theta, phi, eTheta, ePhi }: Pattern): Pattern | undefined {
  if (new Set(phi).size >= FEWEST_MERIDIANS) return undefined;
  const [first, second] = [0, Math.PI / 2].map(
    (cut) => new Map(range(phi.length).flatMap((i) => (Math.abs(phi[i] - cut) < SAME_ANGLE ? [[theta[i], i]] : []))),
  );
  const thetas = Float64Array.from([...first.keys()].filter((angle) => second.has(angle)));
  if (thetas.length === 0) return undefined;
  const phis = Float64Array.from(range(24), (i) => (i * Math.PI) / 12);
  const spread = (field: Float64Array): Float64Array =>
    new Float64Array(2 * thetas.length * phis.length).map((_, at) => {
      const [angle, around] = [thetas[Math.floor(at / 2 / phis.length)], phis[(at >> 1) % phis.length]];
      const [a, b] = [first, second].map((cut) => field[2 * (cut.get(angle) ?? 0) + (at & 1)]);
      return a * Math.cos(around) + b * Math.sin(around);
    });
  return patternOn({ thetas, phis }, frequency, { eTheta: spread(eTheta), ePhi: spread(ePhi) });
}
