import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import * as z from "zod";
import type { Board, BoardDraft, Port } from "../../board/board.js";
import { mirrorBoard } from "../../board/transform.js";
import { blameFile, InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { option } from "../../runtime/option-names.js";
import { checkOptions, validate } from "../../runtime/validate.js";
import { quoted } from "../../runtime/words.js";
import { readBytes, tooLarge, withFile } from "../files.js";
import { parseJson } from "../json.js";
import { codePageWarning, decodeText } from "../text.js";
import { checkBoard } from "./check.js";
import { type CadFile, cadFilesInFolder, cadFilesInZip, cadKind, isZip, stemOf } from "./common/bundle.js";
import type { BoardSource, CadContext } from "./common/layout.js";
import { type BoardReadOptions, boardReadOptionsSchema, permittivitySchema } from "./common/options.js";
import { boardFromJson } from "./json.js";

export type { BoardReadOptions } from "./common/options.js";

export interface ImportedBoard {
  readonly board: BoardDraft;
  /** What each part was read from. Empty for board JSON. */
  readonly sources: readonly BoardSource[];
  /** The paths of the input files, which no output may replace. */
  readonly files: readonly string[];
}

const ACCEPTED = "Give board JSON, a .kicad_pcb, or a folder or zip of Gerber and drill files.";

/** Gerbers come before a layout file beside them, as they are what was made. */
async function fromCad(files: readonly CadFile[], path: string, options: BoardReadOptions): Promise<ImportedBoard> {
  const layouts = files.filter(({ kind }) => kind === "kicad");
  const has = (kind: CadFile["kind"]): boolean => files.some((file) => file.kind === kind);
  const useGerbers = has("gerber") && (has("excellon") || layouts.length === 0);
  if (!useGerbers && layouts.length !== 1) {
    const names = layouts.slice(0, 4).map(({ name }) => quoted(name));
    if (layouts.length > 1) throw new InputError(`it holds several layouts: ${names.join(", ")}`, "Give one of them.");
    throw new InputError("it holds no Gerber files and no .kicad_pcb", ACCEPTED);
  }
  const warnings: (string | false)[] = [];
  const context: CadContext = { options, warn: (...sentences) => warnings.push(...sentences) };
  const layout = useGerbers
    ? (await import("./gerber/layout.js")).gerberLayout(files, stemOf(resolve(path)), context)
    : (await import("./kicad/layout.js")).kicadLayout(layouts[0], context);
  const { board, sources } = (await import("./resolve.js")).resolveLayout(layout);
  const paths = [path, ...files.map((file) => file.path)];
  return {
    board: { ...board, warnings: [...new Set(warnings)].filter((each) => each !== false) },
    sources,
    files: paths,
  };
}

async function fromFile(path: string, options: BoardReadOptions): Promise<ImportedBoard> {
  const bytes = readBytes(path, LIMITS.fileBytes);
  if (isZip(bytes)) return { ...(await fromCad(await cadFilesInZip(bytes, path), path, options)), files: [path] };
  if (bytes.length > LIMITS.jsonBytes) throw tooLarge(path, LIMITS.jsonBytes);
  const [kind, text] = [cadKind(bytes, path), decodeText(bytes, path)];
  if (kind === "kicad") return fromCad([{ kind, name: stemOf(path), path, text }], path, options);
  if (kind && kind !== "empty")
    throw new InputError("this is one file of a Gerber set", "Give the folder or zip that holds them all.");
  if (!/\.json(\.gz)?$/i.test(path) && !/^\s*\{/.test(text)) throw new InputError("this is not a board", ACCEPTED);
  const board = boardFromJson(parseJson(text, path), stemOf(path), path);
  const warning = codePageWarning(bytes, path);
  return { board: warning ? { ...board, warnings: [warning] } : board, sources: [], files: [path] };
}

async function fromFolder(path: string, options: BoardReadOptions): Promise<ImportedBoard> {
  const files = cadFilesInFolder(path);
  if (files.some(({ kind }) => kind !== "empty")) return fromCad(files, path, options);
  if (existsSync(join(path, "board.json"))) return fromFile(join(path, "board.json"), options);
  const zips = readdirSync(path).filter((name) => /\.zip$/i.test(name));
  return zips.length === 1 ? fromFile(join(path, zips[0]), options) : fromCad([], path, options);
}

function withOptions(read: BoardDraft, options: BoardReadOptions): BoardDraft {
  const board = options.negateY ? mirrorBoard(read, "y") : read;
  const ports = options.portsMm?.map(
    ([x0, y0, x1, y1]): Port => ({ from: [x0 / 1000, y0 / 1000], to: [x1 / 1000, y1 / 1000] }),
  );
  const permittivity = options.permittivity ?? board.permittivity;
  validate(
    z.object({ permittivity: permittivitySchema.optional() }),
    { permittivity },
    `Give ${option("permittivity")}.`,
  );
  return {
    ...board,
    thickness: options.thicknessMm === undefined ? board.thickness : options.thicknessMm / 1000,
    permittivity,
    lossTangent: options.lossTangent ?? board.lossTangent,
    ports: ports ?? board.ports,
  };
}

/** As `readBoard`, but it leaves unknown what neither the files nor the options give, and says what it read. */
export async function importBoard(path: string, options: BoardReadOptions = {}): Promise<ImportedBoard> {
  validate(z.string("the board's path is not a string"), path, ACCEPTED);
  const given = checkOptions(boardReadOptionsSchema, options);
  try {
    const isFolder = withFile(path, () => statSync(path)).isDirectory();
    const imported = await (isFolder ? fromFolder(path, given) : fromFile(path, given));
    const board = withOptions(imported.board, given);
    checkBoard(board);
    return { ...imported, board };
  } catch (error) {
    throw blameFile(error, path);
  }
}

/** What a board lacks of its substrate, and the options that give it; `undefined` if it lacks nothing. */
export function missingSubstrate(board: BoardDraft): { what: string; options: string } | undefined {
  const missing = (["thickness", "permittivity"] as const).filter((key) => board[key] === undefined);
  if (missing.length === 0) return undefined;
  return {
    what: missing.join(" or "),
    options: missing.map((key) => option(key === "thickness" ? "thicknessMm" : key)).join(" and "),
  };
}

/** Reads board JSON, a .kicad_pcb, or a folder or zip of Gerber and drill files. */
export async function readBoard(path: string, options: BoardReadOptions = {}): Promise<Board> {
  const { board } = await importBoard(path, options);
  const missing = missingSubstrate(board);
  if (missing) {
    const part = board.cover ? ", for the guide's own layer and not the whole board" : "";
    throw new InputError(`the substrate's ${missing.what} is not stated`, `Give ${missing.options}${part}.`, {
      file: path,
    });
  }
  if (board.lossTangent !== undefined) return board as Board;
  const warning = `The substrate's loss tangent is not stated, so it is taken as 0. ${option("lossTangent")} gives it.`;
  return { ...(board as Board), lossTangent: 0, warnings: [...(board.warnings ?? []), warning] };
}
