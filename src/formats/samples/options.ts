import type { AngleUnit, FrequencyUnit, LengthUnit } from "../../numerics/units.js";
import type { Axis } from "../../scan/axes.js";
import type { Component } from "../../scan/scan.js";

/** The axis that runs along a line of values comes first. A serpentine scan takes every other line backwards. */
export const GRID_ORDERS = ["xy", "yx", "xy-serpentine", "yx-serpentine"] as const;
export const REPEAT_RULES = ["mean", "first", "last"] as const;

/** What a scan's file leaves unsaid, and corrections to what it says. Plain data, so it can be stored with a result. */
export interface ScanReadOptions {
  /** In Hz. Supplies the frequency where the file has none, and selects one where it has some. */
  readonly frequency?: number;
  /** Of a spherical or cylindrical scan whose file gives none. */
  readonly radiusMm?: number;
  /** Of a planar scan whose file gives only x and y. */
  readonly planeZMm?: number;
  /** Of values without positions: one step, or those along x and y. The grid is centred on x = y = 0. */
  readonly gridStepMm?: number | readonly [x: number, y: number];
  /** Its points along x and y. By default those of the matrix, the header or a square. */
  readonly gridSize?: readonly [x: number, y: number];
  /** "xy" by default. */
  readonly gridOrder?: (typeof GRID_ORDERS)[number];
  /** Which sheet, configuration, set of cuts, struct or array to read: its name, or its number from "1". */
  readonly dataset?: string;
  /** Each is used only where the file states no unit. */
  readonly lengthUnit?: LengthUnit;
  readonly frequencyUnit?: FrequencyUnit;
  readonly angleUnit?: AngleUnit;
  /** Either a name for every column in order (`-` skips one), or renamings such as `"hx_re=Ch1 real"`. */
  readonly columns?: readonly string[];
  /** What the probe measured, where the file does not say. */
  readonly component?: Component;
  /** The entry of Touchstone files that holds the probe's signal, such as "S21". */
  readonly parameter?: string;
  /** What to keep of several readings at one point. The mean by default. */
  readonly repeats?: (typeof REPEAT_RULES)[number];
  /** The file uses exp(-jωt). */
  readonly conjugate?: boolean;
  /** Multiplies every reading: a number, a level such as "-32dB", or the path of a table against frequency. */
  readonly probeFactor?: number | string;
  /** Each coordinate becomes `scale`·value + `offset`, with offsets in mm or degrees. */
  readonly scale?: Partial<Record<Axis, number>>;
  readonly offset?: Partial<Record<Axis, number>>;
}
