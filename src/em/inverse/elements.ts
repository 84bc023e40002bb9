import { median } from "d3-array";
import {
  type ComplexMatrix,
  type ComplexVector,
  columnAt,
  complexMatrix,
  matrixOfColumns,
} from "../../numerics/linalg/matrix.js";
import { multiplyVector } from "../../numerics/linalg/product.js";
import { svd } from "../../numerics/linalg/svd.js";
import { type Complex, joined, magnitudes, norm, quotient, scaled, times } from "../../numerics/linalg/vector.js";
import { ridgeFit, standardErrors } from "../../numerics/linear-model.js";
import { plus, type Vector3 } from "../../numerics/vector3.js";
import type { Dipoles } from "../../scan/dipoles.js";
import type { Readings } from "../../scan/readings.js";
import { dipoleMatrix } from "../operators/dipole-matrix.js";
import { sixDipolesAt } from "../sources/lattice.js";
import { rowValues, sensorsOf, sumOver } from "./sensors.js";

/** What one scan says of the elements. */
export interface Amplitudes {
  /** n, for readings scaled to unit length. */
  readonly values: ComplexVector;
  /** n: the rms error of each for readings with unit noise. */
  readonly errors: Float64Array;
  /** What the elements leave unexplained at each reading. */
  readonly residual: ComplexVector;
  /** Those readings. */
  readonly rows: ComplexVector;
}

/** In wavelengths: how far an element's own dipoles lie from its centre. */
const ARM = 0.15;
const ROUNDS = 3;
const RIDGES = { start: 1e-3, shape: 1e-6, amplitudes: 1e-6 };

/** Six dipoles at each of some offsets from each centre: centre after centre. */
function dipolesAbout(centres: readonly Vector3[], offsets: readonly Vector3[]): Dipoles {
  return sixDipolesAt(centres.flatMap((centre) => offsets.map((offset) => plus(centre, offset))));
}

/**
 * Each scan as Σ aₑ·(one shape, moved to element e). The shape is a cluster of dipoles that all elements and scans
 * share, so nothing need be known of the element. Shape and amplitudes are fitted in turn. The n centres lie on the
 * array's top face, and an element reaches `depth` metres below it.
 */
export function elementAmplitudes(
  wavenumber: number,
  centres: readonly Vector3[],
  depth: number,
  scans: readonly Readings[],
): Amplitudes[] {
  const arm = (ARM * 2 * Math.PI) / wavenumber;
  const levels = depth > arm / 5 ? [0, -depth] : [0];
  const offsets = [
    [0, 0],
    [arm, 0],
    [-arm, 0],
    [0, arm],
    [0, -arm],
  ].flatMap(([x, y]) => levels.map((z): Vector3 => [x, y, z]));
  const problems = scans.map(({ probes, values }) => {
    const sensors = sensorsOf(probes);
    const rows = rowValues(sensors, values);
    return { probes: sensors.parts[0], rows: scaled(rows, [1 / norm(rows), 0]) };
  });
  const amplitudesFor = (shape: ComplexVector): Amplitudes[] =>
    problems.map(({ probes, rows }) => {
      const cluster = offsets.slice(0, shape.length / 12);
      const matrix = matrixOfColumns(
        centres.map((centre) =>
          multiplyVector(dipoleMatrix(wavenumber, probes, dipolesAbout([centre], cluster)), shape),
        ),
      );
      const fit = ridgeFit(matrix, rows, RIDGES.amplitudes);
      return { values: fit.x, errors: standardErrors(fit.factor), residual: fit.residual, rows };
    });
  const shapeFor = (amplitudes: readonly Amplitudes[]): ComplexVector => {
    const blocks = problems.map(({ probes }, scan) => ({
      rows: probes.kinds.length,
      columns: 6 * offsets.length,
      data: sumOver([...centres.keys()], (e) => {
        const [re, im] = amplitudes[scan].values.subarray(2 * e);
        return scaled(dipoleMatrix(wavenumber, probes, dipolesAbout([centres[e]], offsets)).data, [re, im]);
      }),
    }));
    const columns = Array.from({ length: 6 * offsets.length }, (_, j) =>
      joined(blocks.map((block) => columnAt(block, j))),
    );
    return ridgeFit(matrixOfColumns(columns), joined(problems.map(({ rows }) => rows)), RIDGES.shape).x;
  };
  // The first shape is what the elements have most in common when each has six free dipoles at its centre.
  const free = ridgeFit(
    dipoleMatrix(wavenumber, problems[0].probes, dipolesAbout(centres, [offsets[0]])),
    problems[0].rows,
    RIDGES.start,
  ).x;
  let amplitudes = amplitudesFor(svd({ rows: 6, columns: centres.length, data: free }).u.data.slice(0, 12));
  for (let round = 0; round < ROUNDS; round++) amplitudes = amplitudesFor(shapeFor(amplitudes));
  return amplitudes;
}

/** Each element against its golden self, after the two scans' overall gain and phase are aligned. */
export interface ElementGains {
  /** Of what it radiates, which its neighbours disturb. */
  readonly radiated: readonly Complex[];
  /** Of what drives it: the same, with the mutual coupling taken out. */
  readonly drive: readonly Complex[];
}

const REWEIGHTINGS = 30;
/** Misfits beyond this share of a typical element count as faults. It shrinks from the first figure to the second. */
const OUTLIER = { first: 0.3, last: 0.03 };
const COUPLING_RIDGE = 1e-4;

function ratios(above: ComplexVector, below: ComplexVector): Complex[] {
  return Array.from({ length: above.length / 2 }, (_, i) =>
    quotient([above[2 * i], above[2 * i + 1]], [below[2 * i], below[2 * i + 1]]),
  );
}

/** One over the ratio that most elements share: the one that is nearest to the nearer half of the others. */
function alignment(all: readonly Complex[]): Complex {
  const spread = ([re, im]: Complex): number =>
    (median(all, (other) => Math.hypot(other[0] - re, other[1] - im)) ?? 0) / Math.hypot(re, im);
  const spreads = all.map((ratio) => spread(ratio) || 0);
  const turn = quotient([1, 0], all[spreads.indexOf(Math.min(...spreads))]);
  const turned = all.map((ratio) => times(ratio, turn));
  return quotient(turn, [median(turned, ([re]) => re) ?? 0, median(turned, ([, im]) => im) ?? 0]);
}

/** The mutual impedance of small elements in a plane is a sum of these: exp(-jkd)/dⁿ × {1, cos 2φ, sin 2φ}, n = 1, 2. */
function couplingTerms(centres: readonly Vector3[], wavenumber: number): ComplexMatrix[] {
  const terms = Array.from({ length: 6 }, () => complexMatrix(centres.length, centres.length));
  centres.forEach(([x, y], i) => {
    centres.forEach(([u, v], j) => {
      if (i === j) return;
      const [phase, angle] = [wavenumber * Math.hypot(x - u, y - v), 2 * Math.atan2(y - v, x - u)];
      terms.forEach(({ data }, term) => {
        const size = (Math.PI / phase) ** (term < 3 ? 1 : 2) * [1, Math.cos(angle), Math.sin(angle)][term % 3];
        data[2 * (i + j * centres.length)] = size * Math.cos(phase);
        data[2 * (i + j * centres.length) + 1] = -size * Math.sin(phase);
      });
    });
  });
  return terms;
}

/**
 * A dead element changes its neighbours' currents a by a quarter or more, but not their drives v = a − Σ cₜ·Mₜ·a. The
 * six coefficients c are those that leave the fewest drives changed, found by reweighted least squares.
 */
export function elementGains(
  centres: readonly Vector3[],
  wavenumber: number,
  golden: ComplexVector,
  tested: ComplexVector,
): ElementGains {
  const terms = couplingTerms(centres, wavenumber);
  const typical = median(magnitudes(golden)) ?? 0;
  const [fromGolden, fromTested] = [golden, tested].map((currents) =>
    matrixOfColumns(terms.map((term) => multiplyVector(term, currents))),
  );
  let coupling: ComplexVector = new Float64Array(2 * terms.length);
  for (let round = 0; ; round++) {
    const sound = multiplyVector(fromGolden, coupling).map((value, i) => golden[i] - value);
    const driven = multiplyVector(fromTested, coupling).map((value, i) => tested[i] - value);
    const align = alignment(ratios(driven, sound));
    if (round === REWEIGHTINGS)
      return { radiated: ratios(scaled(tested, align), golden), drive: ratios(scaled(driven, align), sound) };
    const outlier = typical * Math.max(OUTLIER.last, OUTLIER.first * 0.8 ** round);
    const misfits = magnitudes(scaled(driven, align).map((value, i) => value - sound[i]));
    const weighted = (columns: ComplexVector): ComplexVector =>
      columns.map((value, i) => value / Math.hypot(outlier, misfits[(i >> 1) % misfits.length]));
    const changes = scaled(fromTested.data, align).map((value, i) => value - fromGolden.data[i]);
    // The last column takes up what is left of the overall gain.
    const matrix = {
      rows: centres.length,
      columns: terms.length + 1,
      data: weighted(Float64Array.of(...changes, ...sound)),
    };
    coupling = ridgeFit(
      matrix,
      weighted(scaled(tested, align).map((value, i) => value - golden[i])),
      COUPLING_RIDGE,
    ).x.slice(0, -2);
  }
}
