import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { plus, stretched } from "../../numerics/vector3.js";
import { type Angles, directionAt, tangentsAt } from "../../scan/coordinates.js";
import type { Pattern } from "./pattern.js";

/** A linear polarisation is given this axial ratio, in dB. */
const LINEAR = 99;

/**
 * Ludwig's third definition about an axis. There the co-polar direction lies `reference` from θ̂ towards φ̂, which about
 * +z (θ = φ = 0) is from x towards y.
 */
export function ludwig3(
  { theta, phi, eTheta, ePhi }: Pattern,
  axis: Angles,
  reference: number,
): { co: ComplexVector; cross: ComplexVector } {
  const ahead = directionAt(axis.theta, axis.phi);
  const [first, second] = tangentsAt(axis.theta, axis.phi);
  const wanted = plus(stretched(first, Math.cos(reference)), second, Math.sin(reference));
  const [co, cross] = [new Float64Array(eTheta.length), new Float64Array(eTheta.length)];
  for (let i = 0; i < theta.length; i++) {
    // The definition is singular opposite the axis, and takes its limit along the meridian there.
    const sinTheta = Math.sin(theta[i] * (1 - 1e-6));
    const cosTheta = Math.cos(theta[i] * (1 - 1e-6));
    const sinPhi = Math.sin(phi[i]);
    const cosPhi = Math.cos(phi[i]);
    // With w wanted, a the axis and r the direction, the co-polar one is w·(1 + r·a) − (r + a)·(r·w).
    const aOut = ahead[0] * cosPhi + ahead[1] * sinPhi;
    const wOut = wanted[0] * cosPhi + wanted[1] * sinPhi;
    const ofW = 1 + aOut * sinTheta + ahead[2] * cosTheta;
    const ofA = wOut * sinTheta + wanted[2] * cosTheta;
    const along = ofW * (wOut * cosTheta - wanted[2] * sinTheta) - ofA * (aOut * cosTheta - ahead[2] * sinTheta);
    const across = ofW * (wanted[1] * cosPhi - wanted[0] * sinPhi) - ofA * (ahead[1] * cosPhi - ahead[0] * sinPhi);
    const size = Math.sqrt(along * along + across * across);
    const cos = size > 0 ? along / size : 1;
    const sin = size > 0 ? across / size : 0;
    for (let at = 2 * i; at < 2 * i + 2; at++) {
      co[at] = eTheta[at] * cos + ePhi[at] * sin;
      cross[at] = ePhi[at] * cos - eTheta[at] * sin;
    }
  }
  return { co, cross };
}

export interface Ellipse {
  /** Major over minor axis, in dB. */
  readonly axialRatio: number;
  /** As the IEEE defines it: right-hand turns clockwise, seen from the source. Linear above 20 dB. */
  readonly sense: "right" | "left" | "linear";
  /** Of the major axis, from the first component towards the second: 0 to π. */
  readonly tilt: number;
}

/** Three Stokes parameters of entry i of two components, and the axial ratio in dB. */
export function stokesAt(
  first: ComplexVector,
  second: ComplexVector,
  i: number,
): Record<"q" | "u" | "v" | "axialRatio", number> {
  const ofFirst = first[2 * i] ** 2 + first[2 * i + 1] ** 2;
  const ofSecond = second[2 * i] ** 2 + second[2 * i + 1] ** 2;
  const q = ofFirst - ofSecond;
  const u = 2 * (first[2 * i] * second[2 * i] + first[2 * i + 1] * second[2 * i + 1]);
  const v = 2 * (first[2 * i + 1] * second[2 * i] - first[2 * i] * second[2 * i + 1]);
  const ratio = (ofFirst + ofSecond + Math.sqrt(q * q + u * u)) / Math.abs(v);
  return { q, u, v, axialRatio: ratio < 10 ** (LINEAR / 20) ? 20 * Math.log10(ratio) : LINEAR };
}

/** Of entry i of two components, such as Eθ and Eφ, whose cross product points outwards. */
export function ellipseAt(first: ComplexVector, second: ComplexVector, i: number): Ellipse {
  const { q, u, v, axialRatio } = stokesAt(first, second, i);
  // A tilt a hair below zero is zero, not half a turn.
  const tilt = Math.max(0, ((Math.atan2(u, q) / 2 + Math.PI + 0.005) % Math.PI) - 0.005);
  return { axialRatio, sense: axialRatio > 20 ? "linear" : v > 0 ? "right" : "left", tilt };
}
