import { mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";

/**
 * Makes a folder and those above it. Node's own `recursive` tries for ever where a folder exists and yet reports that it
 * does not when asked for a new entry, as /proc and a deleted working folder do.
 */
export function makeFolder(path: string, mode?: number): void {
  const exists = (): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (exists()) return;
  if (dirname(path) !== path) makeFolder(dirname(path), mode);
  try {
    mkdirSync(path, { mode });
  } catch (error) {
    // Another process may have been quicker.
    if (!exists()) throw error;
  }
}
