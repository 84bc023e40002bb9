import gerberParser from "gerber-parser";
import { InputError } from "../../../runtime/errors.js";
import { quoted } from "../../../runtime/words.js";
import { lineAt } from "../../text.js";

export type Variables = Record<string, number>;
export type MacroValue = number | ((variables: Variables) => number);

/** A macro's primitive as gerber-parser gives it. Which keys it has depends on `type`. */
interface MacroBlock {
  readonly type: string;
  readonly set?: (variables: Variables) => Variables;
  readonly points?: readonly MacroValue[];
}

export type Macro = readonly (MacroBlock | undefined)[];

export interface ApertureDefinition {
  readonly shape: string;
  readonly params: readonly number[];
  readonly hole: readonly number[];
}

export type Coordinates = Partial<Record<"x" | "y" | "i" | "j", number>>;

/** Lengths are in the file's unit, and `line` counts from 0, or is -1 on the first. */
export type GerberCommand = { readonly line: number } & (
  | { readonly type: "set"; readonly prop: string; readonly value: string | number | boolean }
  | { readonly type: "level"; readonly level: "polarity"; readonly value: "C" | "D" }
  | { readonly type: "level"; readonly level: "stepRep"; readonly value: Required<Coordinates> }
  | { readonly type: "tool"; readonly code: string; readonly tool: ApertureDefinition }
  | { readonly type: "macro"; readonly name: string; readonly blocks: Macro }
  | { readonly type: "op"; readonly op: "int" | "move" | "flash" | "last"; readonly coord: Coordinates }
  | { readonly type: "done" }
);

/** Attributes, names, and image commands at their neutral values. */
const HARMLESS =
  /^(%(T[FAOD]|IN|LN|IC|IP|PF|ASAXBY|LMN|G0?4)|(%(LR|IR)[0.]+|%LS1[0.]*|%(OF|MI|IO)([AB][+-]?[0.]+)*|%SF([AB]1\.?0*)*|M0?1|D0+)$)/;
const TRANSFORMS = /^%(AB|LS|LR|LM|IR|OF|MI|SF|AS|IO|KO|IJ)/;
const WORD = /^((G0*[123])?([XYIJ][+-]?\d+){0,4}(D0*[123])?|[DGM]\d+)$/;
/** The parser recurses on each operator of a macro's expression. */
const LONGEST_EXPRESSION = 1000;
export const GERBER_REMEDY = "Export the Gerber files again, as RS-274X or X2.";

/** gerber-parser ends a macro's name at the first character that the format forbids, which CAD programs do use. */
function plainName(name: string): string {
  return name.replace(/[^\w.$-]/g, "_");
}

/** gerber-parser silently loses the sign of "-$1", and only knows a lower-case "x" after the first product. */
function mendMacro(body: string): string {
  const nameEnd = body.indexOf("*");
  const primitives = body.slice(nameEnd).replaceAll("X", "x");
  const signed = primitives.replace(/([-+x/])-(\$?[\d.]+)/g, "$1(0-$2)").replace(/([,=(]\s*)([-+])/g, "$10$2");
  return plainName(body.slice(0, nameEnd)) + signed;
}

/** `undefined` for a command that the parser would read only up to a stray character. */
function mendExtended(command: string): string | undefined {
  // The parser misplaces the point in a number with more digits than the format allows for.
  if (command.startsWith("FSL")) return command.replace(/X\d(\d)Y\d/, "X7$1Y7");
  if (!command.startsWith("AD")) return command;
  const [name, ...sizes] = command.split(",");
  const plain = sizes.map((list) =>
    list.replaceAll("+", "").replace(/[\d.]{1,20}e-\d+/gi, (n) => Number(n).toFixed(9)),
  );
  return plain.length > 1 || /[^\dX.-]/.test(plain[0] ?? "") ? undefined : [plainName(name), ...plain].join(",");
}

/** What stands between percent signs, as blocks of one command each; `undefined` if one is malformed. */
function extendedBlocks(body: string): string | undefined {
  if (body.startsWith("AM")) {
    return body.split(/[,*]/).some((part) => part.length > LONGEST_EXPRESSION) ? undefined : `%${mendMacro(body)}%`;
  }
  const commands = body.split("*").filter(Boolean).map(mendExtended);
  return commands.includes(undefined) ? undefined : commands.map((command) => `%${command}*%`).join("");
}

/** Likewise for a block outside them. Line numbers and the codes that only prepare a command are dropped. */
function wordBlocks(body: string): string | undefined {
  const separated = body
    .replace(/^N\d+|G5[45]/g, "")
    .replace(/M(0?0|0?2|30)\*?$/, "*M02*")
    .replace(/G(3[67]|7[0145]|9[01])|D0*[1-9]\d+/g, "*$&*");
  const finished = separated.split("*").slice(0, -1);
  return finished.every((word) => WORD.test(word)) ? separated : undefined;
}

function notGerber(block: string, line: number): InputError {
  return new InputError(`${quoted(block)} is not a Gerber command`, GERBER_REMEDY, { place: `line ${line}` });
}

/**
 * Puts each command in a block of its own, without comments or spaces, since gerber-parser drops whatever follows
 * the first. Lines keep their numbers.
 */
function normalised(text: string): string {
  const blocks = /(\s*)(?:G0?4(?!\d)[^*]*\*?|%([^%]*)%?|([^*%]*\*?))/gy;
  return text.replace(blocks, (whole, space: string, extended: string | undefined, word = "", offset: number = 0) => {
    const body = (extended ?? word).replace(/\s/g, "");
    const mended = extended === undefined ? wordBlocks(body) : extendedBlocks(body);
    if (mended === undefined) throw notGerber(body.replace(/\*$/, ""), lineAt(text, offset + space.length));
    return whole.replace(/[^\n]/g, "") + mended;
  });
}

function refuseUnknown({ message, line }: { message: string; line: number }): void {
  const block = /^block "(.*)" was not recognized/.exec(message)?.[1];
  const location = { place: `line ${line + 1}` };
  if (message.includes("unrecognized primitive"))
    throw new InputError("an aperture macro has an unknown primitive", GERBER_REMEDY, location);
  if (block === undefined || HARMLESS.test(block)) return;
  if (!TRANSFORMS.test(block)) throw notGerber(block, line + 1);
  const problem = `the command ${quoted(block)} groups, moves, mirrors, turns or scales the image, which is not supported`;
  throw new InputError(problem, "Export one board, with no block apertures or transformations.", location);
}

/** The commands of a Gerber file. Whatever gerber-parser would skip with a warning is refused. */
export function gerberCommands(text: string): GerberCommand[] {
  const parser = gerberParser({ filetype: "gerber" }).on("warning", refuseUnknown);
  let commands: GerberCommand[];
  try {
    // The parser takes a file for Gerber if it meets "*" before the first line ends.
    commands = (parser as typeof parser & { parseSync(text: string): GerberCommand[] }).parseSync(
      `*${normalised(text)}`,
    );
  } catch (error) {
    if (error instanceof InputError) throw error;
    const problem = parser.format.places ? "the command is malformed" : "no %FS command states the number format";
    throw new InputError(problem, GERBER_REMEDY, { place: `line ${parser.line + 1}` });
  }
  const end = commands.findIndex(({ type }) => type === "done");
  if (end >= 0) return commands.slice(0, end);
  const place = `line ${lineAt(text, text.trimEnd().length)}`;
  throw new InputError("the file ends without M02, so it is truncated", "Copy or export it again.", { place });
}
