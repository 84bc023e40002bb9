import { readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { withFile } from "../files.js";
import { COMPONENT_IN_NAME } from "../samples/samples.js";

const HIDDEN_OR_TEMPORARY = /^[.~#]|~$|\.(tmp|temp|part|partial|crdownload|swp|bak|lock)$|^__MACOSX$/i;
const NO_SCAN =
  /\.(json|md|html?|svg|png|jpe?g|bmp|gif|pdf|docx?|ini|db|py|nec|and)$|^(readme|licen[cs]e|notes?)(\.txt)?$/i;
const SCAN_EXTENSION = /(?<=.)(\.(csv|tsv|txt|dat|xlsx|fld|nfd|efe|hfe|out|h5|hdf5|xml|nfs|zip|mat|npz|npy))?(\.gz)?$/i;

export function isFolder(path: string): boolean {
  return withFile(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory() ?? false;
}

/** False for hidden and temporary names, and for the notes, pictures and board files that lie beside scans. */
export function mayBeScan(name: string): boolean {
  return !HIDDEN_OR_TEMPORARY.test(name) && !NO_SCAN.test(name);
}

export function isPositionList(path: string): boolean {
  return /^(positions?|points|index)\.(csv|tsv|txt)$/i.test(basename(path));
}

/** The data file that an XML names lies beside it: a name in a file never leads to another folder. */
export function dataFileName(stated: string): string {
  return stated.trim().split(/[\\/]/).pop()?.replace(/^\.+$/, "_") || "_";
}

/** The files of a folder that may be scans, and its subfolders, each sorted by name. */
export function folderEntries(folder: string): { files: string[]; folders: string[] } {
  const entries = withFile(folder, () => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => mayBeScan(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const result = { files: [] as string[], folders: [] as string[] };
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() || (entry.isSymbolicLink() && isFolder(path))) result.folders.push(path);
    else if (entry.isFile() || entry.isSymbolicLink()) result.files.push(path);
  }
  return result;
}

export function isComponentFolder(path: string): boolean {
  return basename(path).replace(COMPONENT_IN_NAME, "") === "";
}

/** As people count: point9 before point10. */
export function inNameOrder(paths: readonly string[]): string[] {
  return paths.toSorted(new Intl.Collator("en", { numeric: true }).compare);
}

/** The faces of an openEMS nf2ff box among some files, if they are there: nf2ff_E_0.h5, or nf2ff_H_xn.h5. */
export function boxFaces(files: readonly string[]): string[] | undefined {
  const faces = files.filter((file) => /_[EH]_([0-5]|[xyz][np])\.h5$/.test(file));
  const all = new Set(faces);
  const isPaired = faces.every((file) =>
    all.has(file.replace(/[EH](?=_\w+\.h5$)/, (field) => (field === "E" ? "H" : "E"))),
  );
  return faces.length > 2 && isPaired ? faces : undefined;
}

/** The files of a folder that is one scan, with those of its subfolders named after a component, such as Hx/. */
export function filesOfScan(folder: string): string[] {
  const { files, folders } = folderEntries(folder);
  return (
    boxFaces(files) ??
    inNameOrder([...files, ...folders.filter(isComponentFolder).flatMap((path) => folderEntries(path).files)])
  );
}

/** A scan's name: that of its file or folder, less `.gz` and the format's extension. */
export function unitName(path: string): string {
  return basename(resolve(path)).replace(SCAN_EXTENSION, "");
}
