import type { ComplexVector } from "../linalg/matrix.js";
import { dot, plus, stretched } from "../mesh/vector3.js";
import type { Vector3 } from "../scan/coordinates.js";
import type { Pattern } from "./pattern.js";
import { directionAt } from "./radiation.js";

/** A linear polarisation is given this axial ratio, in dB. */
const LINEAR = 99;

/** A direction, in radians. */
export interface Bearing {
  readonly theta: number;
  readonly phi: number;
}

/** The unit vectors along θ and φ. */
export function tangentsAt({ theta, phi }: Bearing): [Vector3, Vector3] {
  return [directionAt(theta + Math.PI / 2, phi), [-Math.sin(phi), Math.cos(phi), 0]];
}

/**
 * Ludwig's third definition about an axis. There the co-polar direction lies `reference` from θ̂ towards φ̂, which about
 * +z (θ = φ = 0) is from x towards y.
 */
export function ludwig3(
  { theta, phi, eTheta, ePhi }: Pattern,
  axis: Bearing,
  reference: number,
): { co: ComplexVector; cross: ComplexVector } {
  const ahead = directionAt(axis.theta, axis.phi);
  const [first, second] = tangentsAt(axis);
  const wanted = plus(stretched(first, Math.cos(reference)), second, Math.sin(reference));
  const turns = theta.map((angle, i) => {
    // The definition is singular opposite the axis, and takes its limit along the meridian there.
    const here = { theta: angle * (1 - 1e-6), phi: phi[i] };
    const direction = directionAt(here.theta, here.phi);
    const co = plus(stretched(wanted, 1 + dot(direction, ahead)), plus(direction, ahead), -dot(wanted, direction));
    const [along, across] = tangentsAt(here);
    return Math.atan2(dot(co, across), dot(co, along));
  });
  const [cos, sin] = [turns.map(Math.cos), turns.map(Math.sin)];
  return {
    co: eTheta.map((value, i) => value * cos[i >> 1] + ePhi[i] * sin[i >> 1]),
    cross: eTheta.map((value, i) => ePhi[i] * cos[i >> 1] - value * sin[i >> 1]),
  };
}

export interface Ellipse {
  /** Major over minor axis, in dB. */
  readonly axialRatio: number;
  /** As the IEEE defines it: right-hand turns clockwise, seen from the source. Linear above 20 dB. */
  readonly sense: "right" | "left" | "linear";
  /** Of the major axis, from the first component towards the second: 0 to π. */
  readonly tilt: number;
}

/** From the Stokes parameters of entry i of two components, such as Eθ and Eφ, whose cross product points outwards. */
export function ellipseAt(first: ComplexVector, second: ComplexVector, i: number): Ellipse {
  const [a, b, c, d] = [first[2 * i], first[2 * i + 1], second[2 * i], second[2 * i + 1]];
  const [q, u, v] = [a * a + b * b - c * c - d * d, 2 * (a * c + b * d), 2 * (b * c - a * d)];
  const ratio = (a * a + b * b + c * c + d * d + Math.hypot(q, u)) / Math.abs(v);
  const axialRatio = ratio < 10 ** (LINEAR / 20) ? 20 * Math.log10(ratio) : LINEAR;
  // A tilt a hair below zero is zero, not half a turn.
  const tilt = Math.max(0, ((Math.atan2(u, q) / 2 + Math.PI + 0.005) % Math.PI) - 0.005);
  return { axialRatio, sense: axialRatio > 20 ? "linear" : v > 0 ? "right" : "left", tilt };
}
