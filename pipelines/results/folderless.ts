import { basename, dirname, isAbsolute, resolve, sep } from "node:path";

// Results are sent to customers and suppliers, so they name files and never say where those lay.

/** A message, less the folders of the files that it may name. */
export function withoutFolders(text: string, paths: readonly string[]): string {
  const folders = [...new Set(paths.map((path) => dirname(resolve(path))))]
    .filter((folder) => dirname(folder) !== folder)
    .sort((a, b) => b.length - a.length);
  return folders.reduce((rest, folder) => rest.replaceAll(folder + sep, ""), text);
}

/** For `JSON.stringify`. */
export function nameOnly(value: unknown): unknown {
  return typeof value === "string" && isAbsolute(value) ? basename(value) : value;
}
