import { range, sum } from "d3-array";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import { Neighbours } from "../../numerics/neighbours.js";
import { type Excitation, openLeaks } from "./excitation.js";

/** The guide model places the nulls of a standing wave poorly, so a via may also carry what those within so many diameters do. */
const NEARBY = 4;
/** Where the model finds no current at all, a via may still carry this much of the strong vias' power. */
const LEAST_POWER = 1e-3;
/** A via carries the guide's current if it has this share of the strong vias' power: 15 dB less. */
const CARRYING = 10 ** -1.5;
/** The strong vias' power is that of the via of this rank, so that one post in a resonator does not set it. */
const STRONG_RANK = 6;

/** What the guide model expects of one via. Its drive is x and y of `openLeaks` in V·m, and then its current in volts. */
export interface ExpectedLeak {
  /** For each frequency. */
  readonly drives: readonly ComplexVector[];
  /** 3×3: the covariance of the drive over all the frequencies, with half of its power from the vias nearby. */
  readonly typical: Float64Array;
  /** The least variance of the moment along any direction. */
  readonly least: number;
  readonly carriesCurrent: boolean;
  /** The barrel's length over its radius. */
  readonly slenderness: number;
  readonly capped: boolean;
}

/** Re(v·vᴴ) */
function outerProduct(vector: ComplexVector): Float64Array {
  const size = vector.length / 2;
  const product = new Float64Array(size * size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++)
      product[i * size + j] = vector[2 * i] * vector[2 * j] + vector[2 * i + 1] * vector[2 * j + 1];
  return product;
}

/** `scales` multiply each frequency's drives. */
export function expectedLeaks(excitation: Excitation, scales: readonly number[]): ExpectedLeak[] {
  const { vias, thickness } = excitation.board;
  const moments = scales.map((_, f) => openLeaks(excitation, f));
  const drives = vias.map((_, v) =>
    scales.map((scale, f) =>
      Float64Array.of(
        ...moments[f].subarray(4 * v, 4 * v + 4),
        ...excitation.fields[f].viaCurrent.subarray(2 * v, 2 * v + 2),
      ).map((part) => part * scale),
    ),
  );
  const means = drives.map((own) => {
    const products = own.map(outerProduct);
    return Float64Array.from(range(9), (i) => sum(products, (product) => product[i]) / products.length);
  });
  const powers = vias.map(({ diameter }, v) => (means[v][0] + means[v][4]) / diameter ** 4);
  const widest = vias.reduce((most, { diameter }) => Math.max(most, diameter), 0);
  const index = new Neighbours(Float64Array.from(vias.flatMap(({ x, y }) => [x, y, 0])), 2 * NEARBY * widest);
  const strong =
    Float64Array.from(powers).sort()[Math.max(vias.length - STRONG_RANK, vias.length >> 1)] || Number.MIN_VALUE;
  return vias.map(({ x, y, diameter, capped = false }, v) => {
    const near = index.within(x, y, 0);
    const weight = ({ squared }: (typeof near)[number]): number => Math.exp(-squared / (NEARBY * diameter) ** 2);
    const nearby = sum(near, (other) => powers[other.point] * weight(other)) / sum(near, weight);
    return {
      drives: drives[v],
      typical: means[v].map((value) => (powers[v] > 0 ? (value * (1 + nearby / powers[v])) / 2 : 0)),
      least: (LEAST_POWER * strong * diameter ** 4) / 2,
      carriesCurrent: powers[v] >= CARRYING * strong,
      slenderness: (2 * thickness) / diameter,
      capped,
    };
  });
}
