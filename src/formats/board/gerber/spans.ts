import type { CadFile } from "../common/bundle.js";
import type { Span } from "../common/layout.js";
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
export function statedSpan(file: CadFile, layers: LayerFiles): Span | undefined {
  const [first, last] = endsOf(file, layers).sort((a, b) => a - b);
  return first >= 0 && first < last && last < layers.copper.length ? [first, last] : undefined;
}
