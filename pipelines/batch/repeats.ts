import { createHash } from "node:crypto";
import { sum } from "d3-array";
import type { ScanReadOptions } from "../../src/formats/samples/options.js";
import { readScan } from "../../src/formats/scan/read.js";
import { componentsOf, type Scan } from "../../src/scan/scan.js";
import type { InputRecord, UnitResult } from "../results/result-file.js";

/** The keys by which a result tells a scanner's last buffer, written again, from a new measurement. */
export interface ReadingsRecord {
  readonly readings_sha256?: string;
  /** The unit that had these very readings first. */
  readonly repeats?: string;
}

export type BatchResult = UnitResult & ReadingsRecord;

/** A hash of the measured values alone. It ignores the file's format, the order of its rows, and the positions. */
export function hashReadings({ maps }: Scan): string {
  const hash = createHash("sha256");
  for (const [name, values] of maps.flatMap(componentsOf)) {
    // Single precision hides the rounding of a conversion, and adding zero turns -0 into 0.
    const sorted = new Float32Array(values).map((value) => value + 0).sort();
    hash
      .update(name)
      .update(sorted.subarray(sorted.findIndex(Number.isFinite), sorted.findLastIndex(Number.isFinite) + 1));
  }
  return hash.digest("hex");
}

export interface HashedScan {
  readonly scan: Scan;
  /** As `hashReadings` gives it. */
  readonly readings: string;
}

/** About 50 MB of scans. */
const KEPT_POINTS = 1e6;

/** A scan is needed for its readings' hash, for its lot and for its own diagnosis. So the first ones that are read are kept. */
export function scanReader(options?: ScanReadOptions): (record: InputRecord) => Promise<HashedScan> {
  const kept = new Map<string, HashedScan>();
  let points = 0;
  return async ({ path, sha256 }) => {
    const known = kept.get(sha256 + path);
    if (known) return known;
    const scan = await readScan(path, options);
    const read = { scan, readings: hashReadings(scan) };
    points += sum(scan.maps, (map) => map.points.length / 3);
    if (points <= KEPT_POINTS) kept.set(sha256 + path, read);
    return read;
  };
}

/** Noise makes every measurement differ, so a repeat says nothing of its own board. A fail stays one, to be safe. */
export function asRepeat(result: BatchResult, original: string): BatchResult {
  const warning =
    `The readings are identical to those of ${original}, so the scanner may have written its last scan again. ` +
    `Scan this board again. If the file was only renamed, delete ${original}.json.`;
  const verdict = result.verdict === "fail" ? "fail" : "inconclusive";
  return { ...result, verdict, warnings: [warning, ...result.warnings], repeats: original };
}

/** Which unit of an output folder had each set of readings first. */
export class Originals {
  readonly #units = new Map<string, string>();

  /** `stored` holds the folder's results by unit. A repeat of a unit that is no longer there is free again. */
  constructor(stored: ReadonlyMap<string, ReadingsRecord>) {
    for (const [unit, { readings_sha256: readings, repeats = unit }] of stored) {
      if (readings && stored.has(repeats)) this.#units.set(readings, repeats);
    }
  }

  /** The other unit that had these readings first. If there is none, they are this unit's from now on. */
  claim(unit: string, readings: string): string | undefined {
    const original = this.#units.get(readings) ?? unit;
    this.#units.set(readings, original);
    return original === unit ? undefined : original;
  }
}
