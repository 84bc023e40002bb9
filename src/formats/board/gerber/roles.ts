import type { CadFile } from "../common/bundle.js";

export type Role = "top" | "bottom" | "inner" | "outline" | "capping" | "other";

/** What a Gerber file holds, as far as its attributes, name and comments say. */
export interface RankedRole {
  readonly role: Role;
  /** The lower, the surer. */
  readonly rank: number;
}

export const RANKS = { attribute: 0, name: 1, extension: 2, title: 3, loose: 4 } as const;

const FUNCTIONS: readonly [RegExp, Role][] = [
  [/^copper,l\d+,top/, "top"],
  [/^copper,l\d+,bot/, "bottom"],
  [/^copper,l\d+,inr/, "inner"],
  [/^profile/, "outline"],
  [/^other,capping/, "capping"],
  [/^(?!other|keep-out)./, "other"],
];

/** Of Protel and Altium, EasyEDA, Eagle and OrCAD. */
const EXTENSIONS: readonly [RegExp, Role][] = [
  [/^(gtl|cmp|top)$/, "top"],
  [/^(gbl|sol|bot)$/, "bottom"],
  [/^(g\d+l?|(gl|gp|ly|l|in)\d+|gnd|pwr)$/, "inner"],
  [/^(gko|dim|oln|bor)$/, "outline"],
  [/^(g[tb][spoa]|gp[tb]|gcl|g[dg](\d+|[dl])|pl[cs]|st[cs]|cr[cs]|(sm|ss|sp|as)[tb]|[tb]s[mkp]|drd)$/, "other"],
];
const PLAIN_EXTENSION = /\.(gbr|grb|ger|gbx|gdo|art|pho|gerber|drl|xln|cnc|ncd|txt|tap|exc)$/i;

const TOP = /\b(top|front|component|primary)(layer|copper|side|cu)?\b|\bf cu\b/;
const BOTTOM = /\b(bot|bottom|btm|back|solder|secondary)(layer|copper|side|cu)?\b|\bb cu\b/;
const INNER =
  /inner|internal|\b(in|int|mid|midlayer|l|layer|etchlayer|lyr|art|pgp|copper|cu|sig|signal) \d|\b(plane|gnd|ground|pwr|power|vcc)\b/;
const OUTLINE = /edge ?cuts|outline|profile|contour|board (edge|shape)/;
const MECHANICAL = /mechanical|border|keep ?out|\b(board|dimensions?|milling)$/;
/** Layers that are named after a side but hold no copper. */
const NOT_COPPER =
  /mask|silk|paste|cream|legend|overlay|assy|assembl|stencil|resist|co?u?rty|drill|adhes|glue|tenting|plugging|filling|covering|\b(pads?|sm|smd|ss[tb]?|sp|fab|drl|dd|doc|map)\b/;
/** Layers that are numbered as copper is, but are for the designer's own drawings. */
const DRAWING = /\b(custom|user|document|drawing|comments?|notes?) ?layer\b/;
/** The words of a copper layer's name that say nothing against it. */
const COPPER_WORDS = /\b(copper|cu|cop|signal|sig|layer|lyr|l|side|etch|etchlayer|gerber|metal|\d+)\b/g;

export function baseName({ name }: CadFile): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

export function extensionOf(file: CadFile): string {
  return /\.(\w+)$/.exec(file.name)?.[1].toLowerCase() ?? "";
}

export function headerOf({ text }: CadFile): string {
  return text.slice(0, 8192);
}

/** The X2 file function in lower case, which may stand in a comment; empty if there is none. */
export function fileFunction(file: CadFile): string {
  return /TF[.,]FileFunction,([^*\r\n]*)/.exec(headerOf(file))?.[1].toLowerCase() ?? "";
}

/** "EtchLayer2Bottom" as "etch layer 2 bottom". */
function wordsOf(text: string): string[] {
  return (
    text
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z]+|\d+/g) ?? []
  );
}

/** Returns the words of a file's name, less the project's name: the words with which all of `files` begin. */
export function ownWords(files: readonly CadFile[]): (file: CadFile) => string {
  const all = (file: CadFile): string[] => wordsOf(baseName(file).replace(PLAIN_EXTENSION, ""));
  const [first = [], ...rest] = files.map(all);
  const differs = first.findIndex((word, i) => rest.some((words) => words[i] !== word));
  const project = first.slice(0, Math.max(0, differs));
  // In "layer 1" and "layer 2", the shared word belongs to the number.
  if (INNER.test(`${project.at(-1)} 1`)) project.pop();
  return (file) => {
    const words = all(file);
    return words.slice(project.every((word, i) => words[i] === word) ? project.length : 0).join(" ");
  };
}

function byWords(words: string, rank: number): RankedRole | undefined {
  if (/\bcapping\b/.test(words)) return { role: "capping", rank };
  if (/\b[fb] cu$/.test(words)) return { role: words.endsWith("f cu") ? "top" : "bottom", rank };
  if (OUTLINE.test(words) && !TOP.test(words) && !BOTTOM.test(words)) return { role: "outline", rank };
  // Alone, "solder" is the solder side. Beside a side, it is that side's mask.
  const isMask = /\bsolder\b/.test(words) && /\b(top|bot|bottom)\b/.test(words);
  if (isMask || NOT_COPPER.test(words) || DRAWING.test(words)) return { role: "other", rank };
  const side = words.split(/ (?!cu\b)/).findLast((word) => TOP.test(word) || BOTTOM.test(word));
  if (side === undefined) return INNER.test(words) ? { role: "inner", rank } : undefined;
  const isPlain = words.replace(side, "").replace(COPPER_WORDS, "").trim() === "";
  return { role: TOP.test(side) ? "top" : "bottom", rank: isPlain ? rank : RANKS.loose };
}

/** What Allegro, EasyEDA, Eagle and gEDA call a layer inside its file. */
function titleOf(file: CadFile): string {
  const title =
    /G04 Layer: +ETCH\/([^*]*)|%IN([^*]+)|G04 Title: [^,*]*,([^*]*)|G04 Layer: +([^*/]*(?:\/\w*OUTLINE)?)\*/;
  return wordsOf(title.exec(headerOf(file))?.slice(1).join(" ") ?? "").join(" ");
}

function byName(file: CadFile, words: string): RankedRole | undefined {
  const extension = extensionOf(file);
  const role = EXTENSIONS.find(([pattern]) => pattern.test(extension))?.[1];
  // An extension that is no maker's code may be a word of the name, as in "board.Outline".
  const isWord = !role && byWords(extension, RANKS.name);
  const stem = words.replace(new RegExp(` ?${wordsOf(extension).join(" ")}$`), "");
  const named = byWords(isWord ? words : stem, RANKS.name);
  const isOverruled = !/^g[tb]l$/.test(extension) && named?.role === "other" && role !== "outline";
  if (role && role !== named?.role && !isOverruled) return { role, rank: RANKS.extension };
  if (named?.role === "outline") return named;
  if (/^(gm\d*|gml|mil)$/.test(extension) || MECHANICAL.test(words)) return { role: "outline", rank: RANKS.loose };
  return named && role === named.role ? { role, rank: RANKS.name } : named;
}

/** Copper has pads, clearances or pours, which are flashed or filled. An outline or a drawing has lines alone. */
export function drawsOnlyLines({ text }: CadFile): boolean {
  return /D0?1\*/.test(text) && !/D0?3\*|G36\*/.test(text);
}

/** A Gerber file's role: by its X2 function, else by its name as far as its content agrees, else by the title inside it. */
export function roleOf(file: CadFile, words: string, stated: string): RankedRole | undefined {
  const role = FUNCTIONS.find(([pattern]) => pattern.test(stated))?.[1];
  if (role) return { role, rank: RANKS.attribute };
  const etched: RankedRole | undefined = /G04 Layer: +ETCH\//.test(headerOf(file))
    ? { role: "inner", rank: RANKS.title }
    : undefined;
  const [named, titled] = [byName(file, words), byWords(titleOf(file), RANKS.title) ?? etched];
  if (named?.role !== "inner" || named.rank !== RANKS.name) return named ?? titled;
  // A name such as "l4" may be that of an outer layer, or of one that is no copper at all.
  if (titled?.role === "top" || titled?.role === "bottom") return titled;
  const isOnlyNumbered = layerNumber(words) !== undefined && !/\b(copper|cu)\b/.test(words);
  if (!isOnlyNumbered || titled?.role === "inner") return named;
  return drawsOnlyLines(file) ? titled : named;
}

/** The number in a name such as "copper l 4" or "art 004", which counts the outer layers too. */
export function layerNumber(words: string): number | undefined {
  const number = /\b(?:l|layer|etchlayer|lyr|art|pgp|copper|cu) (\d+)/.exec(words)?.[1];
  return number === undefined || /inner|internal|\b(in|int|mid)\b/.test(words) ? undefined : Number(number);
}
