import { greatest, least, sort } from "d3-array";
import { FACES, type Face } from "../../../board/board.js";
import { InputError } from "../../../runtime/errors.js";
import { option, optionName } from "../../../runtime/option-names.js";
import { counted, quoted } from "../../../runtime/words.js";
import type { CadFile } from "../common/bundle.js";
import { type CadContext, listed } from "../common/layout.js";
import { type Job, readJob } from "./job.js";
import {
  drawsOnlyLines,
  extensionOf,
  fileFunction,
  headerOf,
  layerNumber,
  ownWords,
  RANKS,
  type RankedRole,
  type Role,
  roleOf,
} from "./roles.js";

/** One line of Altium's .LDP file, in lower case. */
interface LayerPair {
  /** The drill file's name or, from old versions, its extension. */
  readonly drill: string;
  /** The extensions of the copper layers that it runs through, from the top down. */
  readonly layers: readonly string[];
}

function layerPairs({ text }: CadFile): LayerPair[] {
  const lines = text
    .toLowerCase()
    .matchAll(/drillfile=(?:[^|\n]*[\\/])?([^|\n]*)\|(?:drilllayers|layerpairs)=([\w, ]+)/g);
  return [...lines].map(([, drill, layers]) => ({ drill: drill.trim(), layers: layers.trim().split(/[, ]+/) }));
}

/** The files of one board's fabrication set, by what they hold. */
export interface LayerFiles {
  /** From the top down, with a gap for each layer that has no file. */
  readonly copper: readonly (CadFile | undefined)[];
  readonly named: Readonly<Partial<Record<Face, number>>>;
  /** The likeliest first. */
  readonly outlines: readonly { readonly file: CadFile; readonly certain: boolean; readonly warning?: string }[];
  readonly drills: readonly CadFile[];
  readonly unplatedDrills: readonly CadFile[];
  /** These flash the vias that are capped. */
  readonly cappings: readonly CadFile[];
  readonly job?: Job;
  readonly pairs: readonly LayerPair[];
  /** The words of a file's name, less the project's. */
  readonly wordsOf: (file: CadFile) => string;
}

interface Layer extends Partial<RankedRole> {
  readonly file: CadFile;
  readonly words: string;
  /** Its X2 file function. */
  readonly stated: string;
}

/** Of copper. A greater number in an attribute is a mistake. */
const MOST_LAYERS = 64;

function named(files: readonly CadFile[], name: string, key: string): CadFile {
  const wanted = `/${name.replaceAll("\\", "/").toLowerCase()}`;
  const exact = files.filter((file) => `/${file.name.toLowerCase()}` === wanted);
  const near = files.filter((file) => {
    const own = `/${file.name.toLowerCase()}`;
    return own.endsWith(wanted) || wanted.endsWith(own);
  });
  const matches = exact.length > 0 ? exact : near;
  if (matches.length === 1) return matches[0];
  const problem = `${matches.length === 0 ? "no file of that kind is" : "several files are"} named ${quoted(name)}`;
  throw new InputError(problem, `Name one of ${listed(matches.length > 0 ? matches : files)}.`, {
    place: optionName(key),
  });
}

function layersOf(files: readonly CadFile[], job?: Job): Layer[] {
  const gerbers = files.filter(({ kind }) => kind === "gerber");
  const wordsOf = ownWords(gerbers);
  return gerbers.map((file) => {
    const [words, stated] = [wordsOf(file), fileFunction(file) || (job?.functionOf(file) ?? "")];
    return { file, words, stated, ...roleOf(file, words, stated) };
  });
}

/** The layers that have a role most surely. */
function surest(layers: readonly Layer[], role: Role): Layer[] {
  const all = layers.filter((layer) => layer.role === role);
  const best = least(all, ({ rank }) => rank);
  return all.filter(({ rank }) => rank === best?.rank);
}

/** Several top layers mean several boards. Each file belongs to the one whose path begins most like its own. */
function filesOfBoard(files: readonly CadFile[], given: CadFile | undefined): readonly CadFile[] {
  const layers = layersOf(files);
  const [first, ...rivals] = surest(layers, "top");
  const loosest = Math.max(first?.rank ?? 0, RANKS.extension);
  const tops = layers.flatMap(({ role, rank = Infinity, file }) => (role === "top" && rank <= loosest ? [file] : []));
  const anchor = given ?? (rivals.length === 0 ? first?.file : undefined);
  if (!anchor || tops.length < 2) return files;
  const likeness = (a: CadFile, b: CadFile): number =>
    [...`${a.name.toLowerCase()}\0`].findIndex((letter, i) => letter !== b.name[i]?.toLowerCase());
  const own = greatest(tops, (top) => likeness(top, anchor)) ?? anchor;
  return files.filter((file) =>
    tops.every((top) => top === own || (file !== top && likeness(top, file) <= likeness(own, file))),
  );
}

function outerLayer(layers: readonly Layer[], face: Face): Layer | undefined {
  const matches = surest(layers, face);
  if (matches.length > 1) {
    const problem = `several files could be the ${face} copper: ${listed(matches.map(({ file }) => file))}`;
    throw new InputError(problem, `Name one with ${option(face)}.`);
  }
  // Where layers are only numbered, the first is the top, and the last is the bottom of an even number.
  const numbered = sort(
    layers.filter(({ role, stated, words }) => role === "inner" && !stated && layerNumber(words) !== undefined),
    ({ words }) => layerNumber(words),
  );
  const [first, last] = [numbered[0], numbered.at(-1)].map((layer) => layerNumber(layer?.words ?? "") ?? NaN);
  if (face === "top") return matches[0] ?? (first <= 1 ? numbered[0] : undefined);
  return matches[0] ?? (last > 0 && (last + Number(first === 0)) % 2 === 0 ? numbered.at(-1) : undefined);
}

/** A face may be bare only if no file is left that could hold its copper. */
function refuseUnrecognised(layers: readonly Layer[], top?: Layer, bottom?: Layer): void {
  const unknown = layers.filter((layer) => !layer.role && layer !== top && layer !== bottom);
  if ((top && bottom) || ((top || bottom) && unknown.length === 0)) return;
  const faces = [...(top ? [] : ["top"]), ...(bottom ? [] : ["bottom"])];
  const files = (unknown.length > 0 ? unknown : layers).map(({ file }) => file);
  throw new InputError(
    `no file is recognised as the ${faces.join(" or ")} copper`,
    `Give ${faces.map((face) => option(face)).join(" and ")} one of ${listed(files)}.`,
  );
}

/** A copper layer's number from the top, which is 1, in its X2 function; 0 if there is none. */
function levelOf(layer: Layer | undefined): number {
  const level = Number(/^copper,l(\d+)/.exec(layer?.stated ?? "")?.[1] ?? 0);
  return level <= MOST_LAYERS ? level : 0;
}

/** The inner layers by their X2 levels, which show a missing file too, or else by the first order that tells them apart. */
function innerFiles(
  inner: readonly Layer[],
  bottom: Layer | undefined,
  pairs: readonly LayerPair[],
): { files: (CadFile | undefined)[]; warnings: string[] } {
  const isComplete = (places: readonly number[]): boolean =>
    new Set(places.filter((place) => place > 0)).size === inner.length;
  const levels = inner.map((layer) => levelOf(layer) - 1);
  if (isComplete(levels)) {
    const length = Math.max(0, ...levels, levelOf(bottom) - 2);
    return { files: Array.from({ length }, (_, i) => inner[levels.indexOf(i + 1)]?.file), warnings: [] };
  }
  const through = greatest(pairs, ({ layers }) => layers.length)?.layers ?? [];
  const orders = [
    inner.map(({ file }) => Number(/Layer_Physical_Order=(\d+)/.exec(headerOf(file))?.[1])),
    inner.map(({ file }) => through.indexOf(extensionOf(file)) + 1),
    inner.map(({ words }) => Number(/(\d+)\D*$/.exec(words)?.[1] ?? 0) + 1),
  ];
  const order = orders.find(isComplete);
  const files = sort(inner.keys(), (i) => (order ?? orders[2])[i]).map((i) => inner[i].file);
  const warning = `The files do not give the order of the inner layers. From the top down, it is taken as ${listed(files)}.`;
  return { files, warnings: order ? [] : [warning] };
}

function copperStack(
  layers: readonly Layer[],
  given: Partial<Record<Face, CadFile>>,
  pairs: readonly LayerPair[],
): Pick<LayerFiles, "copper" | "named"> & { warnings: string[] } {
  const [upper, lower] = FACES.map((face) => layers.find(({ file }) => file === given[face]));
  const outer = (face: Face, own?: Layer, opposite?: Layer): Layer | undefined => {
    if (own && own.role !== "inner") return own;
    return outerLayer(
      layers.filter((layer) => layer !== opposite || layer.role === "inner"),
      face,
    );
  };
  const [top, bottom] = [outer("top", upper, lower), outer("bottom", lower, upper)];

  refuseUnrecognised(layers, upper ?? top, lower ?? bottom);
  const inner = layers.filter((layer) => layer.role === "inner" && layer !== top && layer !== bottom);
  const { files, warnings } = innerFiles(inner, bottom, pairs);
  const copper = [top?.file, ...files, bottom?.file];
  const [first, last] = [given.top, given.bottom].map((file) => file && copper.indexOf(file));
  if ((first ?? 0) === (last ?? copper.length - 1) || (given.top && given.top === given.bottom)) {
    const problem = `${listed([given.top ?? given.bottom ?? {}])} is both the top and the bottom copper`;
    throw new InputError(problem, `Give ${option("top")} and ${option("bottom")}.`);
  }
  return { copper, named: { top: first, bottom: last }, warnings };
}

/** The layers that are named as outlines, and after them any drawing that nothing names. */
function outlinesAmong(named: readonly Layer[], drawings: readonly Layer[]): LayerFiles["outlines"] {
  return [
    ...sort(named, ({ rank }) => rank).map(({ file, rank }) => ({
      file,
      // Altium's keep-out layer holds other figures too.
      certain: rank !== RANKS.loose && (rank !== RANKS.extension || extensionOf(file) !== "gko"),
    })),
    ...drawings.map(({ file }) => ({
      file,
      certain: false,
      warning: `No file is named as the outline, so it is the figure round the holes in ${listed([file])}. ${option("outline")} names another.`,
    })),
  ];
}

/** Gives each file its role, and leaves out those of other boards. */
export function assignLayers(all: readonly CadFile[], { options, warn }: CadContext): LayerFiles {
  const gerbers = all.filter(({ kind }) => kind === "gerber");
  const [top, bottom, outline] = (["top", "bottom", "outline"] as const).map((key) =>
    options[key] === undefined ? undefined : named(gerbers, options[key], key),
  );
  const drills = options.drills?.map((name) => named(all, name, "drills"));
  const unplatedDrills = options.unplatedDrills?.map((name) => named(all, name, "unplatedDrills")) ?? [];
  const chosen = [top, bottom, outline, ...(drills ?? []), ...unplatedDrills];
  const own = new Set(filesOfBoard(all, top ?? bottom));
  const files = all.filter((file) => own.has(file) || chosen.includes(file));
  const jobFile = files.find(({ kind }) => kind === "job");
  const job = jobFile && readJob(jobFile);
  const pairs = files.filter(({ kind }) => kind === "pairs").flatMap(layerPairs);
  const layers = layersOf(files, job).filter(({ file }) => file !== outline || file === top || file === bottom);
  const { warnings, ...stack } = copperStack(layers, { top, bottom }, pairs);
  const having = (role: Role): Layer[] =>
    layers.filter((layer) => layer.role === role && !stack.copper.includes(layer.file));
  const excellon = files.filter(({ kind }) => kind === "excellon");
  const found =
    excellon.length > 0 ? excellon : layers.flatMap(({ file, stated }) => (/^(non)?plated/.test(stated) ? [file] : []));
  const empty = files.filter(({ kind }) => kind === "empty");
  const drawings = layers.filter(({ role, file }) => !role && !stack.copper.includes(file) && drawsOnlyLines(file));
  const numbered = drawings.filter(({ words }) => layerNumber(words) !== undefined).map(({ file }) => file);
  const foreign = all.filter((file) => !files.includes(file));
  warn(
    foreign.length > 0 && `Left out ${counted(foreign.length, "file")} of another board: ${listed(foreign, 4)}.`,
    empty.length > 0 && `Left out ${counted(empty.length, "empty file")}: ${listed(empty, 4)}. Check the export.`,
    numbered.length > 0 && `Numbered layers that draw only lines are not taken for copper: ${listed(numbered, 4)}.`,
    ...warnings,
  );
  return {
    ...stack,
    outlines: outline ? [{ file: outline, certain: true }] : outlinesAmong(having("outline"), drawings),
    drills: [...new Set([...(drills ?? found), ...unplatedDrills])],
    unplatedDrills,
    cappings: having("capping").map(({ file }) => file),
    job,
    pairs,
    wordsOf: ownWords(layers.map(({ file }) => file)),
  };
}
