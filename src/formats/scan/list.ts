import { basename, dirname, join } from "node:path";
import { InputError } from "../../runtime/errors.js";
import { unlessRefused } from "../errors.js";
import { readText } from "../files.js";
import { COMPONENT_IN_NAME, FIELD_IN_NAME } from "../samples/samples.js";
import {
  boxFaces,
  dataFileName,
  filesOfScan,
  folderEntries,
  isComponentFolder,
  isFolder,
  isPositionList,
  unitName,
} from "./folder.js";
import { namesPosition } from "./point-files.js";
import { hasPositionColumns } from "./table-content.js";
import { TOUCHSTONE_NAME } from "./touchstone.js";

/** A file that cannot be read is left for its reader to report. */
function textIfReadable(file: string): string {
  return unlessRefused(() => readText(file)) ?? "";
}

/** The data files that an IEC XML file names. */
function dataFilesOf(file: string): string[] {
  if (!/\.xml$/i.test(file)) return [];
  return [...textIfReadable(file).matchAll(/<Data_files>([^<]*)/gi)].map(([, name]) =>
    join(dirname(file), dataFileName(name)),
  );
}

/** Every file that reading a scan opens. */
export function scanFiles(path: string): string[] {
  const files = isFolder(path) ? filesOfScan(path) : [path];
  return [...new Set([...files, ...files.flatMap(dataFilesOf)])];
}

/** What `diagnose` writes, should its output folder be the scans' own. */
function isSummary(file: string): boolean {
  return basename(file) === "summary.csv" && textIfReadable(file).startsWith("unit,verdict,");
}

function isOneScan(files: readonly string[], folders: readonly string[]): boolean {
  if (files.length === 0) return folders.length > 0 && folders.every(isComponentFolder);
  if (files.every((file) => TOUCHSTONE_NAME.test(file) || isPositionList(file))) return true;
  if (files.length < 2) return false;
  if (boxFaces(files)) return true;
  // A batch may be named after places on a panel, but then each file has positions of its own.
  const [file] = files;
  if (files.every(namesPosition))
    return !hasPositionColumns({ file, text: textIfReadable(file), options: {}, warn: () => {} });
  const parts = files.map((path) => {
    const name = unitName(path).toLowerCase();
    const part =
      /\.([eh])fe(\.gz)?$/i.exec(path)?.[1] ?? (COMPONENT_IN_NAME.exec(name) ?? FIELD_IN_NAME.exec(name))?.[0];
    return { part, stem: name.replace(COMPONENT_IN_NAME, "").replace(FIELD_IN_NAME, "") };
  });
  return (
    parts.every(({ part, stem }) => part && stem === parts[0].stem) &&
    new Set(parts.map(({ part }) => part)).size === files.length
  );
}

function scansIn(folder: string, nested: boolean): string[] {
  const entries = folderEntries(folder);
  const data = new Set(entries.files.flatMap(dataFilesOf));
  const files = entries.files.filter((file) => !data.has(file) && !isSummary(file));
  if (isOneScan(files, entries.folders)) return [folder];
  return nested ? [] : [...files, ...entries.folders.flatMap((path) => scansIn(path, true))].sort();
}

/**
 * The scans that some paths name. A folder with a file for each position or component is one scan. Any other is a
 * batch, and gives its files and its subfolders that are one scan, sorted.
 */
export async function listScans(paths: readonly string[]): Promise<string[]> {
  return paths.flatMap((path) => {
    const scans = isFolder(path) ? scansIn(path, false) : [path];
    if (scans.length === 0)
      throw new InputError("the folder holds no scans", "Name the folder that does.", { file: path });
    return scans;
  });
}
