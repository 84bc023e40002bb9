import type { CadFile } from "../common/bundle.js";

/** One line of Altium's .LDP file, in lower case. */
export interface LayerPair {
  /** The drill file's name or, from old versions, its extension. */
  readonly drill: string;
  /** The extensions of the copper layers that it runs through, from the top down. */
  readonly layers: readonly string[];
}

export function layerPairs({ text }: CadFile): LayerPair[] {
  const lines = text
    .toLowerCase()
    .matchAll(/drillfile=(?:[^|\n]*[\\/])?([^|\n]*)\|(?:drilllayers|layerpairs)=([\w, ]+)/g);
  return [...lines].map(([, drill, layers]) => ({ drill: drill.trim(), layers: layers.trim().split(/[, ]+/) }));
}
