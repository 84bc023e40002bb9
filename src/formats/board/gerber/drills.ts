import type { Point } from "../../../board/board.js";
import { centreOf } from "../../../board/nearby.js";
import type { Bounds } from "../../../board/polygon.js";
import { option } from "../../../runtime/option-names.js";
import { inFile } from "../../errors.js";
import type { CadFile } from "../common/bundle.js";
import { type CadContext, type DrilledHole, FEWEST_IN_A_WALL, listed, type Span } from "../common/layout.js";
import { type Drilling, type DrillSource, fitDrills, Pads, parseDrillFormat, platedCentres } from "./drill-fit.js";
import { parseExcellon, traitsOf } from "./excellon.js";
import { imageIfReadable, imageOf } from "./image.js";
import type { LayerFiles } from "./layers.js";
import { baseName, extensionOf, fileFunction, layerNumber } from "./roles.js";

const END = String.raw`(top|front|bot|bottom|back|(?:in|inner|mid) \d+|(?:l |layer )?\d+)`;
/** As in "front-in1", "Top_to_Inner1", "L2-L3", "-1-2" and "drill_1_16". */
const NAMED_SPAN = new RegExp(String.raw`\b${END} (?:to )?${END}(?: [a-z]+)*$`);

/** The index of the layer that a drill file's name calls by these words. */
function indexOfEnd(words: string, { copper, wordsOf }: LayerFiles): number {
  const number = Number(/\d+/.exec(words)?.[0]);
  if (Number.isNaN(number)) return /top|front/.test(words) ? 0 : copper.length - 1;
  if (/^(in|mid)/.test(words)) return number;
  // Eagle numbers the layers of a four-layer board 1, 2, 15 and 16.
  const own = copper.findIndex((file) => file && layerNumber(wordsOf(file)) === number);
  return own >= 0 ? own : number === 16 && number > copper.length ? copper.length - 1 : number - 1;
}

function endsOf(file: CadFile, layers: LayerFiles): number[] {
  const { copper, pairs } = layers;
  const [, first, last, kind] = /^\w+,(\d+),(\d+),?(\w*)/.exec(fileFunction(file)) ?? [];
  if (first) return /pth/.test(kind) ? [0, copper.length - 1] : [Number(first) - 1, Number(last) - 1];
  const pair = pairs.find(({ drill }) => drill === baseName(file).toLowerCase() || drill === extensionOf(file));
  const ends = pair ? [pair.layers[0], pair.layers[pair.layers.length - 1]] : [];
  if (pair) return ends.map((end) => copper.findIndex((layer) => layer && extensionOf(layer) === end));
  // Numbers in the name of the only drill file are a date or a revision.
  const words =
    copper.length > 2 && layers.drills.length > 1 ? (NAMED_SPAN.exec(layers.wordsOf(file))?.slice(1) ?? []) : [];
  return words.map((end) => indexOfEnd(end, layers));
}

/** The layers between which a drill file's holes run, where its X2 function, Altium's layer pairs or its name say. */
function statedSpan(file: CadFile, layers: LayerFiles): Span | undefined {
  const [first, last] = endsOf(file, layers).sort((a, b) => a - b);
  return first >= 0 && first < last && last < layers.copper.length ? [first, last] : undefined;
}

/** Round flashes are holes. Whatever else a Gerber drill file draws is milled. */
function drawnDrilling(file: CadFile): Drilling {
  const { flashes, shapes } = imageOf(file);
  const functions = new Map<string, string>();
  let current = "";
  for (const [, attribute, code] of file.text.matchAll(/TA\.AperFunction,([^*]*)|\bTD[*.]|%ADD0*(\d+)/g)) {
    if (code) functions.set(code, current);
    else current = attribute ?? "";
  }
  const round = flashes.filter(({ diameter }) => diameter);
  const drilled = new Set(round.map(({ shape }) => shape));
  return {
    holes: round.map(({ at: [x, y], diameter = 0, aperture }) => ({
      x,
      y,
      diameter,
      ...traitsOf(functions.get(aperture) ?? ""),
    })),
    slots: shapes.filter((shape) => shape.dark && !drilled.has(shape)).flatMap(({ rings }) => rings.slice(0, 1)),
  };
}

/** Whether a drill file's attribute or name says that its holes are plated. */
function platingOf(file: CadFile): boolean | undefined {
  const label = /^(non)?plated/.exec(fileFunction(file))?.[0] ?? baseName(file).toLowerCase();
  if (/npth|(non|un)[ _-]?plated|[_-]np\.|back[ _-]?drill|-bd-/.test(label)) return false;
  return /(^|[^a-z])(pth|plated)/.test(label) ? true : undefined;
}

function sourceOf(file: CadFile, { unplatedDrills }: LayerFiles, format?: string): DrillSource {
  const [isUnplated, plating] = [unplatedDrills.includes(file), platingOf(file)];
  const plated = (stated?: boolean): boolean | undefined => !isUnplated && (stated ?? plating);
  if (file.kind === "gerber") {
    const { holes, slots } = drawnDrilling(file);
    return { holes: holes.map((hole) => ({ ...hole, plated: plated(hole.plated) })), slots };
  }
  const program = inFile(file.path, () => parseExcellon(file.text));
  return {
    format: { ...program.format, ...(format && parseDrillFormat(format)) },
    moves: program.moves.map(({ tool, ...move }) => ({
      ...move,
      tool: { ...tool, traits: { ...tool.traits, plated: plated(tool.traits.plated) } },
    })),
  };
}

function padsOn(files: readonly (CadFile | undefined)[]): Pads {
  return new Pads(files.flatMap((file) => imageIfReadable(file).flashes.map(({ at }) => at)));
}

/** Where nothing states a file's span, the outermost layers that have pads for its holes show it. */
function spanOfPads(centres: readonly Point[], layers: readonly Pads[]): Span | undefined {
  const padded = layers.map((pads) => pads.shareOf(centres) > 0.5);
  const [first, last] = [padded.indexOf(true), padded.lastIndexOf(true)];
  return first < last ? [first, last] : undefined;
}

/** Each file's span, given the centres of its plated holes. Only of several files may one be blind without saying so. */
function spansOf(layers: LayerFiles, centres: readonly Point[][]): (Span | undefined)[] {
  const stated = layers.drills.map((file) => statedSpan(file, layers));
  const drilling = centres.flatMap((holes, i) => (holes.length > 0 ? [i] : []));
  if (layers.copper.length === 2 || drilling.length < 2 || drilling.every((i) => stated[i])) return stated;
  const pads = layers.copper.map((file) => padsOn([file]));
  const shown = centres.map((holes) => spanOfPads(holes, pads));
  const flashesPads = shown.some((span) => span && span[1] - span[0] === pads.length - 1);
  return stated.map((span, i) => span ?? (flashesPads ? shown[i] : undefined));
}

/** Of a file whose holes miss the pads, on a board that has pads for the holes of another, or as many pads. */
function strayWarnings(
  { drills, copper }: LayerFiles,
  centres: readonly Point[][],
  spans: readonly (Span | undefined)[],
  pads: Pads,
): string[] {
  const shares = centres.map((holes) => pads.shareOf(holes));
  return drills.flatMap((file, i) => {
    if (spans[i] === undefined && copper.length > 2 && /^tx\d+$/.test(extensionOf(file))) {
      return [
        `The holes of ${listed([file])} are taken to run through the board. Altium's .LDP file would say which layers they join.`,
      ];
    }
    const isBuried = spans[i]?.every((end) => end > 0 && end < copper.length - 1);
    const expectsPads = shares.some((share) => share > 0.8) || pads.centres.length >= centres[i].length;
    if (isBuried || centres[i].length < FEWEST_IN_A_WALL || shares[i] > 0.2 || !expectsPads) return [];
    return [
      `The holes of ${listed([file])} lie on no pads. If the file is another board's, name the right ones with ${option("drills")}. ` +
        `If its holes are unplated, name it with ${option("unplatedDrills")}.`,
    ];
  });
}

/** Marks the vias that a capping layer flashes, or all if the job file says so and no file singles any out. */
function withCaps(holes: DrilledHole[], { cappings, job }: LayerFiles, { warn }: CadContext): DrilledHole[] {
  const caps = new Pads(cappings.flatMap((file) => imageOf(file).flashes.map(({ at }) => at)));
  const marked = holes.map((hole) => (caps.has(centreOf(hole)) ? { ...hole, capped: true } : hole));
  if (!job?.protections.includes("VII") || marked.some(({ capped }) => capped)) return marked;
  if (job.protections.length === 1) return holes.map((hole) => ({ ...hole, capped: true }));
  warn('The job file says that some vias are capped, but not which. Mark them "capped" in the board JSON.');
  return holes;
}

/** The holes and slots of a set's drill files. `extent` holds all that its layers draw. */
export function readDrills(layers: LayerFiles, extent: Bounds, context: CadContext): Drilling {
  const [{ drills, copper }, { drillFormat }] = [layers, context.options];
  const pads = padsOn([copper[0], copper.at(-1)]);
  const sources = drills.map((file) => sourceOf(file, layers, drillFormat));
  const { drillings, warnings } = fitDrills(sources, { extent, pads }, drillFormat !== undefined);
  const centres = drillings.map((drilling) => platedCentres([drilling]));
  const spans = spansOf(layers, centres);
  // EasyEDA lists the vias again in a file of their own, so whatever is only in another file belongs to a footprint.
  const listsVias = drills.map(({ name }) => /through_via\./i.test(name));
  const drilled = drillings.flatMap(({ holes }, i) => {
    const inFootprint = listsVias.includes(true) && /pth_through\./i.test(drills[i].name);
    return holes.map((hole) => ({ ...hole, span: spans[i], ...(inFootprint && { inFootprint }) }));
  });
  const unsized = drills.filter(
    (_, i) => "moves" in sources[i] && sources[i].moves.some(({ tool }) => tool.diameter === 0),
  );
  context.warn(...warnings, ...strayWarnings(layers, centres, spans, pads));
  context.warn(unsized.length > 0 && `Left out what tools of no stated size make in ${listed(unsized)}.`);
  return { holes: withCaps(drilled, layers, context), slots: drillings.flatMap(({ slots }) => slots) };
}
