import type { Point } from "../../../board/board.js";
import { InputError } from "../../../runtime/errors.js";
import { quoted } from "../../../runtime/words.js";
import { stringEnd } from "../../text.js";
import { checkedPoint } from "../common/schema.js";

/** One bracket of an S-expression: (name atom... (child...)...). Atoms and children each keep their order. */
export interface Node {
  name: string;
  readonly atoms: string[];
  readonly children: Node[];
  readonly line: number;
}

const DEEPEST = 32;
export const KICAD_REMEDY = "Save the layout again from KiCad.";

/** The offset just past the token that begins at `start`. */
function tokenEnd(text: string, start: number): number {
  if (text[start] === '"') return stringEnd(text, start) + 1;
  let end = start + 1;
  while (end < text.length && text[end] > " " && text[end] !== "(" && text[end] !== ")") end++;
  return end;
}

/** The first whole S-expression of a text. Errors name the line. */
export function parseTree(text: string): Node {
  const open: Node[] = [];
  let line = 1;
  const refuse = (problem: string): InputError => new InputError(problem, KICAD_REMEDY, { place: `line ${line}` });
  for (let at = 0; at < text.length; at++) {
    const [character, node] = [text[at], open.at(-1)];
    if (character === "\n") line++;
    else if (character === "(") {
      const child: Node = { name: "", atoms: [], children: [], line };
      node?.children.push(child);
      if (open.push(child) > DEEPEST) throw refuse(`brackets are nested deeper than the limit of ${DEEPEST}`);
    } else if (character > " ") {
      if (!node) throw refuse("the file does not begin with a bracket");
      if (character === ")") {
        if (open.pop() && open.length > 0) continue;
        if (text.includes("(", at)) throw refuse("a bracket closes the layout before the file ends");
        return node;
      }
      const end = tokenEnd(text, at);
      const token = character === '"' ? text.slice(at + 1, end - 1) : text.slice(at, end);
      if (node.name) node.atoms.push(token);
      else node.name = token;
      if (character === '"') line += token.split("\n").length - 1;
      at = end - 1;
    }
  }
  throw refuse("the file ends inside a bracket, so it is truncated");
}

export function child(node: Node | undefined, name: string): Node | undefined {
  return node?.children.find((item) => item.name === name);
}

export function children(node: Node | undefined, ...names: string[]): Node[] {
  return node?.children.filter((item) => names.includes(item.name)) ?? [];
}

/** The first atom of a child. */
export function word(node: Node | undefined, name: string): string | undefined {
  return child(node, name)?.atoms[0];
}

export function malformed(node: Node, problem: string): InputError {
  return new InputError(`${quoted(node.name)} ${problem}`, KICAD_REMEDY, { place: `line ${node.line}` });
}

/** An atom as a number. An absent one is `fallback`, or refused if there is none. */
export function numberAt(node: Node, index: number, fallback?: number): number {
  const atom = node.atoms[index];
  const value = atom === undefined ? fallback : Number(atom);
  if (value !== undefined && Math.abs(value) < 1e9) return value;
  throw malformed(node, atom === undefined ? "lacks a number" : `has ${quoted(atom)} where a number belongs`);
}

/** The number in a child, if there is such a child. */
export function numberIn(node: Node | undefined, name: string): number | undefined {
  const found = child(node, name);
  return found && numberAt(found, 0);
}

/** The length in a child, in metres. */
export function lengthIn(node: Node | undefined, name: string): number | undefined {
  const found = child(node, name);
  return found && checkedPoint(numberAt(found, 0) / 1000, 0)[0];
}

/** A node's first two atoms, in metres. */
export function pointOf(node: Node): Point {
  return checkedPoint(numberAt(node, 0) / 1000, numberAt(node, 1) / 1000);
}

export function pointIn(node: Node, name: string, fallback?: Point): Point {
  const found = child(node, name);
  const point = found ? pointOf(found) : fallback;
  if (!point) throw malformed(node, `lacks its "${name}"`);
  return point;
}
