import type { Point } from "../../../board/board.js";
import { inFile, unlessRefused } from "../../errors.js";
import type { CadFile } from "../common/bundle.js";
import { type GerberImage, plotGerber } from "./image.js";

const BLANK: GerberImage = { shapes: [], paths: [], flashes: [] };

/** The Gerber files of a set, each plotted once. A layer that has no file is blank. */
export class Plots {
  readonly #images = new Map<CadFile, GerberImage>();

  image(file: CadFile | undefined): GerberImage {
    if (!file) return BLANK;
    const image = this.#images.get(file) ?? inFile(file.path, () => plotGerber(file.text));
    this.#images.set(file, image);
    return image;
  }

  /** For a layer that is only searched, as a mechanical one is for the outline. It is blank if it cannot be read. */
  imageIfReadable(file: CadFile | undefined): GerberImage {
    return unlessRefused(() => this.image(file)) ?? BLANK;
  }

  padsOn(file: CadFile | undefined): Point[] {
    return this.imageIfReadable(file).flashes.map(({ at }) => at);
  }
}
