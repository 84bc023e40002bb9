import { DEGREE } from "../../numerics/units.js";
import { cross, dot, plus, stretched, unit, type Vector3 } from "../../numerics/vector3.js";
import { quoted } from "../../runtime/words.js";
import { AXES_OF, isAngle } from "../../scan/axes.js";
import { alongAxis, cartesianPoints, componentDirection } from "../../scan/coordinates.js";
import type { Component, CoordinateSystem } from "../../scan/scan.js";
import { type FekoBlock, fekoBlocks, fekoFileType } from "../samples/feko-blocks.js";
import { cartesianComponents, SampleRows } from "../samples/sample-rows.js";
import { RADIAL_LEFT_OUT, type Samples, type TextSource } from "../samples/samples.js";

type Frame = readonly [Vector3, Vector3, Vector3];

const GLOBAL: Frame = [alongAxis(0), alongAxis(1), alongAxis(2)];

/** What FEKO may call each coordinate. */
const ALIASES: Record<string, string[]> = {
  x: ["x", "u"],
  y: ["y", "v"],
  z: ["z", "n"],
  r: ["r", "radius"],
  rho: ["rho", "r", "radius"],
};

export function isFekoNearField(head: string): boolean {
  return fekoFileType(head)?.includes("near field") ?? false;
}

/** The directions of the block's local x, y and z. */
function frameOf(block: FekoBlock): Frame {
  const u = unit(block.vector("uvector", GLOBAL[0]));
  const n = unit(cross(u, block.vector("vvector", GLOBAL[1])));
  if (!(Math.abs(dot(n, n) - 1) < 1e-9))
    throw block.lines.error("the U and V vectors span no plane", "Export the file again.");
  return [u, cross(n, u), n];
}

function combine([a, b, c]: Frame, weights: ArrayLike<number>): Vector3 {
  return plus(plus(stretched(a, weights[0]), b, weights[1]), c, weights[2]);
}

/** The unit vectors of a point's three coordinates. */
function basisAt(coordinates: CoordinateSystem, points: Float64Array): Frame {
  if (coordinates === "cartesian") return GLOBAL;
  const phi = componentDirection("ephi", { coordinates, points }, 0);
  if (coordinates === "cylindrical") return [cross(phi, GLOBAL[2]), phi, GLOBAL[2]];
  const theta = componentDirection("etheta", { coordinates, points }, 0);
  return [cross(theta, phi), theta, phi];
}

function readBlock(block: FekoBlock, field: string, source: TextSource): Samples {
  const result = block.settings.get("resulttype") ?? "field";
  if (!/field/i.test(result))
    throw block.lines.error(`the block holds ${quoted(result)}, not a field`, "Request field values.");
  const system = block.settings.get("coordinatesystem")?.toLowerCase() ?? "cartesian";
  const isCylinder = /^(cylindrical|conical)/.test(system);
  const coordinates = isCylinder ? "cylindrical" : system === "spherical" ? system : "cartesian";
  const along = /\(([xy]) axis\)/.exec(system)?.[1];
  const aliases = AXES_OF[coordinates].map((axis) => (axis === "z" && along ? [along] : (ALIASES[axis] ?? [axis])));
  const places = aliases.map((names) => block.column(...names));
  const parts = aliases.flatMap((names) =>
    ["re", "im"].map((part) => block.column(...names.map((name) => `${part}(${field}${name})`))),
  );
  const units = AXES_OF[coordinates].map((axis) => (isAngle(axis) ? DEGREE : 1));
  const [u, v, n] = frameOf(block);
  const frame: Frame = along === "x" ? [v, n, u] : along === "y" ? [n, u, v] : [u, v, n];
  if (along) source.warn(`φ about the ${along} axis was taken to start at the ${along === "x" ? "y" : "z"} axis`);
  const origin = block.vector("origin", [0, 0, 0]);
  const moved = origin.some((value) => value !== 0) || frame.some((axis, i) => axis[i] < 1 - 1e-12);
  const tangential = !moved && coordinates !== "cartesian";
  if (tangential) source.warn(RADIAL_LEFT_OUT);
  const names = tangential
    ? AXES_OF[coordinates].slice(1).map((axis) => `${field}${axis}` as Component)
    : cartesianComponents(field);
  const rows = new SampleRows(source, moved ? "cartesian" : coordinates, names);
  for (const [line, row] of block.rows()) {
    const point = places.map((place, i) => row[place] * units[i]);
    const values = parts.map((place) => row[place]);
    if (!moved) {
      rows.add(line, point, values.slice(tangential ? 2 : 0));
      continue;
    }
    const points = Float64Array.from(point);
    const basis = basisAt(coordinates, points);
    const [re, im] = [0, 1].map((part) =>
      combine(frame, combine(basis, [values[part], values[2 + part], values[4 + part]])),
    );
    const position = plus(origin, combine(frame, cartesianPoints({ coordinates, points })));
    rows.add(line, position, [re[0], im[0], re[1], im[1], re[2], im[2]]);
  }
  return rows.finish(block.frequency);
}

/** FEKO .efe and .hfe. A block with its own origin or axes comes out in global Cartesian coordinates. */
export function readFekoNearField(source: TextSource): Samples[] {
  const field = fekoFileType(source.text)?.startsWith("magnetic") ? "h" : "e";
  return Array.from(fekoBlocks(source), (block) => readBlock(block, field, source));
}
