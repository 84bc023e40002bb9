import { realMatrix } from "../../numerics/linalg/matrix.js";
import { Neighbours } from "../../numerics/neighbours.js";
import type { Band } from "./band.js";
import { columnOf, columnsOf, type Fields } from "./fields.js";

/**
 * What an error of the bench can be proportional to: the field, its slopes, its `bend`, which is the second derivative
 * along the probe's axis, the component `across` the probe, and the `curl` ∂Hy/∂x − ∂Hx/∂y, which is jωε·Ez.
 */
export const DERIVATIVES = ["field", "x", "y", "height", "bend", "across", "curl"] as const;
export type Derivative = (typeof DERIVATIVES)[number];
export type Derivatives = Readonly<Record<Derivative, Fields>>;

/** The derivatives as weighted sums of nearby readings. Lengths are in scan heights. */
export interface Stencils {
  /** m × `WIDTH`: the nearest readings of the same component, the reading itself first, and those of the other one. */
  readonly same: Int32Array;
  readonly other: Int32Array;
  /** For each of `same`: its weight in ∂/∂x, ∂/∂y, ∂/∂height, and the second derivative along the probe's axis. */
  readonly sameWeights: Float32Array;
  /** For each of `other`: its weight in the component a quarter turn on, and in that one's slope along the probe's axis. */
  readonly otherWeights: Float32Array;
}

/** On a square grid, the readings within two steps. */
export const WIDTH = 13;
/** In scan heights: readings further away say nothing of a slope. */
const REACH = 2.2;
const NUDGE = 0.02;

/**
 * The covariance of the field of random sources on the copper and of others far below it, at two points whose heights add
 * up to `heights`. It obeys Laplace's equation, so it also knows how a field changes with the height.
 */
function covariance(squared: number, heights: number): number {
  const poisson = (depth: number): number => depth / (squared + depth * depth) ** 1.5;
  return poisson(heights) + 1e3 * poisson(heights + 8);
}

/** Kriging: for each linear functional of the field, the weights of the readings at `near` that best predict it. */
function krige(
  places: Float64Array,
  near: readonly number[],
  functionals: readonly ((row: number) => number)[],
): number[][] {
  const factor = near.map(() => new Float64Array(near.length));
  for (const [i, a] of near.entries()) {
    for (let j = 0; j <= i; j++) {
      const b = near[j];
      const squared = (places[3 * a] - places[3 * b]) ** 2 + (places[3 * a + 1] - places[3 * b + 1]) ** 2;
      let sum = covariance(squared, places[3 * a + 2] + places[3 * b + 2]) + (i === j ? 1e-5 : 0);
      for (let k = 0; k < j; k++) sum -= factor[i][k] * factor[j][k];
      factor[i][j] = i === j ? Math.sqrt(sum) : sum / factor[j][j];
    }
  }
  return functionals.map((functional) => {
    const x = near.map(functional);
    for (let i = 0; i < x.length; i++) {
      for (let k = 0; k < i; k++) x[i] -= factor[i][k] * x[k];
      x[i] /= factor[i][i];
    }
    for (let i = x.length - 1; i >= 0; i--) {
      for (let k = i + 1; k < x.length; k++) x[i] -= factor[k][i] * x[k];
      x[i] /= factor[i][i];
    }
    return x;
  });
}

/** The `WIDTH` nearest readings of one component, nearest first. */
class Nearest {
  readonly rows = new Int32Array(WIDTH);
  private readonly ranks = new Float64Array(WIDTH);
  count = 0;

  offer(row: number, rank: number): void {
    const { rows, ranks } = this;
    let slot = this.count;
    while (slot > 0 && ranks[slot - 1] > rank) slot--;
    if (slot === WIDTH) return;
    for (let i = 0; i < slot; i++) if (rows[i] === row) return;
    if (this.count < WIDTH) this.count++;
    for (let i = this.count - 1; i > slot; i--) {
      rows[i] = rows[i - 1];
      ranks[i] = ranks[i - 1];
    }
    rows[slot] = row;
    ranks[slot] = rank;
  }
}

/** How far one reading lies from another along an axis, in ten-thousandths of a scan height. */
function offsetOf(places: Float64Array, row: number, to: number, axis: number): number {
  return Math.round(1e4 * (places[3 * to + axis] - places[3 * row + axis]));
}

/** The weights of the readings `near` a reading of component `own`, neighbour by neighbour, as `Stencils` holds them. */
function weightsFor(
  places: Float64Array,
  row: number,
  own: number,
  near: readonly number[],
  isOther: boolean,
): Float32Array {
  const [x, y, z] = places.subarray(3 * row, 3 * row + 3);
  const at =
    (dx: number, dy: number, dz: number) =>
    (to: number): number =>
      covariance((places[3 * to] - x - dx) ** 2 + (places[3 * to + 1] - y - dy) ** 2, places[3 * to + 2] + z + dz);
  const slope =
    (dx: number, dy: number, dz: number) =>
    (to: number): number =>
      (at(dx, dy, dz)(to) - at(-dx, -dy, -dz)(to)) / (2 * NUDGE);
  const [ax, ay] = [NUDGE * Number(own === 0), NUDGE * Number(own === 1)];
  const bend = (to: number): number => (at(ax, ay, 0)(to) - 2 * at(0, 0, 0)(to) + at(-ax, -ay, 0)(to)) / NUDGE ** 2;
  const kinds = krige(
    places,
    near,
    isOther ? [at(0, 0, 0), slope(ax, ay, 0)] : [slope(NUDGE, 0, 0), slope(0, NUDGE, 0), slope(0, 0, NUDGE), bend],
  );
  // A quarter turn takes x to y, and y to −x.
  const sign = isOther && own === 1 ? -1 : 1;
  return new Float32Array(near.flatMap((_, i) => kinds.map((kind) => sign * kind[i])));
}

/** `places` holds x, y and the height above the face of each of the band's readings, in scan heights. */
export function stencilsOf({ components }: Pick<Band, "components">, places: Float64Array): Stencils {
  const rows = components.length;
  const lists = [new Int32Array(WIDTH * rows), new Int32Array(WIDTH * rows)];
  const weights = [new Float32Array(4 * WIDTH * rows), new Float32Array(2 * WIDTH * rows)];
  const indices = [REACH / 2, REACH].map((reach) => new Neighbours(places, reach));
  const nearest = [new Nearest(), new Nearest()];
  const known = new Map<string, Float32Array>();
  const find = (row: number, index: Neighbours): boolean => {
    const own = components[row];
    for (const each of nearest) each.count = 0;
    index.some(places[3 * row], places[3 * row + 1], places[3 * row + 2], (to, squared) => {
      // The slant picks the same ones of equally near readings in whatever order they come.
      const rank = squared + 1e-8 * (offsetOf(places, row, to, 0) + 0.3 * offsetOf(places, row, to, 1));
      if (components[to] === own) nearest[0].offer(to, rank);
      else if (components[to] === 1 - own) nearest[1].offer(to, rank);
      return false;
    });
    return nearest[0].count === WIDTH && (own > 1 || nearest[1].count === WIDTH);
  };
  const fill = (row: number, side: number): void => {
    const { rows: near, count } = nearest[side];
    // On a grid most readings have the same surroundings. Each offset fits the sixteen bits of a character.
    const codes = [components[row], side, Math.round(1e4 * places[3 * row + 2])];
    for (let i = 0; i < WIDTH; i++) {
      lists[side][WIDTH * row + i] = i < count ? near[i] : row;
      for (let axis = 0; i < count && axis < 3; axis++) codes.push(offsetOf(places, row, near[i], axis));
    }
    const key = String.fromCharCode(...codes);
    if (!known.has(key))
      known.set(key, weightsFor(places, row, components[row], Array.from(near.subarray(0, count)), side === 1));
    weights[side].set(known.get(key) as Float32Array, (weights[side].length / rows) * row);
  };
  for (let row = 0; row < rows; row++) {
    if (!find(row, indices[0])) find(row, indices[1]);
    fill(row, 0);
    fill(row, 1);
  }
  return { same: lists[0], other: lists[1], sameWeights: weights[0], otherWeights: weights[1] };
}

/** One real column of each derivative, in the order of `DERIVATIVES` and without the first. */
function differentiate(
  field: Float64Array,
  { same, other, sameWeights, otherWeights }: Stencils,
  components: Uint8Array,
  [x, y, height, bend, across, curl]: readonly Float64Array[],
): void {
  for (let row = 0; row < field.length; row++) {
    // biome-ignore format: six sums, which an array would keep out of the registers
    let dx = 0, dy = 0, dz = 0, bent = 0, crossed = 0, slope = 0;
    for (let at = WIDTH * row, end = at + WIDTH; at < end; at++) {
      const own = field[same[at]];
      dx += sameWeights[4 * at] * own;
      dy += sameWeights[4 * at + 1] * own;
      dz += sameWeights[4 * at + 2] * own;
      bent += sameWeights[4 * at + 3] * own;
      crossed += otherWeights[2 * at] * field[other[at]];
      slope += otherWeights[2 * at + 1] * field[other[at]];
    }
    x[row] = dx;
    y[row] = dy;
    height[row] = dz;
    bend[row] = bent;
    across[row] = crossed;
    curl[row] = Number(components[row] === 0) * (slope - dy) + Number(components[row] === 1) * (slope + dx);
  }
}

export function derivativesOf(field: Fields, stencils: Stencils, components: Uint8Array): Derivatives {
  const all = Array.from({ length: 6 }, () => realMatrix(field.rows, field.columns));
  for (const [j, column] of columnsOf(field).entries())
    differentiate(
      column,
      stencils,
      components,
      all.map((each) => columnOf(each, j)),
    );
  const [x, y, height, bend, across, curl] = all;
  return { field, x, y, height, bend, across, curl };
}
