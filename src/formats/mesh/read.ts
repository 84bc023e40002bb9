import { boxAround, sidesOf } from "../../em/mesh/box.js";
import { edgesOf, facetOf, type Mesh, meshOf, triple } from "../../em/mesh/mesh.js";
import { LENGTH_UNITS, type LengthUnit } from "../../numerics/units.js";
import { length, stretched, type Vector3, vectorAt } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { quoted } from "../../runtime/words.js";
import { inFile } from "../errors.js";
import { readBytes } from "../files.js";
import { Lines } from "../lines.js";
import { isPlainNumber } from "../numbers.js";
import { decodeText } from "../text.js";

const LIMITS = { bytes: 64 * 2 ** 20, triangles: 60_000 };
/** Corners that agree to this share of the surface's size are one vertex: STL repeats them, in single precision. */
const WELD = 1e-6;
const REMEDY = "Export the surface again.";

/** The next line that has content, cut at white space. */
function nextWords(lines: Lines): string[] | undefined {
  return lines.next()?.split(/\s+/);
}

/** Words of the line last taken, as numbers. There must be at least `count`. */
function numbersIn(words: readonly string[], count: number, lines: Lines): number[] {
  const odd = words.find((word) => !isPlainNumber(word));
  if (odd !== undefined) throw lines.error(`${quoted(odd)} is not a number with a point for decimals`, REMEDY);
  if (words.length < count) throw lines.error(`expected ${count} numbers, found ${words.length}`, REMEDY);
  return words.map(Number);
}

/** In bytes: the head of a binary STL file, and each of its triangles. */
const [STL_HEADER, STL_RECORD] = [84, 50];

/** Told by its length, as many binary files begin with "solid" too. */
function isBinaryStl(bytes: Buffer): boolean {
  return bytes.length >= STL_HEADER && bytes.length === STL_HEADER + STL_RECORD * bytes.readUInt32LE(STL_HEADER - 4);
}

/** Nine coordinates a triangle. The stored normals are not trusted. */
function binaryStlCorners(bytes: Buffer): number[] {
  const count = (bytes.length - STL_HEADER) / STL_RECORD;
  return Array.from({ length: 9 * count }, (_, i) =>
    bytes.readFloatLE(STL_HEADER + STL_RECORD * Math.floor(i / 9) + 12 + 4 * (i % 9)),
  );
}

function textStlCorners(lines: Lines): number[] {
  const corners: number[] = [];
  let [inFacet, ended] = [0, false];
  for (let words = nextWords(lines); words; words = nextWords(lines)) {
    const keyword = words[0].toLowerCase();
    if (keyword === "vertex") {
      corners.push(...numbersIn(words.slice(1), 3, lines).slice(0, 3));
      inFacet++;
    } else if (keyword === "endloop") {
      if (inFacet !== 3) throw lines.error(`a facet has ${inFacet} vertices in place of 3`, REMEDY);
      inFacet = 0;
    } else if (!["solid", "facet", "outer", "endfacet", "endsolid", "color"].includes(keyword)) {
      throw lines.error(`${quoted(words[0])} is no word of an STL file`, REMEDY);
    }
    ended = keyword === "endsolid";
  }
  if (!ended || inFacet > 0) throw new InputError('the file ends before "endsolid"', "Copy or export it again.");
  return corners;
}

/** The corners of each surface element, by Gmsh's type. Curved elements are taken flat. */
const GMSH_CORNERS = new Map([
  ...[2, 9, 20, 21, 23, 25].map((type) => [type, 3] as const),
  ...[3, 10, 16, 36, 37].map((type) => [type, 4] as const),
]);

/** Gives the numbers of the next line, which must hold `count` or more. */
type Next = (count: number) => number[];

function repeat(count: number, step: () => void): void {
  for (let i = 0; i < count; i++) step();
}

function readNodes(next: Next, version: number, nodes: Map<number, number[]>): void {
  repeat(next(1)[0], () => {
    const values = next(4);
    if (version < 4) {
      nodes.set(values[0], values.slice(1, 4));
      return;
    }
    const tags: number[] = [];
    repeat(values[3], () => tags.push(next(1)[0]));
    for (const tag of tags) nodes.set(tag, next(3).slice(0, 3));
  });
}

function readElements(next: Next, version: number, add: (type: number, tags: number[]) => void): void {
  repeat(next(1)[0], () => {
    const values = next(4);
    if (version < 4) add(values[1], values.slice(3 + values[2]));
    else repeat(values[3], () => add(values[2], next(2).slice(1)));
  });
}

/** Nine coordinates for each triangle of an ASCII MSH 2 or 4.1 file. Quadrangles are cut in two. */
function gmshCorners(lines: Lines): number[] {
  const expectWords = (): string[] => {
    const words = nextWords(lines);
    if (words) return words;
    throw new InputError("the file ends in the middle of a section", "Copy or export it again.");
  };
  const next: Next = (count) => numbersIn(expectWords(), count, lines);
  const nodes = new Map<number, number[]>();
  const corners: number[] = [];
  const add = (type: number, tags: number[]): void => {
    const points = Array.from({ length: GMSH_CORNERS.get(type) ?? 0 }, (_, i) => {
      const point = nodes.get(tags[i]);
      if (point) return point;
      throw lines.error(i < tags.length ? `node ${tags[i]} is not defined` : "an element has too few nodes", REMEDY);
    });
    for (let last = 2; last < points.length; last++) corners.push(...points[0], ...points[last - 1], ...points[last]);
  };
  let version = 0;
  for (let words = nextWords(lines); words; words = nextWords(lines)) {
    const [section] = words;
    if (section === "$MeshFormat") {
      const [number, binary] = next(2);
      version = number;
      if (binary || !(Math.floor(version) === 2 || version === 4.1)) {
        throw new InputError(
          `this is ${binary ? "a binary Gmsh file" : `version ${version} of Gmsh's format`}`,
          "Save it as ASCII, in version 4.1 or 2.",
        );
      }
    } else if (section === "$Nodes") readNodes(next, version, nodes);
    else if (section === "$Elements") readElements(next, version, add);
    else continue;
    if (expectWords()[0] !== `$End${section.slice(1)}`) throw lines.error(`${section} is longer than it says`, REMEDY);
  }
  return corners;
}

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
    if (!corners.every((value) => Math.abs(value) < 1e12)) throw new InputError("a coordinate is out of range", REMEDY);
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
