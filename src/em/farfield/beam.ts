import { dot, plus, stretched, type Vector3 } from "../../numerics/vector3.js";
import { type Angles, directionAt, tangentsAt } from "../../scan/coordinates.js";
import type { Pattern } from "./pattern.js";
import { type Ellipse, ellipseAt, ludwig3 } from "./polarisation.js";
import { integral, isSummit, lobeAround, type PowerGrid, powerOf, totalPower, valueTowards } from "./power-grid.js";
import { type Radiation, sphereGrid } from "./radiation.js";
import { shareAhead, type ValidRegion } from "./validity.js";

/** A pattern's figures, taken within its valid region. Angles are in radians, and levels are ratios of power. */
export interface Beam extends Angles {
  /** The pattern on a grid that resolves its lobes, whatever step the user asked for. */
  readonly pattern: Pattern;
  readonly steps: number;
  /** |r·E|² at the peak. */
  readonly peak: number;
  /** After a planar scan, it counts only the power on the scan's side. */
  readonly directivity: number;
  /** ∫|r·E|² over those directions. */
  readonly total: number;
  /** Whether the half-power beam reaches past the valid region. The true peak may then lie outside it. */
  readonly cutOff: boolean;
  /** Between the half-power points on the two `cutThrough` circles; null where the beam does not fall that far. */
  readonly widths: readonly (number | null)[];
  /** The highest other lobes within 90° of the peak and beyond, over the peak. A beam that goes all round has no back. */
  readonly sideLobe: number | null;
  readonly backLobe: number | null;
  readonly ellipse: Ellipse;
  /** Ludwig 3's axis, and its co-polar direction there. */
  readonly axis: Angles;
  readonly reference: number;
  /** The highest cross-polar level within the half-power beam, over the peak. */
  readonly crossPolar: number;
}

/** Samples across the narrowest lobe that the sources can make. */
const SAMPLES_A_LOBE = 5;
const MOST_STEPS = 720;
/** Directions within this share of the peak's power are as good, as on a dipole's ring. */
const TIE = 1e-3;

/** The great circle through a direction that runs along θ (cut 0) or across it (cut 1), by the angle from it. */
export function cutThrough({ theta, phi }: Angles, cut: number): (angle: number) => Vector3 {
  const along = tangentsAt(theta, phi)[cut];
  return (angle) => plus(stretched(directionAt(theta, phi), Math.cos(angle)), along, Math.sin(angle));
}

function widthAlong(
  cut: (angle: number) => Vector3,
  power: PowerGrid,
  peak: number,
  region: ValidRegion,
): number | null {
  const step = Math.PI / power.steps / 20;
  const halves = [step, -step].map((by) => {
    for (let angle = by, before = peak; Math.abs(angle) < Math.PI && region.contains(cut(angle)); angle += by) {
      const level = valueTowards(power, cut(angle));
      if (level < peak / 2) return Math.abs(angle) - (step * (peak / 2 - level)) / (before - level);
      before = level;
    }
    return Number.NaN;
  });
  return halves[0] + halves[1] || null;
}

/** The strongest of the cells that count, or -1. Among equals, the first. */
function strongestCell(values: Float64Array, counts: (cell: number) => boolean, tie = 0): number {
  const top = values.reduce((most, value, cell) => (value > most && counts(cell) ? value : most), 0);
  return values.findIndex((value, cell) => value > 0 && value >= top * (1 - tie) && counts(cell));
}

/** A grid eight times finer about a cell. The peak moves only by more than `tie`, so that a beam on an axis stays there. */
function sharpened(
  radiation: Radiation,
  theta: number,
  phi: number,
  step: number,
  tie: number,
): { pattern: Pattern; cell: number } {
  const around = (centre: number): Float64Array =>
    Float64Array.from({ length: 17 }, (_, i) => centre + ((i - 8) * step) / 8);
  const polar = Math.sin(theta) < step / 2;
  const phis = polar ? sphereGrid(8).phis : around(phi);
  const thetas = around(theta).map((angle) => Math.max(0, Math.min(Math.PI, angle)));
  const pattern = radiation.pattern({ thetas, phis });
  const power = totalPower(pattern);
  const [middle, best] = [8 * phis.length + (polar ? 0 : 8), strongestCell(power, () => true)];
  return { pattern, cell: best >= 0 && power[best] > power[middle] * (1 + tie) ? best : middle };
}

/** The way that a planar scan faces; otherwise +z, or the peak itself if that is over 60° from +z. */
function ludwigAxis(peak: Angles, { boresight }: ValidRegion): Angles {
  if (boresight) return { theta: Math.acos(boresight[2]), phi: Math.atan2(boresight[1], boresight[0]) };
  return peak.theta > Math.PI / 3 ? peak : { theta: 0, phi: 0 };
}

/** Without a `reference`, the co-polar direction is the major axis at the peak. */
export function beamOf(radiation: Radiation, given: ValidRegion, reference?: number): Beam {
  const steps = Math.min(MOST_STEPS, 36 * Math.ceil((SAMPLES_A_LOBE * radiation.order) / 36));
  const pattern = radiation.pattern(sphereGrid(steps));
  const power = { steps, values: totalPower(pattern) };
  const [inGiven, ahead] = [new Uint8Array(power.values.length), new Float64Array(power.values.length)];
  for (let cell = 0; cell < ahead.length; cell++) {
    const direction = directionAt(pattern.theta[cell], pattern.phi[cell]);
    inGiven[cell] = Number(given.contains(direction));
    ahead[cell] = shareAhead(given, direction);
  }
  // A scan that makes no direction valid still has a beam to describe.
  const region = inGiven.includes(1)
    ? given
    : { ...given, contains: (direction: Vector3): boolean => shareAhead(given, direction) === 1 };
  const valid = (cell: number): boolean => (region === given ? inGiven : ahead)[cell] === 1;
  const top = Math.max(0, strongestCell(power.values, valid, TIE));
  const lobe = lobeAround(power, top);
  const inBeam = (cell: number): boolean => lobe[cell] === 1 && power.values[cell] >= power.values[top] / 2;
  const cutOff = power.values.some((_, cell) => inBeam(cell) && !valid(cell));
  // A beam that is cut off would climb out of the valid region.
  const fine = sharpened(radiation, pattern.theta[top], pattern.phi[top], Math.PI / steps, cutOff ? Infinity : TIE);
  const direction = {
    theta: fine.pattern.theta[fine.cell],
    phi: (fine.pattern.phi[fine.cell] + 2 * Math.PI) % (2 * Math.PI),
  };
  const peak = totalPower(fine.pattern)[fine.cell];
  const total = integral({ steps, values: power.values.map((value, cell) => value * ahead[cell]) });
  const forward = directionAt(direction.theta, direction.phi);
  const isBehind = (cell: number): boolean => dot(forward, directionAt(pattern.theta[cell], pattern.phi[cell])) < -1e-9;
  const hasBack = !power.values.some((_, cell) => inBeam(cell) && isBehind(cell));
  const [sideLobe, backLobe] = [false, true].map((back) => {
    const isLobe = (cell: number): boolean =>
      valid(cell) && !lobe[cell] && isSummit(power, cell, valid) && (hasBack && isBehind(cell)) === back;
    const cell = strongestCell(power.values, isLobe);
    return cell < 0 ? null : power.values[cell] / peak;
  });
  const axis = ludwigAxis(direction, given);
  const atPeak = ludwig3(fine.pattern, axis, 0);
  const ellipse = ellipseAt(atPeak.co, atPeak.cross, fine.cell);
  const cross = powerOf(ludwig3(pattern, axis, reference ?? ellipse.tilt).cross);
  const worst = strongestCell(cross, (cell) => valid(cell) && inBeam(cell));
  return {
    pattern,
    steps,
    ...direction,
    peak,
    directivity: (4 * Math.PI * peak) / total,
    total,
    cutOff,
    widths: [0, 1].map((cut) => widthAlong(cutThrough(direction, cut), power, peak, region)),
    sideLobe,
    backLobe,
    ellipse,
    axis,
    reference: reference ?? ellipse.tilt,
    crossPolar: worst < 0 ? 0 : cross[worst] / peak,
  };
}
