import gerberParser from "gerber-parser";
import { InputError } from "../../../system/errors.js";
import { lineAt, quoted } from "../../text.js";

export type Variables = Record<string, number>;
export type MacroValue = number | ((variables: Variables) => number);

/** A macro's primitive as gerber-parser gives it. Which keys it has depends on `type`. */
export interface MacroBlock {
  readonly type: string;
  readonly set?: (variables: Variables) => Variables;
  readonly points?: readonly MacroValue[];
}

export interface ApertureDefinition {
  readonly shape: string;
  readonly params: readonly number[];
  readonly hole: readonly number[];
}

export type Coordinates = Partial<Record<"x" | "y" | "i" | "j", number>>;
export type Repeat = Record<"x" | "y" | "i" | "j", number>;

/** Lengths are in the file's unit, and `line` counts from 0, or is -1 on the first. */
export type GerberCommand = { readonly line: number } & (
  | { readonly type: "set"; readonly prop: string; readonly value: string | number | boolean }
  | { readonly type: "level"; readonly level: "polarity"; readonly value: "C" | "D" }
  | { readonly type: "level"; readonly level: "stepRep"; readonly value: Repeat }
  | { readonly type: "tool"; readonly code: string; readonly tool: ApertureDefinition }
  | { readonly type: "macro"; readonly name: string; readonly blocks: readonly (MacroBlock | undefined)[] }
  | { readonly type: "op"; readonly op: "int" | "move" | "flash" | "last"; readonly coord: Coordinates }
  | { readonly type: "done" }
);

/** Attributes, names, and image commands at their neutral values. */
const HARMLESS =
  /^(%(T[FAOD]|IN|LN|IC|IP|PF|ASAXBY|LMN)|(%(LR|IR)[0.]+|%LS1[0.]*|%(OF|MI|IO)([AB][+-]?[0.]+)*|%SF([AB]1\.?0*)*|G5[45]|M0?1|D0+)$)/;
const TRANSFORMS = /^%(AB|LS|LR|LM|IR|OF|MI|SF|AS|IO|KO|IJ)/;
const REMEDY = "Export the Gerber files again, as RS-274X or X2.";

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

function mendExtended(command: string): string {
  // The parser misplaces the point in a number with more digits than the format allows for.
  if (command.startsWith("FSL")) return command.replace(/X\d(\d)Y\d/, "X7$1Y7");
  if (!command.startsWith("AD")) return command;
  const [name, ...sizes] = command.split(",");
  const plain = sizes.map((list) =>
    list.replaceAll("+", "").replace(/[\d.]{1,20}e-\d+/gi, (n) => Number(n).toFixed(9)),
  );
  // The parser would read a size up to a stray character. In lower case, the command is refused instead.
  if (plain.length > 1 || /[^\dX.-]/.test(plain[0] ?? "")) return command.toLowerCase();
  return [plainName(name), ...plain].join(",");
}

/**
 * Puts each command in a block of its own, without comments or spaces, since gerber-parser drops whatever follows
 * the first. Lines keep their numbers.
 */
function normalised(text: string): string {
  const blocks = /\s*(?:(G0?4(?!\d)[^*]*\*?)|%([^%]*)%?|([^*%]*\*?))/gy;
  return text.replace(blocks, (whole, _comment, extended?: string, word?: string) => {
    const breaks = whole.replace(/[^\n]/g, "");
    const body = (extended ?? word ?? "").replace(/\s/g, "");
    if (extended === undefined) {
      const unnumbered = body.replace(/^N\d+/, "").replace(/M(0?0|0?2|30)\*?$/, "*M02*");
      return breaks + unnumbered.replace(/G(3[67]|7[0145]|9[01])|D0*[1-9]\d+/g, "*$&*").replaceAll("G54*", "");
    }
    if (body.startsWith("AM")) return `${breaks}%${mendMacro(body)}%`;
    const commands = body.split("*").filter(Boolean);
    return breaks + commands.map((command) => `%${mendExtended(command)}*%`).join("");
  });
}

function refuseUnknown({ message, line }: { message: string; line: number }): void {
  const block = /^block "(.*)" was not recognized/.exec(message)?.[1];
  const location = { place: `line ${line + 1}` };
  if (message.includes("unrecognized primitive"))
    throw new InputError("an aperture macro has an unknown primitive", REMEDY, location);
  if (block === undefined || HARMLESS.test(block)) return;
  if (!TRANSFORMS.test(block)) throw new InputError(`${quoted(block)} is not a Gerber command`, REMEDY, location);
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
    throw new InputError(problem, REMEDY, { place: `line ${parser.line + 1}` });
  }
  const end = commands.findIndex(({ type }) => type === "done");
  if (end >= 0) return commands.slice(0, end);
  const place = `line ${lineAt(text, text.trimEnd().length)}`;
  throw new InputError("the file ends without M02, so it is truncated", "Copy or export it again.", { place });
}
