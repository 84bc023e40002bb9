import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { onTestFinished } from "vitest";
import type { Board, BoardDraft, Face, Point, Polygon } from "../../src/board/board.js";
import { contains } from "../../src/board/polygon.js";
import { InputError } from "../../src/runtime/errors.js";

export const DESIGNS = ["coupler", "filter", "iris-filter", "line", "slot-antenna"];

export const mm = (x: number, y: number): Point => [x / 1000, y / 1000];

/** A rectangle by two corners, in mm. */
export const box = (x0: number, y0: number, x1: number, y1: number): Polygon => [
  mm(x0, y0),
  mm(x1, y0),
  mm(x1, y1),
  mm(x0, y1),
];

export const hole = (x: number, y: number, diameter: number) => ({
  x: x / 1000,
  y: y / 1000,
  diameter: diameter / 1000,
});

/** The same materials, with every length multiplied. */
export const scaledBoard = (board: Board, factor: number): Board =>
  JSON.parse(JSON.stringify(board), (key, value) =>
    typeof value === "number" && !/permittivity|lossTangent/.test(key) ? factor * value : value,
  );

/** 40 by 20 mm, with copper over both faces. */
export function plainBoard(changes: Partial<Board> = {}): Board {
  const layer = { pours: [box(0, 0, 40, 20)], clearances: [] };
  return {
    name: "plain",
    outline: box(0, 0, 40, 20),
    thickness: 0.0015,
    permittivity: 4.3,
    lossTangent: 0.01,
    copper: { top: layer, bottom: layer },
    vias: [hole(10, 4, 1), hole(13.25, 4, 1), hole(30, 16.5, 0.5)].map((via, i) => ({ id: `V${i + 1}`, ...via })),
    unplatedHoles: [],
    componentHoles: [],
    ports: [],
    ...changes,
  };
}

/** The definition of copper in the board format, at a point in mm, before drilling. */
export function hasCopper(board: BoardDraft, face: Face, x: number, y: number): boolean {
  const { pours, clearances } = board.copper[face];
  const covers = (polygon: Polygon) => contains(polygon, mm(x, y));
  return pours.some(covers) && !clearances.some(covers);
}

/** A folder that lasts for the current test. */
export function folderWith(files: Record<string, string | Uint8Array>): string {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A sample with a few stretches cut out or replaced, by noise or by the format's own words. */
export function damaged(sample: string, words: readonly string[]): fc.Arbitrary<string> {
  const insert = fc.oneof(
    fc.constantFrom("", "-", ".", "0", "99999999999", "1e999", "\n", ...words),
    fc.string({ maxLength: 4 }),
  );
  const edit = fc.tuple(fc.noBias(fc.nat(sample.length)), fc.nat(6), insert);
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), sample));
}

/** The result, or `undefined` for an `InputError`. Any other error fails the test. */
export async function valueOrRefusal<T>(read: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
