import { DEGREE, toDegrees, toMillimetres } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { AXES_OF, isAngle } from "../../scan/axes.js";
import { firstAtLeast, groupRows, type RowGroups } from "../../scan/order.js";
import type { CoordinateSystem, PointSet } from "../../scan/scan.js";
import { tooManyRows } from "../lines.js";
import type { ScanReadOptions } from "../samples/options.js";
import { locateRow, type Samples } from "../samples/samples.js";

/** In metres or radians. Rounding to a picometre stays exact below this. */
const FARTHEST = 9000;

/** The rows of several blocks, end to end, grouped by position. */
export interface Positions extends RowGroups {
  readonly blocks: readonly Samples[];
  /** The first row of each block, and then `count`. */
  readonly starts: readonly number[];
  readonly coordinates: CoordinateSystem;
  readonly count: number;
  /** One array of `count` numbers for each coordinate. */
  readonly columns: readonly Float64Array[];
}

type Blocks = Pick<Positions, "blocks" | "starts">;

export function blockOf({ blocks, starts }: Blocks, row: number): Samples {
  return blocks[firstAtLeast(starts, row + 1) - 1];
}

/** The file and line of a row. */
export function locate({ blocks, starts }: Blocks, row: number): { file: string; place: string } {
  const index = firstAtLeast(starts, row + 1) - 1;
  return locateRow(blocks[index], row - starts[index]);
}

function refuseOtherAxes(coordinates: CoordinateSystem, { scale, offset }: ScanReadOptions, file: string): void {
  const own: readonly string[] = AXES_OF[coordinates];
  const stray = Object.keys({ ...scale, ...offset }).find((axis) => !own.includes(axis));
  if (!stray) return;
  const remedy = `Give ${option("scale")} and ${option("offset")} one of ${own.join(", ")}.`;
  throw new InputError(`the scan has no coordinate ${stray}`, remedy, { file });
}

/** Scales and shifts every position, and rounds it so that the same point in other units or files is equal. */
export function positionsOf(blocks: readonly Samples[], options: ScanReadOptions): Positions {
  const { coordinates, file } = blocks[0];
  const other = blocks.find((block) => block.coordinates !== coordinates);
  if (other) {
    const problem = `${other.coordinates} positions are mixed with the ${coordinates} ones of ${file}`;
    throw new InputError(problem, "Export them separately, or in one system.", { file: other.file });
  }
  refuseOtherAxes(coordinates, options, file);
  const starts = [0];
  for (const [i, { points }] of blocks.entries()) starts.push(starts[i] + points.length / 3);
  const count = starts[blocks.length];
  if (count > LIMITS.scanRows) throw tooManyRows(file);
  const columns = AXES_OF[coordinates].map((axis, place) => {
    const angle = isAngle(axis);
    const scale = options.scale?.[axis] ?? 1;
    const offset = (options.offset?.[axis] ?? 0) * (angle ? DEGREE : 1e-3);
    const least = axis === "r" || axis === "rho" ? 0 : -FARTHEST;
    const column = new Float64Array(count);
    let row = 0;
    for (const { points } of blocks) {
      for (let i = place; i < points.length; i += 3, row++) {
        const value = points[i] * scale + offset;
        if (!(value >= least && value <= FARTHEST)) {
          const location = locate({ blocks, starts }, row);
          throw new InputError(`the coordinate ${axis} is out of range`, "Check it and its unit.", location);
        }
        column[row] = angle ? toDegrees(value) * DEGREE : toMillimetres(value) / 1000;
      }
    }
    return column;
  });
  return { blocks, starts, coordinates, count, columns, ...groupRows(columns) };
}

/** Some rows as the 3n numbers of a point set. */
export function pointsAt({ columns }: Positions, rows: ArrayLike<number>): Float64Array {
  const points = new Float64Array(3 * rows.length);
  for (const [place, column] of columns.entries()) {
    for (let i = 0; i < rows.length; i++) points[3 * i + place] = column[rows[i]];
  }
  return points;
}

/** Each position once, in the order of its first row. */
export function distinctPoints(blocks: readonly Samples[], options: ScanReadOptions): PointSet {
  const positions = positionsOf(blocks, options);
  return { coordinates: positions.coordinates, points: pointsAt(positions, positions.firsts) };
}
