import { randomUUID } from "node:crypto";
import {
  closeSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writevSync,
} from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { decodeEntry, encodeEntry } from "./cache-entry.js";
import { fingerprint, RUNNING_CODE } from "./cache-key.js";
import { makeFolder } from "./make-folder.js";

export { fingerprint };

/** The folder's size limit. The entries used longest ago go first. */
const CAPACITY_BYTES = 2 ** 30;
/** An unfinished file this old was left by a process that died. */
const ABANDONED_AFTER_MS = 3_600_000;
/** Only files named like this are ever removed. */
const OWN_FILE = /^[0-9a-f]{64}\.bin(\.[0-9a-f-]{36})?$/;

export function cacheFolder(): string {
  const base = process.env.XDG_CACHE_HOME;
  return join(base && isAbsolute(base) ? base : join(homedir(), ".cache"), "nearscope");
}

/** The cache only saves time, so a full disk, a read-only folder or a race with another process is no error. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function makeRoom(folder: string, allowedBytes: number): void {
  const files = readdirSync(folder)
    .filter((name) => OWN_FILE.test(name))
    .flatMap((name) => attempt(() => ({ name, stats: statSync(join(folder, name)) })) ?? [])
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
  let kept = 0;
  for (const { name, stats } of files) {
    const finished = name.endsWith(".bin");
    if (finished) kept += stats.size;
    const unwanted = finished ? kept > allowedBytes : Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
    if (unwanted) attempt(() => rmSync(join(folder, name)));
  }
}

function store(name: string, entry: object, capacityBytes: number): void {
  const chunks = encodeEntry(name, entry);
  const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (size > capacityBytes) return;
  const folder = cacheFolder();
  makeFolder(folder, 0o700);
  makeRoom(folder, capacityBytes - size);
  const unfinished = join(folder, `${name}.${randomUUID()}`);
  try {
    const file = openSync(unfinished, "w");
    try {
      writevSync(file, chunks);
    } finally {
      closeSync(file);
    }
    renameSync(unfinished, join(folder, name));
  } finally {
    rmSync(unfinished, { force: true });
  }
}

function load(name: string): object | undefined {
  const path = join(cacheFolder(), name);
  const entry = decodeEntry(name, readFileSync(path));
  attempt(() => utimesSync(path, new Date(), new Date()));
  return entry;
}

/**
 * What `build` returns, from the disk if it was stored there before. `keyParts` must hold everything that it depends on.
 * Both are plain data: numbers, strings, typed arrays, and arrays, maps and plain objects of those. A large part that several
 * keys share can be given by its `fingerprint`. An entry that other code stored, or a damaged one, is rebuilt.
 */
export function cached<T extends object>(
  keyParts: readonly unknown[],
  build: () => T,
  capacityBytes: number = CAPACITY_BYTES,
): T {
  const name = `${fingerprint([RUNNING_CODE, keyParts])}.bin`;
  const stored = attempt(() => load(name));
  if (stored) return stored as T;
  const entry = build();
  attempt(() => store(name, entry, capacityBytes));
  return entry;
}
