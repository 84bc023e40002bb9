import { LENGTH_UNITS } from "../../../numerics/units.js";
import { InputError } from "../../../runtime/errors.js";
import { LIMITS } from "../../../runtime/limits.js";
import { quoted } from "../../../runtime/words.js";
import { atLine } from "../../errors.js";
import type { DrilledHole } from "../common/layout.js";

/** How to read a number that has no decimal point. */
export interface DrillFormat {
  /** In metres. */
  readonly unit: number;
  /** The digits before and after the implied point. */
  readonly integers: number;
  readonly decimals: number;
  /** The zeros that are kept: leading or trailing. */
  readonly zeros: "LZ" | "TZ";
}

type Traits = Pick<DrilledHole, "plated" | "inFootprint" | "capped">;

export interface DrillTool {
  /** In `unit` if the tool has its own, and otherwise in the file's. It is 0 for a router of no stated size. */
  readonly diameter: number;
  readonly unit?: number;
  readonly traits: Traits;
}

/** One motion of the machine. Coordinates stay text until the format is known; an absent one does not change. */
export interface DrillMove {
  readonly action: "drill" | "move" | "cut";
  readonly x?: string;
  readonly y?: string;
  readonly relative: boolean;
  readonly tool: DrillTool;
}

export interface DrillProgram {
  /** As much as the file states. */
  readonly format: Partial<DrillFormat>;
  readonly moves: readonly DrillMove[];
}

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)`;
const XY = `(?:X(${NUMBER}))?(?:Y(${NUMBER}))?`;
const MOTION = new RegExp(`^(?:G0?([01235]))?(?:R(\\d+))?${XY}(?:[AIJ]${NUMBER})*(G85${XY})?(?:F${NUMBER})?$`);
const TOOL = new RegExp(`^T(\\d+)((?:[BCFHSZ]${NUMBER})*)(.*)$`);
/** Set-up, feeds, messages and cutter compensation: nothing that moves a hole. */
const IGNORED = /^(M(48|95|47.*|0?[69]|18|19)|%|G(4[012]|93(X[0.]+)?(Y[0.]+)?)|[FS]\d+|R,[A-Z]+|\/.*)$/;
/** The header has dozens of keywords for the machine, such as FMAT and DETECT. */
const HEADER_WORD = /^[A-WZ]{2}/;
const REMEDY = "Export the drill file again, in Excellon format.";

/** What an X2 aperture function says of a tool's holes. Type VII of IPC-4761 is filled and capped. */
export function traitsOf(apertureFunction: string): Traits {
  return {
    ...(/BACKDRILL/i.test(apertureFunction) && { plated: false }),
    inFootprint: /(COMPONENT|MECHANICAL|CASTELLATED)DRILL/i.test(apertureFunction),
    capped: /VIADRILL,VII\b/i.test(apertureFunction),
  };
}

/** The machine's state while a file is read. */
class Reader {
  format: Partial<DrillFormat> = {};
  readonly moves: DrillMove[] = [];
  readonly #tools = new Map<number, DrillTool>();
  #selected: number | undefined;
  /** What the comments say of the tools defined next. */
  #traits: Traits = {};
  #relative = false;
  #routing: "move" | "cut" | undefined;

  comment(text: string): void {
    const digits = /FORMAT\s*[=:]\s*\{?(\d)[:.](\d)/.exec(text);
    if (digits) this.format = { ...this.format, integers: Number(digits[1]), decimals: Number(digits[2]) };
    const kicad = /FORMAT=\{.*\/ (METRIC|INCH) \/ (SUPPRESS TRAILING|SUPPRESS LEADING|KEEP)?/.exec(text);
    if (kicad) this.#setUnit(kicad[1]);
    if (kicad?.[2]) this.format = { ...this.format, zeros: kicad[2] === "SUPPRESS TRAILING" ? "LZ" : "TZ" };
    const plating = /(?:TYPE=|FUNCTION,)(NON_?|MIXED)?PLAT/.exec(text);
    if (plating) this.#traits = { plated: plating[1] === "MIXED" ? undefined : !plating[1] };
    if (text.includes("APERFUNCTION")) this.#traits = { ...this.#traits, ...traitsOf(text) };
    const allegro = /HOLESIZE (\d+)\. = +([\d.]+) .*?(NON_)?(PLATED|OPTIONAL) (MILS|MM)/.exec(text);
    if (!allegro) return;
    const unit = allegro[5] === "MM" ? LENGTH_UNITS.mm : LENGTH_UNITS.mil;
    const plated = allegro[4] === "PLATED" ? !allegro[3] : undefined;
    this.#tools.set(Number(allegro[1]), { diameter: Number(allegro[2]), unit, traits: { plated } });
    // Allegro may select no tools: it starts with the first, and stops for each change.
    this.#selected ??= Number(allegro[1]);
  }

  command(line: string): void {
    const unit = /^(METRIC|INCH|M71|M72)/.exec(line);
    const tool = TOOL.exec(line);
    const motion = MOTION.exec(line);
    if (unit) this.#unitLine(unit[1], line);
    else if (tool) this.#toolLine(Number(tool[1]), /C([\d.]+)/.exec(tool[2])?.[1], tool[3]);
    else if (motion) this.#motion(motion);
    else if (/^(G9[01]|ICI(,ON|,OFF)?)$/.test(line)) this.#relative = !/G90|OFF/.test(line);
    else if (line === "M00" && this.#selected !== undefined) this.#selected++;
    else if (line === "G81") this.#routing = undefined;
    else if (/^M1[567]$/.test(line)) this.#routing &&= line === "M15" ? "cut" : "move";
    else if (!IGNORED.test(line) && !(this.moves.length === 0 && HEADER_WORD.test(line)))
      throw new InputError(`the drill command ${quoted(line)} is not supported`, REMEDY);
  }

  #setUnit(word: string): void {
    const unit = word === "METRIC" || word === "M71" ? LENGTH_UNITS.mm : LENGTH_UNITS.in;
    if ((this.format.unit ?? unit) !== unit) throw new InputError("the file states both inches and mm", REMEDY);
    this.format = { ...this.format, unit };
  }

  #unitLine(word: string, line: string): void {
    this.#setUnit(word);
    const zeros = /,(LZ|TZ)/.exec(line)?.[1] as DrillFormat["zeros"] | undefined;
    const digits = /,(0+)\.(0+)/.exec(line);
    if (zeros) this.format = { ...this.format, zeros };
    if (digits) this.format = { ...this.format, integers: digits[1].length, decimals: digits[2].length };
  }

  #toolLine(number: number, diameter: string | undefined, rest: string): void {
    if (diameter !== undefined) {
      this.#tools.set(number, {
        diameter: Number(diameter),
        traits: { ...this.#tools.get(number)?.traits, ...this.#traits },
      });
    }
    this.#selected = number;
    if (rest.startsWith("T")) throw new InputError("two tools are selected at once", REMEDY);
    if (rest) this.command(rest);
  }

  #motion([, mode, repeats, x, y, slot, slotX, slotY]: RegExpExecArray): void {
    if (mode) this.#routing = mode === "5" ? undefined : mode === "0" ? "move" : "cut";
    if (x === undefined && y === undefined) return;
    const tool = this.#tools.get(this.#selected ?? -1) ?? (this.#routing && { diameter: 0, traits: {} });
    if (!tool) {
      const problem = this.#selected ? `the tool T${this.#selected} has no diameter` : "no tool is selected";
      throw new InputError(problem, "Export the drill file again, with its tool list in the header.");
    }
    const count = Number(repeats ?? 1);
    if (this.moves.length + count > 5 * LIMITS.vias) {
      throw new InputError(`there are over ${5 * LIMITS.vias} drill moves`, "Export one board, not a panel.");
    }
    const action = slot ? "move" : (this.#routing ?? "drill");
    const relative = this.#relative || repeats !== undefined;
    for (let i = 0; i < count; i++) this.moves.push({ action, x, y, relative, tool });
    if (slot) this.moves.push({ action: "cut", x: slotX, y: slotY, relative, tool });
  }
}

/** Reads an Excellon file, as far as that can be done without its number format. Errors name the line. */
export function parseExcellon(text: string): DrillProgram {
  const reader = new Reader();
  const lines = text.trimEnd().toUpperCase().split("\n");
  for (const [index, line] of lines.entries()) {
    const [command, ...comment] = line.slice(0, 500).split(";");
    const compact = command.replace(/[\s*]/g, "");
    if (compact === "M30" || (compact === "M00" && index === lines.length - 1)) return reader;
    atLine(index + 1, () => {
      if (comment.length > 0) reader.comment(comment.join(";"));
      if (compact) reader.command(compact);
    });
  }
  const place = `line ${lines.length}`;
  throw new InputError("the file ends without M30, so it is truncated", "Copy or export it again.", { place });
}
