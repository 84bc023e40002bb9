import { ETA } from "../../src/kernels/constants.js";
import type { ComplexVector } from "../../src/linalg/matrix.js";
import { norm } from "../../src/linalg/vector.js";
import { boxAround, sidesOf } from "../../src/mesh/box.js";
import { facetsOf, isClosed } from "../../src/mesh/mesh.js";
import { byAxis, dot, vectorAt } from "../../src/mesh/vector3.js";
import { extent } from "../../src/plot/axis.js";
import { lineChart } from "../../src/plot/charts.js";
import type { Html } from "../../src/plot/html.js";
import type { Vector3 } from "../../src/scan/coordinates.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { FieldMap } from "../../src/scan/scan.js";
import type { Currents } from "../../src/sources/currents.js";
import { canvasOf, levelAxis, levelsDb, paint } from "../inspect/canvas.js";
import type { SourceDetail } from "../reconstruct/device.js";
import { columns, figure } from "../reports/page.js";

/** Currents are shown down to this many dB below the strongest. */
const DEPTH = 30;

/** The sources that are seen along an axis, gathered by their place in the picture. */
function visibleSites({ mesh, positions }: Currents, view: Vector3): { place: Vector3; sites: number[] }[] {
  const facets = mesh && isClosed(mesh) ? facetsOf(mesh) : undefined;
  const places = new Map<string, { place: Vector3; sites: number[] }>();
  for (let site = 0; 3 * site < positions.length; site++) {
    if (facets && dot(facets[site].normal, view) < 1e-3) continue;
    const place = byAxis((axis) => (view[axis] === 0 ? vectorAt(positions, site)[axis] : 0));
    const entry = places.get(place.join()) ?? { place, sites: [] };
    entry.sites.push(site);
    places.set(place.join(), entry);
  }
  return [...places.values()];
}

/** Seen from a planar scan, or else along the device's thinnest side. */
export function currentFigures(currents: Currents, boresight?: Vector3): Html {
  const sides = sidesOf(boxAround(currents.positions));
  const view = boresight ?? byAxis((axis) => Number(axis === sides.lastIndexOf(Math.min(...sides))));
  const seen = visibleSites(currents, view);
  const canvas = canvasOf(
    { coordinates: "cartesian", points: Float64Array.from(seen.flatMap(({ place }) => place)) },
    0,
  );
  const sizes = (field: ComplexVector, scale: number): Float64Array =>
    Float64Array.from(
      seen,
      ({ sites }) => scale * Math.hypot(...sites.map((site) => norm(field.subarray(6 * site, 6 * site + 6)))),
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
    y: { label: "Size of the sources, against the chosen fit", unit: "", log: true },
    series: [
      {
        name: "all weights",
        x: curve.map(({ residual }) => 100 * residual),
        y: curve.map(({ size }) => size / chosen.size),
      },
      { name: "chosen", x: [100 * chosen.residual], y: [1] },
    ],
    markers: true,
  });
  return figure(chart, "The L-curve. The weight falls from right to left.");
}
