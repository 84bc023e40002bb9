import { rememberLast } from "../../runtime/remember.js";
import { cartesianPoints } from "../../scan/coordinates.js";
import { type FieldMap, mapComponents } from "../../scan/scan.js";

/** In scan heights: the side of a cell. A leak's field is smooth over so small a one. */
const CELL = 0.4;
/** A scan is thinned from this many points a cell. */
const CROWDED = 3;

/** The mean of the numbers in each cell. An item has `width` of them, and one that is NaN or all zero was not read. */
function meansOf(values: Float64Array, width: number, cellOf: Int32Array, cells: number): Float64Array {
  const [sums, counts] = [new Float64Array(width * cells), new Int32Array(cells)];
  for (const [item, cell] of cellOf.entries()) {
    const own = values.subarray(width * item, width * (item + 1));
    if (!own.some(Boolean) || own.some(Number.isNaN)) continue;
    counts[cell]++;
    for (let i = 0; i < width; i++) sums[width * cell + i] += own[i];
  }
  return sums.map((total, i) => total / counts[Math.floor(i / width)]);
}

/** The cell of each point, and how many cells there are. The boards of a batch, and their frequencies, nearly always share them. */
const cellsOf = rememberLast((points: Float64Array, height: number) => {
  const cells = new Map<string, number>();
  const cellOf = new Int32Array(points.length / 3).map((_, point) => {
    const key = [0, 1, 2]
      .map((axis) => Math.floor((points[3 * point + axis] - points[axis]) / height / CELL + 0.499))
      .join();
    if (!cells.has(key)) cells.set(key, cells.size);
    return cells.get(key) as number;
  });
  return { cellOf, count: cells.size };
});

/** A map whose points lie far closer than its height, averaged over small cells. That costs no signal, and it lowers the noise. */
export function thinned(map: FieldMap, height: number): FieldMap {
  const points = cartesianPoints(map);
  const { cellOf, count } = cellsOf(points.slice(), height);
  if (cellOf.length < CROWDED * count) return map;
  return {
    ...mapComponents(map, (values) => meansOf(values, 2, cellOf, count)),
    coordinates: "cartesian",
    points: meansOf(points, 3, cellOf, count),
  };
}
