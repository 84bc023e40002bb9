import { existsSync, realpathSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import * as z from "zod";
import type { Board } from "../src/board/board.js";
import type { Defect, Labels } from "../src/board/labels.js";
import { readLabels } from "../src/formats/board/labels.js";
import { readBoard } from "../src/formats/board/read.js";
import { listScans, unitName } from "../src/formats/scan/read.js";
import { InputError } from "../src/runtime/errors.js";
import { validate } from "../src/runtime/validate.js";
import { quoted } from "../src/runtime/words.js";

/** One manufactured board of a design. */
export interface Unit {
  readonly name: string;
  /** The path of its scan. */
  readonly scan: string;
  readonly defects: readonly Defect[];
}

export interface Design {
  /** The folder's name. */
  readonly name: string;
  readonly folder: string;
  readonly board: Board;
  readonly labels: Labels;
  /** In the order of their files' names. A golden board is a unit like any other. */
  readonly units: readonly Unit[];
}

const scanSetSchema = z.string().regex(/^(?!\.\.?$)[^/\\]+$/, "a scan set is the name of a folder inside the design");

async function readUnits(scanFolder: string, labels: Labels, labelFile: string): Promise<Unit[]> {
  const units = new Map<string, Unit>();
  for (const scan of await listScans([scanFolder])) {
    const name = unitName(scan);
    const defects = labels.defects.get(name);
    if (!defects) {
      const remedy = `List it in ${labelFile}, with no via if it is sound, or move the scan away.`;
      throw new InputError(`unit ${quoted(name)} has no label`, remedy, { file: scan });
    }
    const twin = units.get(name);
    if (twin) throw new InputError(`unit ${quoted(name)} also has the scan ${twin.scan}`, "Keep one.", { file: scan });
    units.set(name, { name, scan, defects });
  }
  const unscanned = [...labels.defects.keys()].find((name) => !units.has(name));
  if (unscanned !== undefined) {
    const problem = `unit ${quoted(unscanned)} has no scan in ${scanFolder}`;
    throw new InputError(problem, "Add the scan, or remove the label.", { file: labelFile });
  }
  return [...units.values()];
}

/** The path of a design's labels: labels.json, or labels.csv in its place. */
export function labelFileOf(folder: string): string {
  const [json, csv] = ["labels.json", "labels.csv"].map((name) => join(folder, name));
  if (!existsSync(csv)) return json;
  if (!existsSync(json)) return csv;
  throw new InputError("it holds both labels.json and labels.csv", "Keep one of them.", { file: folder });
}

/** Reads a design's board and labels, and lists the units of the scan set `scans`. The scans themselves stay unread. */
export async function loadDesign(folder: string, scans = "back"): Promise<Design> {
  validate(scanSetSchema, scans, 'Name one such as "back".');
  const [boardFile, labelFile, scanFolder] = [join(folder, "board.json"), labelFileOf(folder), join(folder, scans)];
  const missing = [folder, boardFile, labelFile, scanFolder].find((path) => !existsSync(path));
  if (missing !== undefined) {
    const remedy = `Name a design folder, which holds board.json, labels.json or labels.csv, and the folder of scans ${quoted(scans)}.`;
    throw new InputError("there is no such file or folder", remedy, { file: missing });
  }
  const board = await readBoard(boardFile);
  const labels = await readLabels(labelFile, board);
  const units = await readUnits(scanFolder, labels, labelFile);
  return { name: basename(resolve(folder)), folder, board, labels, units };
}

/** Loads several designs. Folders that share a name are told apart by a number. */
export async function loadDesigns(folders: readonly string[], scans = "back"): Promise<Design[]> {
  const designs: Design[] = [];
  for (const folder of folders) {
    const design = await loadDesign(folder, scans);
    if (designs.some((other) => realpathSync(other.folder) === realpathSync(folder))) {
      throw new InputError("this design is named twice", "Name each design once.", { file: folder });
    }
    let { name } = design;
    for (let n = 2; designs.some((other) => other.name === name); n++) name = `${design.name} (${n})`;
    designs.push({ ...design, name });
  }
  return designs;
}

/** Each design in turn held out, with the others to train on. */
export function leaveOneDesignOut<T>(designs: readonly T[]): { training: T[]; held: T }[] {
  if (designs.length < 2) {
    throw new InputError("leaving one design out needs at least two", "Name more designs, or give a trained model.");
  }
  return designs.map((held, i) => ({ held, training: designs.filter((_, j) => j !== i) }));
}
