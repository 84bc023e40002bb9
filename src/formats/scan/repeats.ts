import { max } from "d3-array";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { counted } from "../../runtime/words.js";
import { geometryOf } from "../../scan/grid.js";
import { magnitudesOf } from "../../scan/hot-spots.js";
import { estimateNoise } from "../../scan/noise-floor.js";
import type { Component, FieldMap } from "../../scan/scan.js";
import type { Source } from "../samples/samples.js";
import { blockOf, locate, type Positions } from "./positions.js";

/** A reading of a component at a point of a map that already has one, from the row `first`. */
export interface Repeat {
  readonly point: number;
  readonly first: number;
  readonly row: number;
}

/** Two readings agree within four standard deviations of their difference, plus this share of their size. */
const RIPPLE = 0.02;
/** Noise as a share of the peak: where no grid shows it, and at most, since a coarse grid overstates it. */
const NOISE = { unknown: 0.005, most: 0.03 };
/** Readings that differ by this share of their size are of another quantity. */
const UNRELATED = 0.3;

/** Folds repeated readings into the first, and keeps count of how well they agree. */
export class Repeats {
  private count = 0;
  private disagreeing = 0;
  /** Those that come from another scan's file, or are unrelated to the first. */
  private foreign = 0;
  private example: (Repeat & { readonly excess: number }) | undefined;

  constructor(
    private readonly positions: Positions,
    private readonly source: Source,
  ) {}

  /** Changes one component of `map`, which holds the first readings. `field` holds the readings of all rows. */
  fold(map: FieldMap, name: Component, field: Float64Array, repeats: readonly Repeat[]): void {
    const values = map.components[name] ?? field;
    const { grid } = geometryOf(map);
    const peak = max(magnitudesOf(map, name[0])) ?? 0;
    const estimate = grid && estimateNoise(grid, values, this.positions.blocks[0].hasPhase);
    const noise = Math.min(estimate ?? NOISE.unknown * peak, NOISE.most * peak);
    const visits = new Int32Array(values.length / 2).fill(1);
    const rule = this.source.options.repeats ?? "mean";
    for (const repeat of repeats) {
      this.judge(repeat, field, noise);
      const { point, row } = repeat;
      visits[point]++;
      for (const part of [0, 1]) {
        const value = field[2 * row + part];
        if (rule === "last") values[2 * point + part] = value;
        else if (rule === "mean") values[2 * point + part] += (value - values[2 * point + part]) / visits[point];
      }
    }
  }

  private judge(repeat: Repeat, field: Float64Array, noise: number): void {
    const [a, b] = [2 * repeat.first, 2 * repeat.row];
    const size = Math.max(Math.hypot(field[a], field[a + 1]), Math.hypot(field[b], field[b + 1]));
    const beyondNoise = Math.hypot(field[a] - field[b], field[a + 1] - field[b + 1]) - 4 * Math.SQRT2 * noise;
    const [earlier, later] = [blockOf(this.positions, repeat.first), blockOf(this.positions, repeat.row)];
    const excess = beyondNoise - RIPPLE * size;
    this.count++;
    if (excess > 0) this.disagreeing++;
    if (beyondNoise > UNRELATED * size || (earlier.file !== later.file && !later.solved)) this.foreign++;
    if (excess > (this.example?.excess ?? Number.NEGATIVE_INFINITY)) this.example = { ...repeat, excess };
  }

  /** Says what was done. Refuses repeats that make a second scan, beside the `readings` that were kept. */
  report(readings: number): void {
    if (!this.example) return;
    const { options, warn } = this.source;
    const [earlier, later] = [locate(this.positions, this.example.first), locate(this.positions, this.example.row)];
    const twoFiles = earlier.file !== later.file;
    const [first, second] = [earlier, later].map(({ file, place }) => (twoFiles ? `${file}, ${place}` : place));
    if (!options.repeats && this.foreign > Math.max(readings, this.count) / 2) {
      const remedy = twoFiles
        ? "If the files are separate scans, name one of them."
        : `If a column of frequencies or heights tells them apart, name it with ${option("columns")}.`;
      const problem = `most points are duplicates${twoFiles ? "" : " with unrelated values"}: ${first} already has this one`;
      throw new InputError(problem, `${remedy} To average them, give ${option("repeats", "mean")}.`, later);
    }
    const done = (options.repeats ?? "mean") === "mean" ? "averaged" : `kept the ${options.repeats} of`;
    warn(`${done} the readings at points that come more than once: ${counted(this.count, "repeat")}`);
    if (this.disagreeing === 0) return;
    warn(
      `the readings of ${counted(this.disagreeing, "repeat")} disagree beyond the noise, most of all ${first} and ${second}; ` +
        `${option("repeats", "first")} or ${option("repeats", "last")} keeps one of each`,
    );
  }
}
