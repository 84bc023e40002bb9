import { boxAround, sidesOf } from "../../em/mesh/box.js";
import { edgesOf, facetOf, type Mesh, meshOf, triple } from "../../em/mesh/mesh.js";
import { LENGTH_UNITS, type LengthUnit } from "../../numerics/units.js";
import { length, stretched, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { inFile } from "../errors.js";
import { readBytes } from "../files.js";
import { Lines } from "../lines.js";
import { decodeText } from "../text.js";
import { gmshCorners } from "./gmsh.js";
import { binaryStlCorners, isBinaryStl, textStlCorners } from "./stl.js";

const LIMITS = { bytes: 64 * 2 ** 20, triangles: 60_000 };
/** Corners that agree to this share of the surface's size are one vertex: STL repeats them, in single precision. */
const WELD = 1e-6;

function cornersIn(bytes: Buffer, file: string): number[] {
  if (isBinaryStl(bytes)) return binaryStlCorners(bytes);
  const start = bytes.toString("latin1", 0, 200);
  // Only the head of a binary Gmsh file is text, and it says so.
  const text = /^\$MeshFormat\s+\S+ 1 /.test(start) ? start : decodeText(bytes, file);
  if (/^\s*\$(MeshFormat|Comments)/.test(text)) return gmshCorners(new Lines({ file, text }));
  if (/^\s*solid/i.test(text)) return textStlCorners(new Lines({ file, text }));
  throw new InputError("this is neither a whole STL file nor a Gmsh mesh", "Export the surface as .stl or .msh.");
}

function welded(corners: Float64Array, scale: number): Mesh {
  const tolerance = WELD * length(sidesOf(boxAround(corners)));
  const vertices: Vector3[] = [];
  const known = new Map<string, number>();
  const vertexAt = (point: Vector3): number => {
    // A twin may have been rounded into the next cell along any axis.
    const keys = Array.from({ length: 8 }, (_, side) =>
      point.map((value, axis) => Math.floor(value / tolerance) + ((side >> axis) & 1)).join(),
    );
    const index =
      keys.map((key) => known.get(key)).find((found) => found !== undefined) ??
      vertices.push(stretched(point, scale)) - 1;
    known.set(point.map((value) => Math.round(value / tolerance)).join(), index);
    return index;
  };
  const triangles = new Map<string, number[]>();
  for (let t = 0; 9 * t < corners.length; t++) {
    const indices = [0, 1, 2].map((corner) => vertexAt(vectorAt(corners, 3 * t + corner)));
    if (new Set(indices).size < 3) continue;
    const { area, size } = facetOf(triple((corner) => vertices[indices[corner]]));
    if (area > 1e-9 * size ** 2) triangles.set(indices.toSorted((a, b) => a - b).join(), indices);
  }
  return meshOf(vertices, [...triangles.values()]);
}

/** The triangles of an STL (text or binary) or Gmsh file. Repeated ones, and those with no area, are dropped. */
export function readMesh(file: string, unit: LengthUnit = "mm"): Mesh {
  return inFile(file, () => {
    const corners = Float64Array.from(cornersIn(readBytes(file, LIMITS.bytes), file));
    if (corners.length > 9 * LIMITS.triangles)
      throw new InputError(`there are over ${LIMITS.triangles} triangles`, "Export a coarser surface.");
    if (!corners.every((value) => Math.abs(value) < 1e12))
      throw new InputError("a coordinate is out of range", "Export the surface again.");
    const mesh = welded(corners, LENGTH_UNITS[unit]);
    if (mesh.triangles.length === 0)
      throw new InputError("there are no triangles", "Mesh the surface in two dimensions, and save its elements.");
    if (edgesOf(mesh).every((sides) => sides.length <= 2)) return mesh;
    throw new InputError(
      "three or more triangles meet at one edge",
      "Export only the outer skin, with no inner walls.",
    );
  });
}
