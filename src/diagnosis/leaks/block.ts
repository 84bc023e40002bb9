/** A symmetric 2×2 matrix over the x and y of one via's moment. */
export interface MomentBlock {
  readonly xx: number;
  readonly xy: number;
  readonly yy: number;
}

/** The x and y of a moment, or of its right-hand side, as phasors. */
export type Pair = readonly [xRe: number, xIm: number, yRe: number, yIm: number];

export function blockAt(values: Float64Array, index: number): MomentBlock {
  return { xx: values[3 * index], xy: values[3 * index + 1], yy: values[3 * index + 2] };
}

export function pairAt(values: Float64Array, index: number): Pair {
  return [values[4 * index], values[4 * index + 1], values[4 * index + 2], values[4 * index + 3]];
}

export function scaledBlock({ xx, xy, yy }: MomentBlock, factor: number): MomentBlock {
  return { xx: factor * xx, xy: factor * xy, yy: factor * yy };
}

/** B + share·tr(B)·I */
export function widened({ xx, xy, yy }: MomentBlock, share: number): MomentBlock {
  return { xx: xx + share * (xx + yy), xy, yy: yy + share * (xx + yy) };
}

export function determinant({ xx, xy, yy }: MomentBlock): number {
  return xx * yy - xy * xy;
}

/** det(B)·B⁻¹ */
export function adjugate({ xx, xy, yy }: MomentBlock): MomentBlock {
  return { xx: yy, xy: -xy, yy: xx };
}

/** tr(A·B) */
export function traceOfProduct(a: MomentBlock, b: MomentBlock): number {
  return a.xx * b.xx + 2 * a.xy * b.xy + a.yy * b.yy;
}

/** B·v */
export function applied({ xx, xy, yy }: MomentBlock, [xRe, xIm, yRe, yIm]: Pair): Pair {
  return [xx * xRe + xy * yRe, xx * xIm + xy * yIm, xy * xRe + yy * yRe, xy * xIm + yy * yIm];
}

/** vᴴ·B·v */
export function quadratic({ xx, xy, yy }: MomentBlock, [xRe, xIm, yRe, yIm]: Pair): number {
  return xx * (xRe * xRe + xIm * xIm) + 2 * xy * (xRe * yRe + xIm * yIm) + yy * (yRe * yRe + yIm * yIm);
}

/** det(I + G·P), for the information G and the prior covariance P. */
function volume(information: MomentBlock, prior: MomentBlock): number {
  return 1 + traceOfProduct(information, prior) + determinant(information) * determinant(prior);
}

/** The posterior covariance (P⁻¹ + G)⁻¹, in a form that needs neither inverse. */
export function posterior(information: MomentBlock, prior: MomentBlock): MomentBlock {
  const [both, total] = [determinant(prior), volume(information, prior)];
  return {
    xx: (prior.xx + both * information.yy) / total,
    xy: (prior.xy - both * information.xy) / total,
    yy: (prior.yy + both * information.xx) / total,
  };
}

/** A·B·A */
export function sandwich(a: MomentBlock, b: MomentBlock): MomentBlock {
  const [p, , q] = applied(b, [a.xx, 0, a.xy, 0]);
  const [r, , s] = applied(b, [a.xy, 0, a.yy, 0]);
  return { xx: a.xx * p + a.xy * q, xy: a.xy * p + a.yy * q, yy: a.xy * r + a.yy * s };
}
