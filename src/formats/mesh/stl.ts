import { InputError } from "../../runtime/errors.js";
import { quoted } from "../text.js";
import { badLine, linesOf, numbersOn } from "./lines.js";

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

export function textStlCorners(text: string): number[] {
  const corners: number[] = [];
  let [inFacet, ended] = [0, false];
  for (const line of linesOf(text)) {
    const keyword = line.words[0].toLowerCase();
    if (keyword === "vertex") {
      corners.push(...numbersOn(line, 1, 3).slice(0, 3));
      inFacet++;
    } else if (keyword === "endloop") {
      if (inFacet !== 3) throw badLine(line, `a facet has ${inFacet} vertices in place of 3`);
      inFacet = 0;
    } else if (!["solid", "facet", "outer", "endfacet", "endsolid", "color"].includes(keyword)) {
      throw badLine(line, `${quoted(line.words[0])} is no word of an STL file`);
    }
    ended = keyword === "endsolid";
  }
  if (!ended || inFacet > 0) throw new InputError('the file ends before "endsolid"', "Copy or export it again.");
  return corners;
}
