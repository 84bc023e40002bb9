import { appendFileSync, existsSync, rmSync } from "node:fs";
import { readBytes, withFile, writeWhole } from "../../src/formats/files.js";
import { scanText } from "../../src/formats/scan/write.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { pointSetAt } from "../../src/sampling/axes.js";
import { COMPONENTS, type Component, type Scan } from "../../src/scan/scan.js";
import type { Job } from "./job.js";
import type { Reading } from "./options.js";

/** What a scan's file may hold. */
type Scope = Pick<Job, "coordinates" | "points" | "frequencies" | "components"> & Pick<Scan, "hasPhase">;

/** A reading reaches the system at once, and the disk itself within this time of the next. */
const FLUSH_MS = 1000;

export const otherName = (): string => `Give ${option("out")} another name, or delete the file to measure again.`;

function keyOf(component: Component, position: Vector3): string {
  return `${component} ${position}`;
}

/**
 * A scan's file while it is measured. Each reading is appended as ordinary rows of the scan CSV, so the file alone says
 * what is left to do. A compressed scan grows uncompressed, under its name with ".part" added.
 */
export class Journal {
  readonly #out: string;
  readonly #path: string;
  readonly #scope: Scope;
  /** In the order measured. */
  readonly #readings = new Map<string, Reading>();
  #flushedAt: number | undefined;

  /** Takes up what an interrupted run left. A file that holds anything else is refused, and stays as it is. */
  constructor(out: string, scope: Scope) {
    this.#out = out;
    this.#path = /\.gz$/i.test(out) ? `${out}.part` : out;
    this.#scope = scope;
    if (this.#path !== out && existsSync(out)) throw new InputError("this file exists", otherName(), { file: out });
    if (existsSync(this.#path)) this.#load(readBytes(this.#path).toString());
  }

  get readings(): Reading[] {
    return [...this.#readings.values()];
  }

  has(component: Component, position: Vector3): boolean {
    return this.#readings.has(keyOf(component, position));
  }

  append(reading: Reading): void {
    // Rewriting first drops a torn last row.
    if (this.#flushedAt === undefined) writeWhole(this.#path, scanText(this.scan()));
    this.#readings.set(keyOf(reading.component, reading.position), reading);
    const text = scanText(this.scan([reading.position], [reading.component]));
    const flush = this.#flushedAt === undefined || performance.now() - this.#flushedAt > FLUSH_MS;
    withFile(this.#path, () => appendFileSync(this.#path, text.slice(text.indexOf("\n") + 1), { flush }));
    if (flush) this.#flushedAt = performance.now();
  }

  /** Takes readings out of the file again, so that a resumed scan repeats them. */
  discard(readings: readonly Reading[]): void {
    for (const { component, position } of readings) this.#readings.delete(keyOf(component, position));
    writeWhole(this.#path, scanText(this.scan()));
  }

  /** What has been read at some positions. By default all of it, in the order measured. */
  scan(positions = this.#positions(), only = this.#scope.components): Scan {
    const { coordinates, frequencies, components, hasPhase } = this.#scope;
    const set = pointSetAt(coordinates, positions);
    const maps = frequencies.map((frequency, f) => {
      const fields = components.map((name) => {
        const values = positions.flatMap((position) => {
          const read = only.includes(name) ? this.#readings.get(keyOf(name, position))?.values : undefined;
          return read ? [read[2 * f], read[2 * f + 1]] : [Number.NaN, Number.NaN];
        });
        return [name, Float64Array.from(values)];
      });
      return { ...set, frequency, components: Object.fromEntries(fields) };
    });
    return { maps, hasPhase, warnings: [] };
  }

  /** Writes the file again under its final name, with one row for each point and frequency. */
  finish(): void {
    if (this.#flushedAt === undefined && this.#path === this.#out) return;
    writeWhole(this.#out, scanText(this.scan()));
    if (this.#path !== this.#out) withFile(this.#path, () => rmSync(this.#path, { force: true }));
  }

  #positions(): Vector3[] {
    return [...new Map(this.readings.map(({ position }) => [String(position), position])).values()];
  }

  #load(text: string): void {
    const { points, frequencies, hasPhase } = this.#scope;
    const refuse = (line: number, what: string): never => {
      const location = { file: this.#path, place: `line ${line}` };
      throw new InputError(`the file exists, and is no part of this scan: ${what}`, otherName(), location);
    };
    const expected = scanText(this.scan([])).trim();
    // What follows the last line feed was torn off by the interruption.
    const [header, ...rows] = text.split("\n").slice(0, -1);
    if (header === undefined ? !expected.startsWith(text) : header !== expected) refuse(1, "its columns differ");
    const names = COMPONENTS.filter((name) => this.#scope.components.includes(name));
    const known = new Set(points.map(String));
    const width = hasPhase ? 2 : 1;
    rows.forEach((row, i) => {
      const [frequency, a, b, c, ...cells] = row.split(",").map((cell) => (cell === "" ? Number.NaN : Number(cell)));
      const position: Vector3 = [a, b, c];
      const slot = frequencies.indexOf(frequency);
      if (slot < 0) refuse(i + 2, "it has another frequency");
      if (!known.has(String(position))) refuse(i + 2, "it has another point");
      names.forEach((component, column) => {
        if (!Number.isFinite(cells[width * column])) return;
        const key = keyOf(component, position);
        const values = this.#readings.get(key)?.values ?? new Float64Array(2 * frequencies.length).fill(Number.NaN);
        values.set([cells[width * column], hasPhase ? cells[2 * column + 1] : 0], 2 * slot);
        this.#readings.set(key, { component, position, values });
      });
    });
    for (const [key, { values }] of this.#readings) if (!values.every(Number.isFinite)) this.#readings.delete(key);
  }
}
