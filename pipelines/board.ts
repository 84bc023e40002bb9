import { extname } from "node:path";
import type { BoardDraft } from "../src/board/board.js";
import { type BoardReadOptions, type ImportedBoard, importBoard, missingSubstrate } from "../src/formats/board/read.js";
import { writeBoard } from "../src/formats/board/write.js";
import { refuseOverwrite, writeWhole } from "../src/formats/files.js";
import { InputError } from "../src/runtime/errors.js";

export interface ConvertBoardOptions extends BoardReadOptions {
  /** Where to write the board JSON. */
  readonly out?: string;
  /** Where to draw the board: a page if the name ends in .html, a picture if in .svg. */
  readonly draw?: string;
}

function withSubstrateWarning(board: BoardDraft): BoardDraft {
  const missing = missingSubstrate(board);
  if (!missing) return board;
  const warning = `The files do not state the substrate's ${missing.what}. Give ${missing.options}, here or wherever the board is used.`;
  return { ...board, warnings: [...(board.warnings ?? []), warning] };
}

async function drawingOf(imported: ImportedBoard, path: string): Promise<string> {
  if (/\.svg$/i.test(path))
    return (await import("../src/plot/board-drawing.js")).boardDrawing(imported.board).toString();
  return (await import("./reports/board.js")).boardPage(imported);
}

/** Reads a board in any of its forms, and writes it as board JSON, as a drawing, or both. */
export async function convertBoard(path: string, options: ConvertBoardOptions = {}): Promise<ImportedBoard> {
  const { out, draw, ...reading } = options;
  if (draw !== undefined && !/^\.(svg|html?)$/i.test(extname(draw))) {
    throw new InputError("a drawing is an .html page or an .svg picture", "Use one of these endings.", { file: draw });
  }
  const read = await importBoard(path, reading);
  refuseOverwrite([out, draw], read.files);
  refuseOverwrite([draw], [out]);
  const imported = { ...read, board: withSubstrateWarning(read.board) };
  if (draw !== undefined) writeWhole(draw, await drawingOf(imported, draw));
  if (out !== undefined) writeBoard(out, imported.board);
  return imported;
}
