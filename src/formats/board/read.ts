import { parse } from "node:path";
import type { Board, BoardDraft } from "../../board/board.js";
import { blameFile, InputError } from "../../system/errors.js";
import { validate } from "../../system/validate.js";
import { readJson } from "../files.js";
import { checkBoard } from "./check.js";
import { boardFromJson } from "./json.js";
import { type BoardReadOptions, boardReadOptionsSchema } from "./options.js";

/** Reads board JSON. */
export async function readBoard(path: string, options: BoardReadOptions = {}): Promise<Board> {
  const given = validate(boardReadOptionsSchema, options, "Correct this option.");
  const draft: BoardDraft = boardFromJson(readJson(path), parse(path).name, path);
  try {
    checkBoard(draft);
  } catch (error) {
    throw blameFile(error, path);
  }
  const thickness = given.thicknessMm ? given.thicknessMm / 1000 : draft.thickness;
  const permittivity = given.permittivity ?? draft.permittivity;
  if (!thickness || !permittivity) {
    throw new InputError("the substrate is not stated", "Give --thickness and --permittivity.", { file: path });
  }
  return { ...draft, thickness, permittivity, lossTangent: given.lossTangent ?? draft.lossTangent ?? 0 };
}
