import { InputError } from "../../runtime/errors.js";
import type { Lines } from "../lines.js";
import { MESH_REMEDY, nextWords, numbersIn } from "./words.js";

/** The corners of each surface element, by Gmsh's type. Curved elements are taken flat. */
const CORNERS = new Map([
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
export function gmshCorners(lines: Lines): number[] {
  const expectWords = (): string[] => {
    const words = nextWords(lines);
    if (words) return words;
    throw new InputError("the file ends in the middle of a section", "Copy or export it again.");
  };
  const next: Next = (count) => numbersIn(expectWords(), count, lines);
  const nodes = new Map<number, number[]>();
  const corners: number[] = [];
  const add = (type: number, tags: number[]): void => {
    const points = Array.from({ length: CORNERS.get(type) ?? 0 }, (_, i) => {
      const point = nodes.get(tags[i]);
      if (point) return point;
      throw lines.error(
        i < tags.length ? `node ${tags[i]} is not defined` : "an element has too few nodes",
        MESH_REMEDY,
      );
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
    if (expectWords()[0] !== `$End${section.slice(1)}`)
      throw lines.error(`${section} is longer than it says`, MESH_REMEDY);
  }
  return corners;
}
