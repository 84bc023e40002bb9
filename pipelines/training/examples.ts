import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { type Design, loadDesigns, type Unit } from "../../datasets/design.js";
import type { LabelledCells } from "../../features/cell-labels.js";
import { cellTable } from "../../features/cell-table.js";
import type { BoardMethod } from "../../src/em/methods.js";
import { readScan } from "../../src/formats/scan/read.js";
import { blameFile, InputError } from "../../src/runtime/errors.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Analysis, createAnalyser } from "../diagnosis/analyser.js";
import { fieldOnCells, mapGrid, middleOf, viaColumns } from "../diagnosis/map-features.js";
import type { Findings } from "../diagnosis/verdict.js";

/** One labelled scan, analysed. The labels are joined here, after the analysis, which never sees them. */
export interface Example extends Findings {
  readonly design: string;
  readonly scans: string;
  readonly unit: Unit;
  /** In metres. */
  readonly height: number;
  readonly frequencies: readonly number[];
  readonly cells?: LabelledCells;
}

export interface ExampleOptions {
  readonly method?: BoardMethod;
  /** The via features that will be needed. */
  readonly features: readonly string[];
  /** How many units of each design get a cell table. */
  readonly cellUnits: number;
  /** The name of a unit that serves as each design's golden scan, and is then no example itself. */
  readonly golden?: string;
  readonly register?: boolean;
  /** Changes each scan before it is analysed, as a study of a harder set-up does. */
  readonly prepare?: (scan: Scan, design: Design, unit: Unit) => Scan;
  readonly onProgress?: (message: string) => void;
}

/** A design's folders of scans. `truth` holds reference fields and no units. */
function scanSetsOf(folder: string): string[] {
  if (!existsSync(join(folder, "board.json"))) return [];
  const entries = readdirSync(folder, { withFileTypes: true });
  return entries
    .filter((entry) => !entry.isFile() && !/^(truth$|\.)/.test(entry.name))
    .map(({ name }) => name)
    .sort();
}

function cellsOf(analysis: Analysis, { name, labels }: Design, { defects }: Unit): LabelledCells {
  const { board, face } = analysis;
  const grid = mapGrid(analysis);
  const table = cellTable(board, face, grid, [fieldOnCells(analysis, middleOf(analysis), [grid])]);
  return { design: name, board, face, grid, table, regions: labels.regions, defects };
}

async function examplesOf(design: Design, scans: string, options: ExampleOptions): Promise<Example[]> {
  const { method, register, features, cellUnits, prepare = (scan): Scan => scan } = options;
  const golden = design.units.filter(({ name }) => name === options.golden);
  if (options.golden !== undefined && (golden.length === 0 || golden[0].defects.length > 0)) {
    throw new InputError(`there is no sound unit "${options.golden}"`, "Name one that every design has.", {
      file: design.folder,
    });
  }
  const references = await Promise.all(golden.map(({ scan }) => readScan(scan)));
  const analyser = await createAnalyser(design.board, { method, register, golden: references }).catch((error) => {
    throw blameFile(error, design.folder);
  });
  const examples: Example[] = [];
  for (const unit of design.units.filter((candidate) => !golden.includes(candidate))) {
    try {
      const analysis = analyser.analyse(prepare(await readScan(unit.scan), design, unit));
      const { board, sighting, inspection, doubts } = analysis;
      examples.push({
        design: design.name,
        scans,
        unit,
        board,
        doubts,
        leaks: inspection.leaks,
        columns: viaColumns(analysis, features),
        height: sighting.height,
        frequencies: sighting.maps.map(({ frequency }) => frequency),
        cells: examples.length < cellUnits ? cellsOf(analysis, design, unit) : undefined,
      });
    } catch (error) {
      throw blameFile(error, unit.scan);
    }
  }
  analyser.release();
  return examples;
}

/** Every design with each scan set that it has of those named, or with all that it has. No scan is read yet. */
export async function loadScanSets(folders: readonly string[], named?: readonly string[]): Promise<[Design, string][]> {
  const offered = folders.map(scanSetsOf);
  const sets = named ?? [...new Set(offered.flat())].sort();
  const unserved = folders.find((_, i) => !sets.some((scans) => offered[i].includes(scans)));
  // Loading it gives the reason.
  if (unserved !== undefined) await loadDesigns([unserved], sets[0]);
  // Folders of one name must stay apart, and the same, in every scan set.
  const names = new Map<string, string>();
  const loaded: [Design, string][] = [];
  for (const scans of sets) {
    const having = folders.filter((_, i) => offered[i].includes(scans));
    for (const design of await loadDesigns(having.length > 0 ? having : folders, scans)) {
      const name =
        names.get(design.folder) ?? ([...names.values()].includes(design.name) ? design.folder : design.name);
      names.set(design.folder, name);
      loaded.push([{ ...design, name }, scans]);
    }
  }
  return loaded;
}

export async function analyseExamples(sets: readonly [Design, string][], options: ExampleOptions): Promise<Example[]> {
  const examples: Example[] = [];
  for (const [i, [design, scans]] of sets.entries()) {
    options.onProgress?.(`[${i + 1}/${sets.length}] ${design.name}: ${design.units.length} ${scans} scans`);
    examples.push(...(await examplesOf(design, scans, options)));
  }
  return examples;
}
