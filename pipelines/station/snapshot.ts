import { copyFileSync, existsSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { sum } from "d3-array";
import { unlessRefused } from "../../src/formats/errors.js";
import { withFile } from "../../src/formats/files.js";
import { readScan, type ScanReadOptions, scanFiles } from "../../src/formats/scan/read.js";
import { makeFolder } from "../../src/runtime/make-folder.js";
import { componentsOf, type Scan } from "../../src/scan/scan.js";
import { recordScan } from "../batch/hashes.js";

/** A copy of a watched scan as it stood at one moment, which the scanner can no longer change. */
export interface Snapshot {
  readonly path: string;
  /** Undefined if one of its files is missing. */
  readonly sha256: string | undefined;
  /** Undefined if it cannot be read, as when it ends in the middle of a row. */
  readonly scan: Scan | undefined;
}

export async function readSnapshot(path: string, options: ScanReadOptions | undefined): Promise<Snapshot> {
  const sha256 = unlessRefused(() => recordScan(path).sha256);
  return { path, sha256, scan: await readScan(path, options).catch(() => undefined) };
}

function clear(folder: string): void {
  withFile(folder, () => rmSync(folder, { recursive: true, force: true }));
}

/** Copies a scan's files into `folder`, in place of what that held. Names and dates stay, since they mean something. */
export function takeSnapshot(source: string, folder: string, options: ScanReadOptions | undefined): Promise<Snapshot> {
  clear(folder);
  for (const file of scanFiles(source).filter((each) => each === source || existsSync(each))) {
    const copy = join(folder, relative(dirname(source), file));
    const { atime, mtime } = withFile(file, () => statSync(file));
    withFile(copy, () => makeFolder(dirname(copy)));
    withFile(file, () => copyFileSync(file, copy));
    withFile(copy, () => utimesSync(copy, atime, mtime));
  }
  return readSnapshot(join(folder, basename(source)), options);
}

/** Moves a snapshot to `folder`, in place of what that held. */
export function keepSnapshot(snapshot: Snapshot, folder: string): Snapshot {
  clear(folder);
  withFile(folder, () => {
    makeFolder(dirname(folder));
    renameSync(dirname(snapshot.path), folder);
  });
  return { ...snapshot, path: join(folder, basename(snapshot.path)) };
}

/** Each reading as text: where it was taken, and its value. */
function readingsOf({ maps }: Scan): string[] {
  return maps.flatMap((map) =>
    componentsOf(map).flatMap(([name, values]) =>
      Array.from({ length: values.length / 2 }, (_, i) => i)
        .filter((i) => Number.isFinite(values[2 * i]))
        .map(
          (i) =>
            `${map.frequency} ${name} ${map.points.subarray(3 * i, 3 * i + 3)} ${values.subarray(2 * i, 2 * i + 2)}`,
        ),
    ),
  );
}

export function countReadings({ maps }: Scan): number {
  return sum(maps.flatMap(componentsOf), ([, values]) => values.filter(Number.isFinite).length / 2);
}

/** Whether each file of the earlier snapshot is the beginning of its namesake in the later one. */
function extendsBytes(earlier: Snapshot, later: Snapshot): boolean {
  return scanFiles(earlier.path).every((file) => {
    const twin = join(dirname(later.path), relative(dirname(earlier.path), file));
    if (!existsSync(file) || !existsSync(twin)) return !existsSync(file);
    const [before, after] = [file, twin].map((path) => withFile(path, () => readFileSync(path)));
    return after.subarray(0, before.length).equals(before);
  });
}

/** Whether a later state of a file holds all that an earlier one did, and so is the same scan, gone on. */
export function continues(earlier: Snapshot, later: Snapshot): boolean {
  if (!existsSync(earlier.path)) return false;
  if (extendsBytes(earlier, later)) return true;
  if (!earlier.scan || !later.scan) return false;
  // Some scanners write the whole file again, in another order or with another column.
  const known = new Set(readingsOf(later.scan));
  return readingsOf(earlier.scan).every((reading) => known.has(reading));
}
