import { max, maxIndex, min, pairs, range } from "d3-array";
import type { Point } from "../../../src/board/board.js";
import { contains, bounds as polygonBounds } from "../../../src/board/polygon.js";
import { type Aperture, hologram } from "../../../src/em/farfield/hologram.js";
import { directionAt } from "../../../src/em/farfield/radiation.js";
import { boxAround, centreOf, piecesIn, sidesOf, widened } from "../../../src/em/mesh/box.js";
import { facetsOf, type Mesh } from "../../../src/em/mesh/mesh.js";
import type { Currents } from "../../../src/em/sources/currents.js";
import { ETA, SPEED_OF_LIGHT } from "../../../src/numerics/constants.js";
import type { ComplexVector } from "../../../src/numerics/linalg/matrix.js";
import { norm } from "../../../src/numerics/linalg/vector.js";
import { millimetres } from "../../../src/numerics/units.js";
import { byAxis } from "../../../src/numerics/vector3.js";
import type { Axis } from "../../../src/plot/axis.js";
import { heatMap } from "../../../src/plot/heat-map.js";
import type { Html } from "../../../src/plot/html.js";
import { ELECTRIC, MAGNETIC } from "../../../src/scan/dipoles.js";
import { probesAt } from "../../../src/scan/readings.js";
import type { Box, Component } from "../../../src/scan/scan.js";
import type { FarField } from "../../farfield/farfield.js";
import { levelsDb } from "../canvas.js";
import { columns, figure } from "../page.js";

/** Currents are shown down to this many dB below the strongest. */
const DEPTH = 30;
/** Cells along the longer side of a picture. */
const CELLS = 140;

type View = Pick<Aperture, "axis" | "sign">;

/** The cells of a box's face, as seen along an axis. */
interface Raster extends Pick<Aperture, "lines"> {
  readonly axes: readonly number[];
  readonly step: number;
}

/** |J| in A/m and |M| in V/m in each cell, and in words where they flow. */
interface Picture {
  readonly raster: Raster;
  readonly electric: Float64Array;
  readonly magnetic: Float64Array;
  readonly place: string;
}

function rasterOver(box: Box, { axis }: View): Raster {
  const axes = [0, 1, 2].filter((other) => other !== axis);
  const step = Math.max(...axes.map((other) => sidesOf(box)[other])) / CELLS;
  const [first, second] = axes.map((other) =>
    Float64Array.from(range(piecesIn(sidesOf(box)[other], step)), (i) => box.min[other] + (i + 0.5) * step),
  );
  return { axes, step, lines: [first, second] };
}

/** Each cell shows the triangle that is nearest to the viewer. */
function meshPicture(mesh: Mesh, currents: Currents, view: View): Picture {
  const raster = rasterOver(boxAround(mesh.vertices), view);
  const { axes, step, lines } = raster;
  const [width, height] = lines.map((line) => line.length);
  const [electric, magnetic] = [0, 1].map(() => new Float64Array(width * height).fill(Number.NaN));
  const backToFront = [...facetsOf(mesh).entries()].sort(
    ([, a], [, b]) => view.sign * (a.centre[view.axis] - b.centre[view.axis]),
  );
  for (const [t, { corners }] of backToFront) {
    const outline = corners.map(
      (at): Point => [(at[axes[0]] - lines[0][0]) / step, (at[axes[1]] - lines[1][0]) / step],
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
  return { raster, electric, magnetic, place: "on the mesh" };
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
  const raster = rasterOver(widened(box, [margin, margin, margin]), view);
  const { axes, lines } = raster;
  const face = (sign > 0 ? box.max : box.min)[axis];
  const level = currents ? face + sign * standoff : centreOf(box)[axis];
  const points = [...lines[1]].flatMap((v) =>
    [...lines[0]].flatMap((u) => byAxis((along) => (along === axis ? level : along === axes[0] ? u : v))),
  );
  const fromDipoles = (kind: number, along: number): ComplexVector => {
    const name = `${kind === ELECTRIC ? "e" : "h"}${"xyz"[along]}` as Component;
    return device.fieldAt(probesAt({ coordinates: "cartesian", points: Float64Array.from(points) }, [name]));
  };
  const component = currents ? fromDipoles : hologram(device.radiation(), { ...view, level, lines });
  const [electric, magnetic] = [MAGNETIC, ELECTRIC].map((kind) => {
    const [a, b] = axes.map((along) => component(kind, along));
    return new Float64Array(a.length / 2).map((_, i) => Math.hypot(a[2 * i], a[2 * i + 1], b[2 * i], b[2 * i + 1]));
  });
  const detail = currents ? "" : ", from the pattern alone, which shows nothing finer than half a wavelength";
  return { raster, electric, magnetic, place: `on the plane ${"xyz"[axis]} = ${millimetres(level, 3)} mm${detail}` };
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
  const { raster, electric, magnetic, place } = currents?.mesh
    ? meshPicture(currents.mesh, currents, view)
    : planePicture(field, currents, view);
  const both = { J: electric, "M/η": magnetic.map((size) => size / ETA) };
  const peak = max(Object.values(both), (sizes) => max(sizes)) ?? 1;
  const [x, y] = raster.lines.map(
    (line, i): Required<Axis> => ({
      label: "xyz"[raster.axes[i]],
      unit: "mm",
      domain: [1000 * (line[0] - raster.step / 2), 1000 * (line[line.length - 1] + raster.step / 2)],
    }),
  );
  const frame = { x, y, columns: raster.lines[0].length, rows: raster.lines[1].length };
  const caption = `${place}, seen from ${view.sign > 0 ? "+" : "−"}${"xyz"[view.axis]}. 0 dB is ${peak.toPrecision(3)} A/m.`;
  const figures = Object.entries(both).map(([name, sizes]) => {
    const colour = { label: `|${name}|`, unit: "dB", domain: [-DEPTH, 0] } as const;
    const plot = heatMap({ ...frame, values: levelsDb(sizes, peak), colour });
    return figure(plot, `${name === "J" ? "Electric" : "Magnetic"} current ${caption}`);
  });
  return columns(...figures);
}
