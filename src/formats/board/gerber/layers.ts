import { InputError } from "../../../runtime/errors.js";
import { quoted } from "../../text.js";
import type { CadFile } from "../common/bundle.js";
import type { BoardReadOptions } from "../common/options.js";

type Role = "top" | "bottom" | "inner" | "outline";

/** The files of a fabrication set, by what they hold. */
export interface LayerFiles {
  readonly top?: CadFile;
  readonly bottom?: CadFile;
  readonly inner: readonly CadFile[];
  /** The likeliest first. */
  readonly outlines: readonly { readonly file: CadFile; readonly certain: boolean }[];
  readonly drills: readonly CadFile[];
  readonly unplatedDrills: readonly CadFile[];
}

/** X2 file functions. */
const FUNCTIONS: Record<Role, RegExp> = {
  top: /^copper,l\d+,top/,
  bottom: /^copper,l\d+,bot/,
  inner: /^copper,l\d+,inr/,
  outline: /^profile/,
};

/** Lower-case names, the surest first: what CAD programs write, then what people choose. */
const NAMES: Record<Role, readonly RegExp[]> = {
  top: [
    /\.(gtl|cmp|top)$|(^|[^a-z])f[._]cu[._]|(copper_?(signal_)?|etchlayer\d+)top|top[ _-]?(layer|copper)\./,
    /(^|[^a-z])(top|front|component|(l|layer|lyr|art)[ _]?0*1)([ _-]?(cu|cop|copper|layer|side))?\.(gbr|grb|ger|gbx|gdo|art|pho|gerber)$/,
  ],
  bottom: [
    /\.(gbl|sol|bot)$|(^|[^a-z])b[._]cu[._]|(copper_?(signal_)?|etchlayer\d+)bot|bot(tom)?[ _-]?(layer|copper)\./,
    /(^|[^a-z])(bot|bottom|back)([ _-]?(cu|cop|copper|layer|side))?\.(gbr|grb|ger|gbx|gdo|art|pho|gerber)$/,
  ],
  inner: [/\.(g\d+l?|gl\d+|gp\d+|ly\d+|in\d+)$|in\d+[._]cu|inner|copper_?(signal_|plane_|l)\d/],
  outline: [
    /edge[._ ]?cuts|outline|profile|contour|\.(gko|dim|oln|bor)$/,
    /\.(gm\d*|gml|mil)$|mechanical|border|keep-?out/,
  ],
};
/** Layers that are named after a side but hold no copper. */
const NOT_COPPER =
  /mask|silk|paste|legend|overlay|assy|assembl|stencil|resist|courtyard|(^|[^a-z])(pads?|sm|ss|fab)[ _-]/;

export function baseName({ name }: CadFile): string {
  return name.slice(name.lastIndexOf("/") + 1);
}

/** The X2 file function in lower case, which may stand in a comment; empty if there is none, or one that says nothing of the outline. */
export function fileFunction({ text }: CadFile): string {
  const stated = /TF\.FileFunction,([^*\r\n]*)/.exec(text.slice(0, 8192))?.[1].toLowerCase() ?? "";
  return /^(other|keep-out)/.test(stated) ? "" : stated;
}

/** 0 by attribute, then by ever looser names; Infinity if the file does not have the role. */
function rankOf(file: CadFile, role: Role): number {
  const stated = fileFunction(file);
  if (stated) return FUNCTIONS[role].test(stated) ? 0 : Infinity;
  const name = baseName(file).toLowerCase();
  const index = NAMES[role].findIndex((pattern) => pattern.test(name));
  const sure = /\.(gtl|gbl)$|[fb][._]cu[._]/.test(name);
  if (role === "outline" ? sure || /\.g[tb][spo]$/.test(name) : !sure && NOT_COPPER.test(name)) return Infinity;
  return index < 0 ? Infinity : index + 1;
}

function listed(files: readonly CadFile[]): string {
  const names = files.slice(0, 12).map(({ name }) => quoted(name.slice(-40)));
  return files.length > 12 ? `${names.join(", ")} and more` : names.join(", ");
}

function named(files: readonly CadFile[], name: string, flag: string): CadFile {
  const wanted = `/${name.replaceAll("\\", "/").toLowerCase()}`;
  const exact = files.filter((file) => `/${file.name.toLowerCase()}` === wanted);
  const near = files.filter((file) => {
    const own = `/${file.name.toLowerCase()}`;
    return own.endsWith(wanted) || wanted.endsWith(own);
  });
  const matches = exact.length > 0 ? exact : near;
  if (matches.length === 1) return matches[0];
  const problem = `${matches.length === 0 ? "no file of that kind is" : "several files are"} named ${quoted(name)}`;
  throw new InputError(problem, `Name one of ${listed(matches.length > 0 ? matches : files)}.`, { place: flag });
}

function copperFile(gerbers: readonly CadFile[], face: "top" | "bottom", name?: string): CadFile | undefined {
  const flag = `--${face}-copper`;
  if (name !== undefined) return named(gerbers, name, flag);
  const best = Math.min(...gerbers.map((file) => rankOf(file, face)));
  const matches = gerbers.filter((file) => best < Infinity && rankOf(file, face) === best);
  if (matches.length < 2) return matches[0];
  throw new InputError(`several files could be the ${face} copper: ${listed(matches)}`, `Name one with ${flag}.`);
}

/** A face may be bare only if no file is left that could hold its copper. */
function refuseUnrecognised(gerbers: readonly CadFile[], { top, bottom, inner, outlines }: LayerFiles): void {
  if (top && bottom) return;
  const known = [top, bottom, ...inner, ...outlines.map(({ file }) => file)];
  const unknown = gerbers.filter((file) => {
    const name = baseName(file).toLowerCase();
    return !known.includes(file) && !fileFunction(file) && !NOT_COPPER.test(name) && !/\.g[tb][spo]$/.test(name);
  });
  if ((top || bottom) && unknown.length === 0) return;
  const faces = [...(top ? [] : ["top"]), ...(bottom ? [] : ["bottom"])];
  throw new InputError(
    `no file is recognised as the ${faces.join(" or ")} copper`,
    `Give ${faces.map((face) => `--${face}-copper`).join(" and ")} one of ${listed(unknown.length > 0 ? unknown : gerbers)}.`,
  );
}

/** Gives each file its role: by the options, else by its X2 attribute, else by its name. */
export function assignLayers(files: readonly CadFile[], options: BoardReadOptions): LayerFiles {
  const gerbers = files.filter(({ kind }) => kind === "gerber");
  const [top, bottom] = [copperFile(gerbers, "top", options.top), copperFile(gerbers, "bottom", options.bottom)];
  if (top && top === bottom) {
    throw new InputError(
      `${listed([top])} is both the top and the bottom copper`,
      "Give --top-copper and --bottom-copper.",
    );
  }
  const others = gerbers.filter((file) => file !== top && file !== bottom);
  const outlines =
    options.outline === undefined
      ? others
          .filter((file) => rankOf(file, "outline") < Infinity)
          .sort((a, b) => rankOf(a, "outline") - rankOf(b, "outline"))
          .map((file) => ({ file, certain: rankOf(file, "outline") < 2 && !/\.gko$/i.test(file.name) }))
      : [{ file: named(gerbers, options.outline, "--outline"), certain: true }];
  const unplatedDrills = options.unplatedDrills?.map((name) => named(files, name, "--unplated-drill")) ?? [];
  const excellon = files.filter(({ kind }) => kind === "excellon");
  const found = excellon.length > 0 ? excellon : gerbers.filter((file) => /^(non)?plated/.test(fileFunction(file)));
  const drills = options.drills?.map((name) => named(files, name, "--drill")) ?? found;
  const layers = {
    top,
    bottom,
    inner: others.filter((file) => rankOf(file, "inner") < Infinity),
    outlines,
    drills: [...new Set([...drills, ...unplatedDrills])],
    unplatedDrills,
  };
  refuseUnrecognised(gerbers, layers);
  return layers;
}
