import { type ComplexVector, columnAt, matrixOfColumns } from "../../../numerics/linalg/matrix.js";
import { multiplyVector } from "../../../numerics/linalg/product.js";
import { svd } from "../../../numerics/linalg/svd.js";
import { joined, norm, scaled } from "../../../numerics/linalg/vector.js";
import { ridgeFit, standardErrors } from "../../../numerics/linear-model.js";
import { plus, type Vector3 } from "../../../numerics/vector3.js";
import type { Dipoles } from "../../../scan/dipoles.js";
import type { Readings } from "../../../scan/readings.js";
import { dipoleMatrix } from "../../operators/dipole-matrix.js";
import { sixDipolesAt } from "../../sources/lattice.js";
import { rowValues, sensorsOf, sumOver } from "../sensors.js";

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
