import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { type Design, loadDesigns, type Unit } from "../../datasets/design.js";
import type { LabelledCells } from "../../features/cell-labels.js";
import { cellTable } from "../../features/cell-table.js";
import type { DiagnosisModel } from "../../models/model-file.js";
import type { FitQuality } from "../../src/diagnosis/goodness-of-fit.js";
import { readScan } from "../../src/formats/scan/read.js";
import { blameFile, InputError } from "../../src/runtime/errors.js";
import type { Scan } from "../../src/scan/scan.js";
import { type Analysis, type Context, createContext } from "../diagnosis/analysis.js";
import { comparedFindings, type Findings, findingsOf } from "../diagnosis/findings.js";
import { fieldOnCells, mapGrid, middleOf } from "../diagnosis/map-features.js";
import { LOT_SIZE } from "../diagnosis/options.js";
import { type Comparison, OtherBoards } from "../diagnosis/other-boards.js";

/** A design, with the units of one of its folders of scans, and that folder's name. */
export type ScanSet = readonly [design: Design, scans: string];

/** One labelled scan, analysed. The labels are joined here, after the analysis, which never sees them. */
export interface Example extends Findings {
  readonly design: string;
  readonly scans: string;
  readonly unit: Unit;
  /** In metres. */
  readonly height: number;
  readonly frequencies: readonly number[];
  readonly quality: FitQuality;
  readonly cells?: LabelledCells;
  /** If it was compared with other boards: its findings by itself, which training learns from too. */
  readonly alone?: Findings;
}

export interface UnitOptions
  extends Pick<DiagnosisModel, "priors" | "lot_priors">,
    Partial<Pick<DiagnosisModel, "method" | "bench" | "references" | "limits">> {
  /** The name of a unit that serves as each design's golden scan, and is then no example itself. */
  readonly golden?: string;
  readonly register?: boolean;
  /** Whether to leave the other units of a set out of each one's analysis. */
  readonly alone?: boolean;
  /** Changes each scan before it is analysed, as a study of a harder set-up does. */
  readonly prepare?: (scan: Scan, design: Design, unit: Unit) => Scan;
}

export interface ExampleOptions extends UnitOptions {
  /** The via features that will be needed. */
  readonly features: readonly string[];
  /** How many units of each design get a cell table. */
  readonly cellUnits: number;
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
  const { board, face } = analysis.fit.placed;
  const grid = mapGrid(analysis);
  const table = cellTable(board, face, grid, [fieldOnCells(analysis, middleOf(analysis).field, [grid])]);
  return { design: name, board, face, grid, table, regions: labels.regions, defects };
}

/** One unit by itself, and against the other boards of its set if they suit it. */
export interface AnalysedUnit {
  readonly analysis: Analysis;
  readonly comparison?: Comparison;
  readonly context: Context;
  readonly unit: Unit;
}

/** Analyses each unit as `diagnose` would in a batch, and hands it to `use` while its factorisations are still in memory. */
export async function analyseUnits(
  [design]: ScanSet,
  options: UnitOptions,
  use: (analysed: AnalysedUnit) => void,
): Promise<void> {
  const { method, register, prepare = (scan): Scan => scan } = options;
  const golden = design.units.filter(({ name }) => name === options.golden);
  if (options.golden !== undefined && (golden.length === 0 || golden[0].defects.length > 0)) {
    throw new InputError(`there is no sound unit "${options.golden}"`, "Name one that every design has.", {
      file: design.folder,
    });
  }
  const units = design.units.filter((candidate) => !golden.includes(candidate));
  const read = async (unit: Unit): Promise<Scan> => prepare(await readScan(unit.scan), design, unit);
  let file = design.folder;
  try {
    const context = await createContext(design.board, options, { method, register });
    const goldenScans = await Promise.all(golden.map(({ scan }) => readScan(scan)));
    const others = new OtherBoards(goldenScans, context, options.lot_priors);
    if (!options.alone) others.learn(await Promise.all(units.slice(0, LOT_SIZE.most).map(read)));
    for (const unit of units) {
      file = unit.scan;
      const analysis = others.analysisOf(await read(unit));
      use({ analysis, comparison: others.compare(analysis), context, unit });
    }
    context.fitter.release();
  } catch (error) {
    throw blameFile(error, file);
  }
}

/** Every design with each scan set that it has of those named, or with all that it has. No scan is read yet. */
export async function loadScanSets(folders: readonly string[], named?: readonly string[]): Promise<ScanSet[]> {
  const offered = folders.map(scanSetsOf);
  const sets = named ?? [...new Set(offered.flat())].sort();
  const unserved = folders.find((_, i) => !sets.some((scans) => offered[i].includes(scans)));
  // Loading it gives the reason.
  if (unserved !== undefined) await loadDesigns([unserved], sets[0]);
  // Folders of one name must stay apart, and the same, in every scan set.
  const names = new Map<string, string>();
  const loaded: ScanSet[] = [];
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

export async function analyseExamples(sets: readonly ScanSet[], options: ExampleOptions): Promise<Example[]> {
  const examples: Example[] = [];
  for (const [i, [design, scans]] of sets.entries()) {
    options.onProgress?.(`[${i + 1}/${sets.length}] ${design.name}: ${design.units.length} ${scans} scans`);
    const first = examples.length;
    await analyseUnits([design, scans], options, ({ analysis, comparison, context, unit }) => {
      const alone = findingsOf(analysis, context, options.features);
      examples.push({
        ...(comparison ? comparedFindings(alone, comparison) : alone),
        alone: comparison && alone,
        design: design.name,
        scans,
        unit,
        height: analysis.fit.placed.height,
        frequencies: analysis.fields.map(({ frequency }) => frequency),
        quality: analysis.quality,
        cells: examples.length - first < options.cellUnits ? cellsOf(analysis, design, unit) : undefined,
      });
    });
  }
  return examples;
}
