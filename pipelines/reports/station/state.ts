import type { Defect } from "../../../src/board/labels.js";
import type { UnitOutcome } from "../../results/outcome.js";
import type { UnitView } from "../diagnosis/page-data.js";

// What the station's server and its page tell each other.

/** What an engineer found on a board. */
export interface Review {
  readonly defects: readonly Defect[];
  /** In ISO 8601. */
  readonly at: string;
}

/** A unit as the station lists it. */
export interface Call {
  readonly unit: string;
  readonly serial?: string;
  readonly scannedAt?: string;
  /** These two are the engineer's if there is a review, and otherwise those of the diagnosis. */
  readonly verdict: UnitOutcome["verdict"];
  readonly defective: readonly string[];
  readonly review?: Review;
  readonly overruled: boolean;
  readonly warnings: readonly string[];
}

export type Activity =
  | { readonly phase: "ready"; readonly last?: Call }
  | { readonly phase: "waiting" | "diagnosing"; readonly serial?: string }
  | { readonly phase: "scanning"; readonly serial?: string; readonly share?: number; readonly secondsLeft?: number }
  | { readonly phase: "asking"; readonly serial: string; readonly question: string; readonly id: number }
  | { readonly phase: "stopped"; readonly serial: string; readonly reason: string };

/** x and y in mm, and the power of one reading. */
export type LivePoint = readonly [x: number, y: number, power: number];

export interface StationState {
  readonly activity: Activity;
  /** About the station itself. */
  readonly notices: readonly string[];
  /** Changes whenever the lot does. */
  readonly revision: string;
  /** The scan in hand, from the point `from` on. Its `id` changes when it starts afresh. */
  readonly live: { readonly id: string; readonly from: number; readonly points: readonly LivePoint[] };
}

export interface UnitReply {
  readonly call: Call;
  readonly view: UnitView;
  /** Of the scan, so that a review cannot land on a later scan of the same name. */
  readonly sha256: string;
}
