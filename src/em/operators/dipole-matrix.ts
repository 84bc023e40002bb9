import { ETA } from "../../numerics/constants.js";
import { type Workspace, withWorkspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../../numerics/linalg/matrix.js";
import { type Dipoles, ELECTRIC } from "../../scan/dipoles.js";

/** Numbers in the kernels' record of a dipole, and probes in one task: see `assembly/strip.ts`. */
export const RECORD = 8;
export const STRIP = 128;
/** The rough cost of one coupling, in floating-point operations. */
const COUPLING_COST = 100;
/** Entries assembled in the arena at a time. */
const PANEL_ENTRIES = 2 ** 18;

/** The dipoles as the kernels read them. */
export function dipoleRecords(space: Workspace, dipoles: Dipoles): Float64Array {
  const { positions, directions, kinds } = dipoles;
  if (positions.length !== 3 * kinds.length || directions.length !== positions.length) {
    throw new RangeError("each dipole needs a position, a direction and a kind");
  }
  const records = space.reserve(RECORD * kinds.length);
  for (let i = 0; i < kinds.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      records[RECORD * i + axis] = positions[3 * i + axis];
      records[RECORD * i + 3 + axis] = directions[3 * i + axis];
    }
    records[RECORD * i + 6] = kinds[i] === ELECTRIC ? ETA : 1 / ETA;
    records[RECORD * i + 7] = kinds[i] === ELECTRIC ? 1 : -1;
  }
  return records;
}

/**
 * Entry (i, j) is what probe i reads from source j at unit moment in free space, or zero where the two coincide.
 * Sources that follow one another at one position are about three times cheaper.
 */
export function dipoleMatrix(wavenumber: number, probes: Dipoles, sources: Dipoles): ComplexMatrix {
  const matrix = complexMatrix(probes.kinds.length, sources.kinds.length);
  const { rows, columns } = matrix;
  const width = Math.min(columns, Math.max(16, Math.floor(PANEL_ENTRIES / rows)));
  withWorkspace((space) => {
    const [to, from] = [probes, sources].map((dipoles) => dipoleRecords(space, dipoles).byteOffset);
    const panel = space.reserve(2 * rows * width);
    for (let first = 0; first < columns; first += width) {
      const count = Math.min(width, columns - first);
      const values = [panel.byteOffset, to, rows, from + 8 * RECORD * first, count, wavenumber];
      runKernel("dipoleRows", Math.ceil(rows / STRIP), COUPLING_COST * rows * count, values);
      matrix.data.set(panel.subarray(0, 2 * rows * count), 2 * rows * first);
    }
  });
  return matrix;
}

/** `dipoleMatrix` times the moments, summed pair by pair without storing the matrix. */
export function dipoleField(
  wavenumber: number,
  probes: Dipoles,
  sources: Dipoles,
  moments: ComplexVector,
): ComplexVector {
  const [rows, columns] = [probes.kinds.length, sources.kinds.length];
  if (moments.length !== 2 * columns) throw new RangeError(`${columns} sources have ${moments.length / 2} moments`);
  return withWorkspace((space) => {
    const [to, from] = [probes, sources].map((dipoles) => dipoleRecords(space, dipoles).byteOffset);
    const field = space.zeros(2 * rows);
    const values = [field.byteOffset, to, rows, from, space.copy(moments).byteOffset, columns, wavenumber];
    runKernel("dipoleReadings", Math.ceil(rows / STRIP), COUPLING_COST * rows * columns, values);
    return field.slice();
  });
}
