import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The tests share one empty cache, and leave the user's alone. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), "nearscope-cache-"));
  process.env.XDG_CACHE_HOME = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
