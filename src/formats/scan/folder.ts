import { readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { withFile } from "../files.js";

const HIDDEN_OR_TEMPORARY = /^[.~#]|~$|\.(tmp|temp|part|partial|crdownload|swp|bak|lock)$|^__MACOSX$/i;
const NO_SCAN =
  /\.(json|md|html?|svg|png|jpe?g|pdf|docx?|ini|db|py|nec)$|^(readme|licen[cs]e|notes?)(\.txt)?$|^summary\.csv$/i;
const SCAN_EXTENSION = /(?<=.)(\.(csv|tsv|txt|dat|xlsx|fld|nfd|efe|hfe|out|h5|hdf5|xml|nfs))?(\.gz)?$/i;

export function isFolder(path: string): boolean {
  return withFile(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory() ?? false;
}

/** The files of a folder that may be scans, and its subfolders, each sorted by name. */
export function folderEntries(folder: string): { files: string[]; folders: string[] } {
  const entries = withFile(folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => !HIDDEN_OR_TEMPORARY.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const result = { files: [] as string[], folders: [] as string[] };
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() || (entry.isSymbolicLink() && isFolder(path))) result.folders.push(path);
    else if ((entry.isFile() || entry.isSymbolicLink()) && !NO_SCAN.test(entry.name)) result.files.push(path);
  }
  return result;
}

/** A scan's name: that of its file or folder, less `.gz` and the format's extension. */
export function unitName(path: string): string {
  return basename(resolve(path)).replace(SCAN_EXTENSION, "");
}
