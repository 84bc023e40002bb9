import type { Point } from "../../../src/board/board.js";
import { contains, bounds as polygonBounds } from "../../../src/board/polygon.js";
import { boxAround, piecesIn, sidesOf } from "../../../src/em/mesh/box.js";
import { facetsOf, type Mesh } from "../../../src/em/mesh/mesh.js";
import type { Currents } from "../../../src/em/sources/currents.js";
import { stationsOf } from "../../../src/em/sources/element.js";
import { ETA } from "../../../src/numerics/constants.js";
import type { ComplexVector } from "../../../src/numerics/linalg/matrix.js";
import { norm } from "../../../src/numerics/linalg/vector.js";
import type { Vector3 } from "../../../src/numerics/vector3.js";
import { byAxis, dot } from "../../../src/numerics/vector3.js";
import { type Axis, extent } from "../../../src/plot/axis.js";
import { lineChart } from "../../../src/plot/charts.js";
import type { Html } from "../../../src/plot/html.js";
import { readingsOf } from "../../../src/scan/readings.js";
import type { FieldMap } from "../../../src/scan/scan.js";
import type { SourceDetail } from "../../reconstruct/device.js";
import { type Canvas, canvasOf, levelAxis, levelsDb, paint } from "../canvas.js";
import { columns, figure } from "../page.js";

/** Currents are shown down to this many dB below the strongest. */
const DEPTH = 30;

/** Cells along the longer side of a mesh's picture. */
const CELLS = 200;

/** Each cell shows the triangle that is nearest to a viewer far along `view`. */
function meshCanvas(mesh: Mesh, view: Vector3): Canvas {
  const [u, v] = [0, 1, 2].filter((axis) => view[axis] === 0);
  const bounds = boxAround(mesh.vertices);
  const sides = sidesOf(bounds);
  const step = Math.max(sides[u], sides[v]) / CELLS;
  const [columns, rows] = [piecesIn(sides[u], step), piecesIn(sides[v], step)];
  const pointAt = new Int32Array(columns * rows).fill(-1);
  const backToFront = [...facetsOf(mesh).entries()].sort(([, a], [, b]) => dot(a.centre, view) - dot(b.centre, view));
  for (const [triangle, { corners }] of backToFront) {
    const outline = corners.map(
      (corner): Point => [(corner[u] - bounds.min[u]) / step, (corner[v] - bounds.min[v]) / step],
    );
    const { min, max } = polygonBounds(outline);
    for (let j = Math.floor(min[1]); j < Math.min(rows, max[1]); j++) {
      for (let i = Math.floor(min[0]); i < Math.min(columns, max[0]); i++) {
        if (contains(outline, [i + 0.5, j + 0.5])) pointAt[i + j * columns] = triangle;
      }
    }
  }
  const axisOf = (axis: number, count: number): Required<Axis> => ({
    label: "xyz"[axis],
    unit: "mm",
    domain: [1000 * bounds.min[axis], 1000 * (bounds.min[axis] + count * step)],
  });
  return { columns, rows, x: axisOf(u, columns), y: axisOf(v, rows), pointAt, placeOf: () => undefined, note: "" };
}

/** The canvas, and for each of its points the sources that it shows: dipoles behind one another count together. */
function picture({ mesh, positions }: Currents, view: Vector3): { canvas: Canvas; groups: number[][] } {
  if (mesh)
    return { canvas: meshCanvas(mesh, view), groups: Array.from({ length: positions.length / 3 }, (_, i) => [i]) };
  const stations = stationsOf(positions.map((value, i) => (view[i % 3] === 0 ? value : 0)));
  const points = Float64Array.from(stations.flatMap(({ point }) => point));
  return { canvas: canvasOf({ coordinates: "cartesian", points }, 0), groups: stations.map(({ rows }) => rows) };
}

/** Seen from a planar scan, or else along the device's thinnest side. */
export function currentFigures(currents: Currents, boresight?: Vector3): Html {
  const sides = sidesOf(boxAround(currents.positions));
  const view = boresight ?? byAxis((axis) => Number(axis === sides.lastIndexOf(Math.min(...sides))));
  const { canvas, groups } = picture(currents, view);
  const sizes = (field: ComplexVector, scale: number): Float64Array =>
    Float64Array.from(
      groups,
      (sites) => scale * Math.hypot(...sites.map((site) => norm(field.subarray(6 * site, 6 * site + 6)))),
    );
  const both = { J: sizes(currents.electric, 1), "M/η": sizes(currents.magnetic, 1 / ETA) };
  const peak = Math.max(extent(both.J)[1], extent(both["M/η"])[1]);
  const axis = view.findIndex(Boolean);
  const caption = `seen from ${view[axis] > 0 ? "+" : "−"}${"xyz"[axis]}. 0 dB is ${peak.toPrecision(3)} ${currents.mesh ? "A/m" : "A·m a dipole site"}.`;
  return columns(
    ...Object.entries(both).map(([name, values]) =>
      figure(
        paint(canvas, levelsDb(values, peak), { colour: { label: `|${name}|`, unit: "dB", domain: [-DEPTH, 0] } }),
        `${name === "J" ? "Electric" : "Magnetic"} current, ${caption}`,
      ),
    ),
  );
}

export function residualFigures(map: FieldMap, sources: SourceDetail): Html {
  const { values, pointIndex } = readingsOf(map);
  const [measured, left] = [values, sources.residual()].map((field) => {
    const sizes = new Float64Array(map.points.length / 3);
    pointIndex.forEach((point, row) => {
      sizes[point] = Math.hypot(sizes[point], field[2 * row], field[2 * row + 1]);
    });
    return sizes;
  });
  const peak = extent(measured)[1];
  const canvas = canvasOf(map, measured.indexOf(peak));
  const [scan, residual] = [levelsDb(measured, peak), levelsDb(left, peak)];
  const top = 5 * Math.ceil(extent(residual)[1] / 5);
  return columns(
    figure(paint(canvas, scan, { colour: levelAxis("Scan", scan) }), `The scan, against its peak.${canvas.note}`),
    figure(
      paint(canvas, residual, { colour: { label: "Residual", unit: "dB", domain: [top - DEPTH, top] } }),
      "What the sources leave, against the same peak. Noise is speckled; a shape is field that they cannot make.",
    ),
  );
}

export async function curveFigure({ curve, chosen }: SourceDetail): Promise<Html> {
  const chart = await lineChart({
    x: { label: "Residual", unit: "%", log: true },
    y: { label: "Relative size of the sources", unit: "", log: true },
    series: [
      {
        name: "all weights",
        x: curve.map(({ residual }) => 100 * residual),
        y: curve.map(({ size }) => size / chosen.size),
      },
      { name: "chosen fit", x: extent(curve.map(({ residual }) => 100 * residual)), y: [1, 1] },
    ],
  });
  return figure(
    chart,
    "The L-curve. The weight falls from right to left, and the chosen fit lies where the lines cross.",
  );
}
