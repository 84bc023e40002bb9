import { InputError } from "../../runtime/errors.js";
import { quoted } from "../../runtime/words.js";
import type { Lines } from "../lines.js";
import { MESH_REMEDY, nextWords, numbersIn } from "./words.js";

const HEADER = 84;
const RECORD = 50;

/** Told by its length, as many binary files begin with "solid" too. */
export function isBinaryStl(bytes: Buffer): boolean {
  return bytes.length >= HEADER && bytes.length === HEADER + RECORD * bytes.readUInt32LE(HEADER - 4);
}

/** Nine coordinates a triangle. The stored normals are not trusted. */
export function binaryStlCorners(bytes: Buffer): number[] {
  const count = (bytes.length - HEADER) / RECORD;
  return Array.from({ length: 9 * count }, (_, i) =>
    bytes.readFloatLE(HEADER + RECORD * Math.floor(i / 9) + 12 + 4 * (i % 9)),
  );
}

export function textStlCorners(lines: Lines): number[] {
  const corners: number[] = [];
  let [inFacet, ended] = [0, false];
  for (let words = nextWords(lines); words; words = nextWords(lines)) {
    const keyword = words[0].toLowerCase();
    if (keyword === "vertex") {
      corners.push(...numbersIn(words.slice(1), 3, lines).slice(0, 3));
      inFacet++;
    } else if (keyword === "endloop") {
      if (inFacet !== 3) throw lines.error(`a facet has ${inFacet} vertices in place of 3`, MESH_REMEDY);
      inFacet = 0;
    } else if (!["solid", "facet", "outer", "endfacet", "endsolid", "color"].includes(keyword)) {
      throw lines.error(`${quoted(words[0])} is no word of an STL file`, MESH_REMEDY);
    }
    ended = keyword === "endsolid";
  }
  if (!ended || inFacet > 0) throw new InputError('the file ends before "endsolid"', "Copy or export it again.");
  return corners;
}
