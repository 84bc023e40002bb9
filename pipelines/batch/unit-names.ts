import { basename, dirname } from "node:path";
import { refuseOverwrite } from "../../src/formats/files.js";
import { unitName } from "../../src/formats/scan/read.js";
import type { Unit } from "../results/outcome.js";
import { placeOf } from "./hashes.js";
import { type OutputFolder, storedUnits } from "./output-folder.js";

/** Leaves room for a suffix and an extension within the 255 bytes of a file's name. */
const MOST_NAME_BYTES = 220;

/** Names that differ only in case or in how an accent is encoded are one file on some systems. */
function fold(name: string): string {
  return name.normalize().toLowerCase();
}

function shorten(name: string): string {
  return new TextDecoder().decode(Buffer.from(name).subarray(0, MOST_NAME_BYTES), { stream: true });
}

/** The names that a scan may take, best first. They depend on its path alone, and the last is its own for certain. */
function namesFor(scan: string): string[] {
  const plain = unitName(scan) || "unit";
  const placed = shorten(`${plain}@${basename(dirname(scan))}`);
  return [shorten(plain), placed, `${placed}-${placeOf(scan)}`];
}

/** Gives each scan a name whose files belong to no other scan, of this run or an earlier one. */
export class UnitNames {
  readonly #folder: OutputFolder;
  readonly #inputs: readonly string[];
  readonly #mayMove: boolean;
  readonly #byScan = new Map<string, string>();
  readonly #taken = new Set<string>();

  /** `inputs` are the files besides the scans that no output may replace. */
  constructor(folder: OutputFolder, inputs: readonly string[], mayMove: boolean) {
    this.#mayMove = mayMove;
    this.#folder = folder;
    this.#inputs = inputs;
  }

  /** `hashes` holds each scan's SHA-256 by its absolute path, or undefined where the file cannot be read. */
  async assign(hashes: ReadonlyMap<string, string | undefined>): Promise<Unit[]> {
    const stored = new Map(storedUnits(this.#folder.path).map((name) => [fold(name), name]));
    const ownerOf = async (name: string) => {
      const found = stored.get(fold(name));
      return found === undefined ? undefined : (await this.#folder.result(found))?.inputs.scan;
    };
    const claimFirst = async (scan: string, suits: (name: string) => Promise<boolean>): Promise<void> => {
      for (const name of namesFor(scan)) {
        if (this.#byScan.has(scan) || this.#taken.has(fold(name)) || !(await suits(name))) continue;
        this.#byScan.set(scan, name);
        this.#taken.add(fold(name));
      }
    };

    for (const scan of hashes.keys()) {
      await claimFirst(scan, async (name) => {
        const owner = await ownerOf(name);
        return owner !== undefined && (owner.place ?? placeOf(owner.path)) === placeOf(scan);
      });
    }
    for (const [scan, hash] of hashes) {
      await claimFirst(scan, async (name) => {
        const owner = await ownerOf(name);
        // The same bytes at another path are the same scan, moved.
        return !owner || (this.#mayMove && owner.sha256 === hash);
      });
    }
    const units = [...hashes.keys()].map((scan) => ({ scan, unit: this.#byScan.get(scan) ?? namesFor(scan)[2] }));
    const outputs = units.flatMap(({ unit }) => [this.#folder.resultPath(unit), this.#folder.pagePath(unit)]);
    refuseOverwrite(outputs, [...this.#inputs, ...hashes.keys()]);
    return units;
  }
}

export function renamingWarnings(units: readonly Unit[]): string[] {
  return units
    .filter(({ unit, scan }) => unit !== namesFor(scan)[0])
    .map(({ unit, scan }) => `${scan}: another scan has the same name, so this one's result is ${unit}.json.`);
}
