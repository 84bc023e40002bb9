import type { Point, Polygon } from "../../../board/board.js";
import { dark, type Shape } from "../../../board/flatten.js";
import { type Bounds, bounds } from "../../../board/polygon.js";
import { rectangle } from "../../../board/shapes.js";
import { InputError } from "../../../runtime/errors.js";
import type { CadFile } from "../common/bundle.js";
import { type BoardSource, counted, type DrilledHole, type Layout } from "../common/layout.js";
import type { BoardReadOptions } from "../common/options.js";
import { BOARD_LIMITS, inFile } from "../common/schema.js";
import { type DrillEvidence, parseDrillFormat, runDrill, settleFormats, slotOutlines } from "./drill-format.js";
import { parseExcellon } from "./excellon.js";
import { type GerberImage, plotGerber } from "./image.js";
import { jobSubstrate } from "./job.js";
import { assignLayers, baseName, fileFunction, type LayerFiles } from "./layers.js";

function plot(file: CadFile): GerberImage {
  return inFile(file.path, () => plotGerber(file.text));
}

const BLANK: GerberImage = { shapes: [], paths: [], flashes: [] };

/** A mechanical layer is only searched for the outline, and having none is warned of, so a fault in it is no matter. */
function plotIfReadable(file: CadFile): GerberImage {
  try {
    return plot(file);
  } catch (error) {
    if (error instanceof InputError) return BLANK;
    throw error;
  }
}

function copperImage(file: CadFile | undefined): GerberImage {
  if (!file) return BLANK;
  const image = plot(file);
  if (image.shapes.length > 0) return image;
  throw new InputError("the copper layer draws nothing", "Export the Gerber files again.", { file: file.path });
}

/** A negative layer draws where copper is absent. */
function copperShapes(file: CadFile | undefined, { shapes }: GerberImage): Shape[] {
  if (!file || !/IPNEG\*|TF\.FilePolarity,Negative/.test(file.text)) return shapes;
  const everywhere = rectangle([0, 0], 2 * BOARD_LIMITS.coordinate, 2 * BOARD_LIMITS.coordinate);
  return [dark(everywhere), ...shapes.map((shape) => ({ ...shape, dark: !shape.dark }))];
}

/** Where the lines and pads of some layers lie, with a margin for holes on the very edge. */
function extentOf(images: readonly GerberImage[]): Bounds {
  const { min, max } = bounds(
    images.flatMap(({ paths, flashes }) => [...paths.flat(), ...flashes.map(({ at }) => at)]),
  );
  return { min: [min[0] - 0.001, min[1] - 0.001], max: [max[0] + 0.001, max[1] + 0.001] };
}

/** Whether a drill file's name or attribute says that its holes are plated. */
function platingOf(file: CadFile): boolean | undefined {
  const label = fileFunction(file) || baseName(file).toLowerCase();
  if (/npth|(non|un)[ _-]?plated|[_-]np\./.test(label)) return false;
  return /(^|[^a-z])(pth|plated)/.test(label) ? true : undefined;
}

/** How many of the two outer layers the holes of a drill file reach, where its attribute or name says. */
function facesReached(file: CadFile, copperLayers: number): number {
  const span = /^\w+,(\d+),(\d+),(blind|buried)/.exec(fileFunction(file));
  if (span) return span[3] === "blind" ? 1 : Number(span[1] === "1") + Number(Number(span[2]) === copperLayers);
  const pair = /-(front|in\d+)-(back|in\d+)\.drl$/i.exec(file.name);
  return pair ? pair.slice(1).filter((layer) => !/^in/i.test(layer)).length : 2;
}

function readDrills(
  layers: LayerFiles,
  evidence: DrillEvidence,
  { drillFormat }: BoardReadOptions,
): { holes: DrilledHole[]; slots: Polygon[]; warnings: string[] } {
  const reached = (file: CadFile): number => facesReached(file, layers.inner.length + 2);
  const files = layers.drills.filter((file) => reached(file) > 0);
  const excellon = files.filter(({ kind }) => kind !== "gerber");
  const programs = excellon.map((file) => {
    const { format, moves } = inFile(file.path, () => parseExcellon(file.text));
    return { moves, format: { ...format, ...(drillFormat && parseDrillFormat(drillFormat)) } };
  });
  const { formats, warnings } = settleFormats(programs, evidence);
  const drillings = programs.map((program, i) => runDrill(program, formats[i]));
  const holes = files.flatMap((file) => {
    const drilled: DrilledHole[] =
      drillings[excellon.indexOf(file)]?.holes ??
      plot(file).flashes.flatMap(({ at: [x, y], diameter }) => (diameter ? [{ x, y, diameter }] : []));
    const [plated, blind] = [platingOf(file), reached(file) === 1];
    return drilled.map((hole) => ({
      ...hole,
      blind,
      plated: layers.unplatedDrills.includes(file) ? false : (hole.plated ?? plated),
    }));
  });
  const buried = layers.drills.length - files.length;
  if (buried > 0) warnings.push(`Left out ${counted(buried, "drill file")} of buried vias, which reach neither face.`);
  return { holes, slots: drillings.flatMap(slotOutlines), warnings };
}

function sourcesOf({ top, bottom, drills }: LayerFiles, job: CadFile | undefined): BoardSource[] {
  const roles = [
    ["top copper", top],
    ["bottom copper", bottom],
    ["stack-up", job],
  ] as const;
  return [...roles, ...drills.map((file) => ["drills", file] as const)].flatMap(([role, file]): BoardSource[] =>
    file ? [[role, file.name]] : [],
  );
}

/** Reads a set of Gerber and drill files. */
export function gerberLayout(files: readonly CadFile[], name: string, options: BoardReadOptions): Layout {
  const layers = assignLayers(files, options);
  if (layers.drills.length === 0) {
    throw new InputError("there is no drill file, so the vias are unknown", "Export one and put it with the Gerbers.");
  }
  const [top, bottom] = [copperImage(layers.top), copperImage(layers.bottom)];
  const edges = layers.outlines.map(({ file, certain }) => (certain ? plot(file) : plotIfReadable(file)));
  const pads = [...top.flashes, ...bottom.flashes].map(({ at }): Point => at);
  const drilled = readDrills(
    layers,
    { extent: extentOf([top, bottom, ...edges.filter((_, i) => layers.outlines[i].certain)]), pads },
    options,
  );
  // The job file describes the whole stack, which is not the substrate once an inner layer stands for a face.
  const outer = [layers.top, layers.bottom].every((file) => !file || !/,inr/.test(fileFunction(file)));
  const job = files.find(({ kind }) => outer && kind === "job");
  const stack = job ? jobSubstrate(job) : { substrate: {}, warnings: [] };
  return {
    name,
    copper: { top: copperShapes(layers.top, top), bottom: copperShapes(layers.bottom, bottom) },
    innerLayers: layers.inner.map((file) => file.name),
    outlines: layers.outlines.map(({ file, certain }, i) => ({ name: file.name, certain, paths: edges[i].paths })),
    holes: drilled.holes,
    slots: drilled.slots,
    substrate: stack.substrate,
    sources: sourcesOf(layers, job),
    warnings: [...drilled.warnings, ...(options.thicknessMm ? [] : stack.warnings)],
  };
}
