import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// This file lies two folders below the root in the source tree, and three in `dist`.
const twoUp = dirname(dirname(dirname(fileURLToPath(import.meta.url))));
const root = existsSync(join(twoUp, "package.json")) ? twoUp : dirname(twoUp);

/** The absolute path of a file that ships with the package. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

export const VERSION: string = JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
