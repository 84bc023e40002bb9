import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { facetsOf, isClosed } from "../../../src/em/mesh/mesh.js";
import { boxMesh } from "../../../src/em/mesh/shapes.js";
import { readMesh } from "../../../src/formats/mesh/read.js";
import { writeCurrents } from "../../../src/formats/mesh/vtk.js";
import { InputError } from "../../../src/runtime/errors.js";
import { expectClose, fileWith, fixture, folderWith, refusal } from "../support.js";

const cornersOf = (mesh) => facetsOf(mesh).map(({ corners }) => corners);

function textStl(mesh) {
  const facet = (corners) => [
    "facet normal 0 0 0",
    " outer loop",
    ...corners.map((corner) => `  vertex ${corner.join(" ")}`),
    " endloop",
    "endfacet",
  ];
  return ["solid part", ...cornersOf(mesh).flatMap(facet), "endsolid part", ""].join("\n");
}

/** Its header begins with "solid", as that of some CAD programs does. */
function binaryStl(mesh) {
  const bytes = Buffer.alloc(84 + (50 * mesh.triangles.length) / 3);
  bytes.write("solid part");
  bytes.writeUInt32LE(mesh.triangles.length / 3, 80);
  for (const [i, value] of cornersOf(mesh).flat(2).entries())
    bytes.writeFloatLE(value, 96 + 50 * Math.floor(i / 9) + 4 * (i % 9));
  return bytes;
}

function gmsh2({ vertices, triangles }) {
  const rows = (values, row) => [
    values.length / 3,
    ...Array.from({ length: values.length / 3 }, (_, i) => row(i, Array.from(values.subarray(3 * i, 3 * i + 3)))),
  ];
  const nodes = rows(vertices, (i, xyz) => `${7 * i + 5} ${xyz.join(" ")}`);
  const elements = rows(triangles, (i, tags) => `${i + 1} 2 2 0 1 ${tags.map((tag) => 7 * tag + 5).join(" ")}`);
  return [
    "$MeshFormat",
    "2.2 0 8",
    "$EndMeshFormat",
    "$Nodes",
    ...nodes,
    "$EndNodes",
    "$Elements",
    ...elements,
    "$EndElements",
    "",
  ].join("\n");
}

const WRITERS = [textStl, binaryStl, gmsh2];
const CUBE = boxMesh({ min: [0, 0, 0], max: [1, 1, 1] }, 1);

test("any box comes back closed, with its vertices joined, from each format", () => {
  const three = (min, max) => fc.tuple(...[0, 1, 2].map(() => fc.double({ min, max, noNaN: true })));
  fc.assert(
    fc.property(three(-50, 50), three(1, 30), fc.constantFrom(...WRITERS), (min, sides, write) => {
      const mesh = boxMesh({ min, max: min.map((low, axis) => low + sides[axis]) }, 12);
      const read = readMesh(fileWith(write(mesh), "part"));
      expect([isClosed(read), read.vertices.length]).toEqual([true, mesh.vertices.length]);
      expectClose(
        cornersOf(read).flat(2),
        cornersOf(mesh)
          .flat(2)
          .map((mm) => mm / 1000),
      );
    }),
    { numRuns: 40, seed: 1 },
  );
});

test("a file that is cut or damaged anywhere gives a sound mesh or an InputError", () => {
  const samples = [...WRITERS.map((write) => Buffer.from(write(CUBE))), readFileSync(fixture("plate.msh"))];
  fc.assert(
    fc.property(
      fc.constantFrom(...samples),
      fc.nat(),
      fc.option(fc.uint8Array({ minLength: 1, maxLength: 6 })),
      (sample, place, patch) => {
        const at = place % sample.length;
        const bytes = patch
          ? Buffer.concat([sample.subarray(0, at), patch, sample.subarray(at + patch.length)])
          : sample.subarray(0, at);
        try {
          expect(facetsOf(readMesh(fileWith(bytes, "part"))).every(({ area }) => area > 0)).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      },
    ),
    { numRuns: 300, seed: 1 },
  );
});

test("Gmsh's own version 4.1 file, with points, lines, triangles and quadrangles, is a 20 by 10 plate", () => {
  const facets = facetsOf(readMesh(fixture("plate.msh"), "cm"));
  expect(facets.reduce((sum, { area }) => sum + area, 0)).toBeCloseTo(0.02, 12);
});

test("capitals, CRLF, a byte-order mark, and repeated or empty facets change nothing", () => {
  const flawed = { ...CUBE, triangles: Int32Array.of(...CUBE.triangles, ...CUBE.triangles.slice(0, 3), 0, 0, 1) };
  const text = `\ufeff${textStl(flawed).toUpperCase().replaceAll("\n", "\r\n")}`;
  expect(readMesh(fileWith(text, "a.stl"))).toEqual(readMesh(fileWith(textStl(CUBE), "a.stl")));
});

test.each([
  [/line 4: "0,5" is not a number/, textStl(CUBE).replace("vertex 0", "vertex 0,5")],
  [/ends before "endsolid"/, textStl(CUBE).replace("endsolid part", "")],
  [/no triangles/, "solid a\nendsolid a\n"],
  [/neither a whole STL file nor a Gmsh mesh/, "x,y,z\n1,2,3\n"],
  [/binary Gmsh file/, "$MeshFormat\n4.1 1 8\n\x01\0\0\0\n$EndMeshFormat\n"],
  [/node 5 is not defined/, gmsh2(CUBE).replace("\n5 ", "\n6 ")],
  [
    /three or more triangles/,
    textStl({
      vertices: Float64Array.of(...CUBE.vertices, 5, 6, 7),
      triangles: Int32Array.of(...CUBE.triangles, 0, 1, 8),
    }),
  ],
])("a bad surface is refused: %s", async (message, content) => {
  expect(await refusal(() => readMesh(fileWith(content, "part.stl")))).toMatch(message);
});

test("currents are written as legacy VTK, in mm", () => {
  const file = join(folderWith(), "currents.vtk");
  const mesh = { vertices: Float64Array.of(0, 0, 0, 0.002, 0, 0, 0, 0.001, 0), triangles: Int32Array.of(0, 1, 2) };
  writeCurrents(file, {
    mesh,
    positions: new Float64Array(3),
    electric: Float64Array.of(3, 0, 0, 4, 0, 0),
    magnetic: new Float64Array(6),
  });
  expect(readFileSync(file, "utf8").split("\n").slice(2, 21).join("|")).toBe(
    "ASCII|DATASET UNSTRUCTURED_GRID|POINTS 3 double|0 0 0|2 0 0|0 1 0|CELLS 1 4|3 0 1 2|CELL_TYPES 1|5|CELL_DATA 1|" +
      "VECTORS J_re double|3 0 0|VECTORS J_im double|0 4 0|SCALARS J_magnitude double 1|LOOKUP_TABLE default|5|VECTORS M_re double",
  );
});
