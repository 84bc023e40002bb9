import * as z from "zod";
import { DEFECT_KINDS } from "../../../src/board/labels.js";
import type { UnitOutcome } from "../../results/outcome.js";
import type { UnitView } from "../diagnosis/page-data.js";

// What the station's server and its page tell each other. The page takes only types from here.

/** How an attempt ended. One that was stopped has no verdict. */
export type Disposition = UnitOutcome["verdict"] | "stopped";

const findingSchema = z.enum(["sound", "defective", ...DEFECT_KINDS]);
/** What was seen of one via. "defective" is a defect whose kind is not known. */
export type Finding = z.infer<typeof findingSchema>;

export const reviewSchema = z.object({
  /** Of the scan, so that a review cannot land on a later state of it. */
  sha256: z.string(),
  by: z.string().trim(),
  why: z.string().trim(),
  disposition: z.enum(["pass", "fail"]),
  /** Only of vias that were looked at. */
  findings: z.array(z.object({ via: z.string(), finding: findingSchema })).readonly(),
  /** Whether every other via was looked at too, and is sound. */
  others_sound: z.boolean(),
});
/** What an engineer found on a board, and decided. `at` is in ISO 8601. */
export type Review = Readonly<z.infer<typeof reviewSchema> & { at: string }>;

/** An attempt that has ended, as the station lists it. */
export interface Call {
  readonly attempt: number;
  readonly serial?: string;
  /** The name of its result. */
  readonly unit?: string;
  readonly at: string;
  /** These two are the engineer's if there is a review, and otherwise those of the diagnosis. */
  readonly verdict: Disposition;
  readonly defective: readonly string[];
  readonly reviewed?: "confirmed" | "overruled";
  /** For an attempt that was stopped, the reason. */
  readonly warnings: readonly string[];
}

/** Counts of boards, each by the last word on it. */
export interface Yields extends Readonly<Record<UnitOutcome["verdict"], number>> {
  /** Those that have a verdict. */
  readonly boards: number;
  /** Those whose first verdict was a pass. */
  readonly passed_first: number;
}

/** What is being done with the board in hand. */
export type Work = { readonly serial?: string; readonly stoppable?: boolean } & (
  | { readonly phase: "waiting" | "diagnosing" }
  | { readonly phase: "scanning"; readonly share?: number; readonly secondsLeft?: number }
  | { readonly phase: "asking"; readonly question: string; readonly id: number }
);

export type Activity = Work | { readonly phase: "ready"; readonly last?: Call; readonly resumable?: boolean };

/** x and y in mm, and the power of one reading. */
export type LivePoint = readonly [x: number, y: number, power: number];

export interface StationState {
  readonly activity: Activity;
  /** Other attempts whose end the operator has yet to acknowledge, and the one before the board in hand. Latest first. */
  readonly earlier: readonly Call[];
  /** About the station itself. */
  readonly notices: readonly string[];
  /** Changes whenever the lot does. */
  readonly revision: string;
  /** The scan in hand, from the point `from` on. Its `id` changes when it starts afresh. */
  readonly live: { readonly id: string; readonly from: number; readonly points: readonly LivePoint[] };
}

export interface AttemptReply {
  readonly call: Call;
  readonly reviews: readonly Review[];
  /** The vias that the diagnosis called defective. */
  readonly called: readonly string[];
  /** Absent if there is no diagnosis to review. */
  readonly sha256?: string;
  /** Absent if its result or its page is gone. */
  readonly view?: UnitView;
}
