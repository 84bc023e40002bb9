import { realMatrix } from "../../numerics/linalg/matrix.js";
import { Neighbours } from "../../scan/neighbours.js";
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

/** `places` holds x, y and the height above the face of each of the band's readings, in scan heights. */
export function stencilsOf({ components }: Pick<Band, "components">, places: Float64Array): Stencils {
  const rows = components.length;
  const [same, other] = [new Int32Array(WIDTH * rows), new Int32Array(WIDTH * rows)];
  const [sameWeights, otherWeights] = [new Float32Array(4 * WIDTH * rows), new Float32Array(2 * WIDTH * rows)];
  const indices = [REACH / 2, REACH].map((reach) => new Neighbours(places, reach));
  const known = new Map<string, number[][]>();
  for (let row = 0; row < rows; row++) {
    const [x, y, z] = places.subarray(3 * row, 3 * row + 3);
    const offset = (to: number, axis: number): number =>
      Math.round(1e4 * (places[3 * to + axis] - places[3 * row + axis]));
    const own = components[row];
    const wanted = own < 2 ? [own, 1 - own] : [own];
    const suffices = (found: readonly { point: number }[]): boolean =>
      wanted.every((component) => found.filter(({ point }) => components[point] === component).length >= WIDTH);
    const close = indices[0].within(x, y, z);
    // The slant picks the same ones of equally near readings in whatever order they come.
    const around = (suffices(close) ? close : indices[1].within(x, y, z))
      .map(({ point, squared }) => ({ point, rank: squared + 1e-8 * (offset(point, 0) + 0.3 * offset(point, 1)) }))
      .sort((a, b) => a.rank - b.rank);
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
    const fill = (
      component: number,
      list: Int32Array,
      weights: Float32Array,
      sign: number,
      functionals: ((to: number) => number)[],
    ): void => {
      const near = around
        .filter(({ point }) => components[point] === component)
        .slice(0, WIDTH)
        .map(({ point }) => point);
      // On a grid most readings have the same surroundings. Each offset fits the sixteen bits of a character.
      let key = `${own} ${component} ${Math.round(1e4 * z)} `;
      for (const to of near) key += String.fromCharCode(offset(to, 0), offset(to, 1), offset(to, 2));
      const solved = known.get(key) ?? krige(places, near, functionals);
      known.set(key, solved);
      list.fill(row, WIDTH * row, WIDTH * (row + 1)).set(near, WIDTH * row);
      for (const [kind, ofKind] of solved.entries()) {
        for (let i = 0; i < near.length; i++) weights[functionals.length * (WIDTH * row + i) + kind] = sign * ofKind[i];
      }
    };
    fill(own, same, sameWeights, 1, [slope(NUDGE, 0, 0), slope(0, NUDGE, 0), slope(0, 0, NUDGE), bend]);
    // A quarter turn takes x to y, and y to −x.
    fill(own < 2 ? 1 - own : -1, other, otherWeights, own === 0 ? 1 : -1, [at(0, 0, 0), slope(ax, ay, 0)]);
  }
  return { same, other, sameWeights, otherWeights };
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
