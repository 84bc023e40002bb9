import { statSync } from "node:fs";
import { scanFiles } from "../../src/formats/scan/read.js";
import { sha256 } from "./hashes.js";

/** A file that looks unfinished is taken as it is after this many settling times. */
const PATIENCE = 5;

const LONGEST_RETRY_MS = 60_000;

interface Sighting {
  /** Changes whenever the file does. */
  readonly stamp: string;
  /** When the stamp was first seen, in ms. */
  readonly since: number;
  state: "settling" | "doubtful" | "taken";
  /** When a file that was taken in vain is due again, and how long it waited for that. */
  retry?: { readonly at: number; readonly waitMs: number };
}

/** Decides when files that another program is writing are complete. It polls, since shares send no change events. */
export class DropFolder {
  readonly #settleMs: number;
  readonly #looksWhole: (path: string) => Promise<boolean>;
  #sightings = new Map<string, Sighting>();

  constructor(settleMs: number, looksWhole: (path: string) => Promise<boolean>) {
    this.#settleMs = settleMs;
    this.#looksWhole = looksWhole;
  }

  /** Those of the files now present that have become complete. A file comes back only after it changes. */
  async completed(paths: readonly string[], now: number): Promise<string[]> {
    const before = this.#sightings;
    this.#sightings = new Map();
    const complete: string[] = [];
    for (const path of paths) {
      const stamp = stampOf(path);
      const earlier = before.get(path);
      const sighting: Sighting = earlier?.stamp === stamp ? earlier : { stamp, since: now, state: "settling" };
      this.#sightings.set(path, sighting);
      if (sighting.retry && sighting.state !== "taken") {
        if (now < sighting.retry.at) continue;
        sighting.state = "taken";
        complete.push(path);
      }
      const quiet = (now - sighting.since) / this.#settleMs;
      if (sighting.state === "taken" || quiet < 1) continue;
      if (quiet < PATIENCE && (sighting.state === "doubtful" || !(await this.#looksWhole(path)))) {
        sighting.state = "doubtful";
      } else {
        sighting.state = "taken";
        complete.push(path);
      }
    }
    return complete;
  }

  /** Gives a file again although it has not changed, after twice as long each time. The fault may have been the disk's. */
  retry(path: string, now: number): void {
    const sighting = this.#sightings.get(path);
    if (!sighting) return;
    const waitMs = Math.min(LONGEST_RETRY_MS, 2 * (sighting.retry?.waitMs ?? this.#settleMs / 2));
    Object.assign(sighting, { state: "doubtful", retry: { at: now + waitMs, waitMs } });
  }
}

/** Changes whenever a scan's files do. */
export function stampOf(path: string): string {
  try {
    const stats = scanFiles(path).map((file) => statSync(file));
    return sha256(stats.map(({ size, mtimeMs, ino }) => `${size} ${mtimeMs} ${ino}`).join());
  } catch {
    // It has just gone, or is locked. If that lasts, reading it will name the cause.
    return "unreadable";
  }
}
