import { max, maxIndex, min, pairs } from "d3-array";
import type { Point } from "../../../src/board/board.js";
import { contains, bounds as polygonBounds } from "../../../src/board/polygon.js";
import { hologram } from "../../../src/em/farfield/hologram.js";
import { boxAround, centreOf, piecesIn, sidesOf, widened } from "../../../src/em/mesh/box.js";
import { facetsOf, type Mesh } from "../../../src/em/mesh/mesh.js";
import type { Currents } from "../../../src/em/sources/model.js";
import { ETA, SPEED_OF_LIGHT } from "../../../src/numerics/constants.js";
import type { ComplexVector } from "../../../src/numerics/linalg/matrix.js";
import { norm } from "../../../src/numerics/linalg/vector.js";
import { millimetres } from "../../../src/numerics/units.js";
import type { Axis } from "../../../src/plot/axis.js";
import { heatMap } from "../../../src/plot/heat-map.js";
import type { Html } from "../../../src/plot/html.js";
import { directionAt } from "../../../src/scan/coordinates.js";
import { ELECTRIC, MAGNETIC } from "../../../src/scan/dipoles.js";
import { crossingsOf, type PlaneLattice, type Ruler } from "../../../src/scan/grid.js";
import { probesAt } from "../../../src/scan/readings.js";
import type { Box, Component } from "../../../src/scan/scan.js";
import type { FarField } from "../../farfield/farfield.js";
import { levelsDb } from "../canvas.js";
import { columns, figure } from "../page.js";

/** Currents are shown down to this many dB below the strongest. */
const DEPTH = 30;
/** Cells along the longer side of a picture. */
const CELLS = 140;

/** The axis along which a picture is seen, and from which side. */
type View = Readonly<Record<"axis" | "sign", number>>;

/** |J| in A/m and |M| in V/m in each cell, and in words where they flow. */
interface Picture {
  readonly cells: PlaneLattice;
  readonly electric: Float64Array;
  readonly magnetic: Float64Array;
  readonly place: string;
}

/** The centres of square cells that cover a box's face. */
function cellsOver(box: Box, { axis }: View, height = 0): PlaneLattice {
  const [u, v] = [0, 1, 2].filter((other) => other !== axis);
  const sides = sidesOf(box);
  const step = Math.max(sides[u], sides[v]) / CELLS;
  const along = (side: number): Ruler => ({
    origin: box.min[side] + step / 2,
    step,
    count: piecesIn(sides[side], step),
  });
  return { axes: [u, v, axis], rulers: [along(u), along(v)], height };
}

/** Each cell shows the triangle that is nearest to the viewer. */
function meshPicture(mesh: Mesh, currents: Currents, view: View): Picture {
  const cells = cellsOver(boxAround(mesh.vertices), view);
  const [u, v] = cells.rulers;
  const [width, height] = [u.count, v.count];
  const [electric, magnetic] = [0, 1].map(() => new Float64Array(width * height).fill(Number.NaN));
  const backToFront = [...facetsOf(mesh).entries()].sort(
    ([, a], [, b]) => view.sign * (a.centre[view.axis] - b.centre[view.axis]),
  );
  for (const [t, { corners }] of backToFront) {
    const outline = corners.map(
      (at): Point => [(at[cells.axes[0]] - u.origin) / u.step, (at[cells.axes[1]] - v.origin) / v.step],
    );
    const bounds = polygonBounds(outline);
    for (let j = Math.max(0, Math.floor(bounds.min[1])); j < Math.min(height, bounds.max[1]); j++) {
      for (let i = Math.max(0, Math.floor(bounds.min[0])); i < Math.min(width, bounds.max[0]); i++) {
        if (!contains(outline, [i, j])) continue;
        electric[i + j * width] = norm(currents.electric.subarray(6 * t, 6 * t + 6));
        magnetic[i + j * width] = norm(currents.magnetic.subarray(6 * t, 6 * t + 6));
      }
    }
  }
  return { cells, electric, magnetic, place: "on the mesh" };
}

/** J = n × H and M = E × n on a plane: just in front of the dipoles if there are any, or else through the device. */
function planePicture({ device, map }: FarField, currents: Currents | undefined, view: View): Picture {
  const { axis, sign } = view;
  const wavelength = SPEED_OF_LIGHT / map.frequency;
  const box = currents ? boxAround(currents.positions) : device.box;
  const spacings = [0, 1, 2].map((along) => {
    const places = Float64Array.from(new Set(currents?.positions.filter((_, i) => i % 3 === along))).sort();
    return min(pairs(places, (a, b) => b - a)) ?? 0;
  });
  // From one spacing in front of the dipoles, their field no longer shows where each one stands.
  const standoff = max(spacings) || wavelength / 10;
  const margin = Math.max(wavelength / (currents ? 4 : 1), Math.max(...sidesOf(box)) / 10);
  const face = (sign > 0 ? box.max : box.min)[axis];
  const level = currents ? face + sign * standoff : centreOf(box)[axis];
  const cells = cellsOver(widened(box, [margin, margin, margin]), view, level);
  const points = crossingsOf(cells).flat();
  const fromDipoles = (kind: number, along: number): ComplexVector => {
    const name = `${kind === ELECTRIC ? "e" : "h"}${"xyz"[along]}` as Component;
    return device.fieldAt(probesAt({ coordinates: "cartesian", points: Float64Array.from(points) }, [name]));
  };
  const component = currents ? fromDipoles : hologram(device.radiation(), cells, sign);
  const [electric, magnetic] = [MAGNETIC, ELECTRIC].map((kind) => {
    const [a, b] = cells.axes.slice(0, 2).map((along) => component(kind, along));
    return new Float64Array(a.length / 2).map((_, i) => Math.hypot(a[2 * i], a[2 * i + 1], b[2 * i], b[2 * i + 1]));
  });
  const detail = currents ? "" : ", from the pattern alone, which shows nothing finer than half a wavelength";
  return { cells, electric, magnetic, place: `on the plane ${"xyz"[axis]} = ${millimetres(level, 3)} mm${detail}` };
}

/** From a planar scan; or else along the device's thinnest side if it has one, and from where the beam points. */
function viewOf({ region, device, beam }: FarField): View {
  const [sides, peak] = [sidesOf(device.box), directionAt(beam.theta, beam.phi)];
  const thin = sides.map((side) => side < Math.min(...sides) + Math.max(...sides) / 3);
  const towards = region.boresight ?? peak;
  const axis = maxIndex(towards, (part, along) => Math.abs(part) + Number(!region.boresight && thin[along]) * 2);
  return { axis, sign: towards[axis] < -1e-6 ? -1 : 1 };
}

export function currentFigures(field: FarField): Html {
  const [view, currents] = [viewOf(field), field.device.sources?.currents()];
  const { cells, electric, magnetic, place } = currents?.mesh
    ? meshPicture(currents.mesh, currents, view)
    : planePicture(field, currents, view);
  const both = { J: electric, "M/η": magnetic.map((size) => size / ETA) };
  const peak = max(Object.values(both), (sizes) => max(sizes)) ?? 1;
  const [x, y] = cells.rulers.map(
    ({ origin, step, count }, i): Required<Axis> => ({
      label: "xyz"[cells.axes[i]],
      unit: "mm",
      domain: [1000 * (origin - step / 2), 1000 * (origin + (count - 0.5) * step)],
    }),
  );
  const frame = { x, y, columns: cells.rulers[0].count, rows: cells.rulers[1].count };
  const caption = `${place}, seen from ${view.sign > 0 ? "+" : "−"}${"xyz"[view.axis]}. 0 dB is ${peak.toPrecision(3)} A/m.`;
  const figures = Object.entries(both).map(([name, sizes]) => {
    const colour = { label: `|${name}|`, unit: "dB", domain: [-DEPTH, 0] } as const;
    const plot = heatMap({ ...frame, values: levelsDb(sizes, peak), colour });
    return figure(plot, `${name === "J" ? "Electric" : "Magnetic"} current ${caption}`);
  });
  return columns(...figures);
}
