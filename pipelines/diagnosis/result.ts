import type { CellClass } from "../../features/cell-classes.js";
import type { Face } from "../../src/board/board.js";
import type { BenchError } from "../../src/diagnosis/bench/report.js";

export type { BenchError };
export type Verdict = "pass" | "fail" | "inconclusive";
export type ViaStatus = "defective" | "sound" | "untested";

export interface ViaResult {
  readonly id: string;
  readonly x_mm: number;
  readonly y_mm: number;
  /** The classifier's calibrated probability that the via is defective. */
  readonly score: number;
  readonly status: ViaStatus;
  /** The drop in misfit when this via alone may leak, in units of the noise power. */
  readonly evidence: number;
  /** The weakest leak that would be found, in dB against that of an open via here. Null where none would. */
  readonly detection_limit_db: number | null;
  /** Whether it carries the guide's current. Coverage counts only these. Older results lack this and what follows. */
  readonly carries_current?: boolean;
  /** Of a defective via: `open` is unplated or half a barrel, and `partial` a crack or a void. */
  readonly likely_kind?: "open" | "partial";
  /** Of a defective via: its leak against that of an unplated via here, and the standard error of that. */
  readonly leak_db?: number;
  readonly leak_error_db?: number;
  /** Like `detection_limit_db`, but 0 or less means that a crack would have shown. */
  readonly crack_limit_db?: number | null;
  /** Of a sound via: whether a crack at any depth would have shown, and did not. */
  readonly cleared_of_cracks?: boolean;
  /** Of an untested via, where there is more to say than that its leak would be too faint. */
  readonly cause?: "suspect" | "not scanned" | "under a feed";
  /** Whether it lies outside the area that was asked for. Only the others are counted. */
  readonly outside_area?: boolean;
  /** Of a defective via: the ids of the neighbours that the scan cannot tell from it. */
  readonly could_be?: readonly string[];
}

/** How well the source model explains the scan at one frequency. */
export interface FrequencyFit {
  readonly frequency_hz: number;
  /** The estimated noise floor against the scan's peak. */
  readonly noise_db: number;
  /** What the model leaves unexplained, against the whole scan. */
  readonly residual_db: number;
}

/** Where the board lay in the scanner's frame. */
export interface Placement {
  readonly x_mm: number;
  readonly y_mm: number;
  readonly turn_deg: number;
  readonly height_mm: number;
  readonly flipped: boolean;
}

/** What one scan says about one board. Its keys are those of the result file. */
export interface Diagnosis {
  readonly verdict: Verdict;
  /** The share of the vias that carry current and were tested, from 0 to 1. */
  readonly coverage: number;
  /** How many vias are untested, of all in the area that was asked for. Older results lack it. */
  readonly untested?: number;
  /** Whether something about the scan itself keeps the board from passing. */
  readonly doubtful?: boolean;
  /** The score from which a via is `defective`. */
  readonly threshold: number;
  readonly face: Face;
  readonly height_mm: number;
  readonly warnings: readonly string[];
  /** What no scan of this design can show, whatever the verdict. Older results lack it. */
  readonly limits?: readonly string[];
  /** A plain line, such as "Tested for open vias; cracks would not have shown at 31 of 35." */
  readonly tested_for?: string;
  /** A plain line, such as "Compared with 7 other boards of the lot." */
  readonly compared_with?: string;
  readonly fit: readonly FrequencyFit[];
  readonly placement?: Placement;
  readonly bench?: readonly BenchError[];
  /** Readings that the fit could not believe and left out, in the board's frame. */
  readonly set_aside?: readonly { readonly x_mm: number; readonly y_mm: number; readonly component: string }[];
  readonly vias: readonly ViaResult[];
}

/** Values on square cells in the board's frame, x fastest. Cell (i, j) is centred on (x0 + i·step, y0 + j·step), in metres. */
export interface CellImage<Values> {
  readonly x0: number;
  readonly y0: number;
  readonly step: number;
  readonly columns: number;
  readonly rows: number;
  readonly values: Values;
}

/** The pictures behind a diagnosis. Fields are |H| tangential to the board, NaN where there is none. */
export interface DiagnosisImages {
  readonly fields: readonly {
    readonly frequency: number;
    readonly scan: CellImage<Float32Array>;
    readonly reconstruction: CellImage<Float32Array>;
    /** The part of the reconstruction that the vias' leaks make. */
    readonly leaks?: CellImage<Float32Array>;
  }[];
  /** Null outside the board. */
  readonly classes: CellImage<readonly (CellClass | null)[]>;
}
