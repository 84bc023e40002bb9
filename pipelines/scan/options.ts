import * as z from "zod";
import type { Board } from "../../src/board/board.js";
import { FACES } from "../../src/board/board.js";
import type { Defect } from "../../src/board/labels.js";
import type { Positioner, Receiver } from "../../src/instruments/common/instrument.js";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { naming } from "../../src/runtime/option-names.js";
import { keepOutsSchema } from "../../src/sampling/keep-out.js";
import { motionSchema } from "../../src/sampling/route.js";
import { STRATEGIES } from "../../src/sampling/strategy.js";
import { COMPONENTS, type Component } from "../../src/scan/scan.js";
import { boxSchema, pointSetSchema } from "../../src/scan/schemas.js";
import { DEFAULT_CLEARANCE_MM } from "./raster.js";

function instrument<T>(...methods: string[]): z.ZodType<string | T, string | T> {
  const suits = (given: unknown): boolean =>
    typeof given === "string" || methods.every((name) => typeof Object(given)[name] === "function");
  return z.custom<string | T>(suits, `expected a name such as "simulated", or an object with ${methods.join(", ")}`);
}

export const scannerSchema = z
  .strictObject({
    /** "grbl:ADDRESS", "marlin:ADDRESS", "exec:COMMAND" or "simulated"; or a positioner, which is left open. */
    motion: instrument<Positioner>("position", "moveTo"),
    /** "KIND:ADDRESS", "exec:COMMAND", "simulated" or "simulated:SCAN"; or a receiver, which is left open. */
    analyser: instrument<Receiver>("tune", "read"),

    /** Without `points`, its plan is measured. Positions are in its frame. */
    board: z.custom<Board>((board) => Array.isArray((board as Board | null)?.vias), "expected a board").optional(),
    /** In the order in which to visit them; or the pool of an adaptive scan. */
    points: pointSetSchema.refine(({ points }) => points.length > 0, "there are no points").optional(),
    /** In Hz. By default those of the board's plan. */
    frequencies: z.array(z.number().positive()).min(1).max(1000).readonly().optional(),
    /** By default Hx and Hy of a board. */
    components: z.array(z.enum(COMPONENTS)).min(1).readonly().optional(),
    /** The side from which the probe comes. */
    face: z.enum(FACES).optional(),
    /** These three fix parts of the board's plan. */
    heightMm: z.number().positive().optional(),
    stepMm: z.number().positive().optional(),
    marginMm: z.number().nonnegative().optional(),
    /** Whether the board lies turned over about its centre line along y, with its bottom copper at Z = 0. */
    flipped: z.boolean().default(false),

    /** Either of these two makes the scan adaptive. They and the next three are those of `createSampler`. */
    budget: z.int().optional(),
    targetErrorDb: z.number().optional(),
    box: boxSchema.optional(),
    strategy: z.enum(STRATEGIES).optional(),
    batch: z.int().optional(),
    /** With a board's plan and a budget: the probe may also dip beside the vias, to this far from the board's surface. */
    dipMm: z.number().positive().optional(),
    /** How far that surface may stand out of its plane. A dip ends this much higher. */
    warpMm: z.number().nonnegative().optional(),
    /** How far dips stay from the ports and the holes of parts; 3 by default. */
    berthMm: z.number().nonnegative().optional(),

    ...motionSchema.shape,
    keepOut: keepOutsSchema.default([]),
    /** The machine's travel, in its work coordinates. The controller's own limits hold as well. */
    limits: keepOutsSchema.element.optional(),
    clearanceMm: z.number().nonnegative().default(DEFAULT_CLEARANCE_MM),
    /** A longer move is made at the safe height. */
    longestStepMm: z.number().nonnegative().default(10),
    /** How far from its target the probe may stop, in mm or degrees. */
    tolerance: z.number().positive().default(0.05),
    /** Whether to home the machine first. */
    home: z.boolean().default(false),
    /** Whether Marlin may home Z, or a radius, as well. A stock build does so towards the device. */
    homeZ: z.boolean().default(false),
    /** Whether to make the first move without asking. */
    yes: z.boolean().default(false),
    /** The time between visits to the reference point. Zero makes none. */
    referenceSeconds: z.number().nonnegative().default(300),

    baud: z.int().positive().default(115_200),
    timeoutSeconds: z.number().positive().max(86_400).default(10),
    parameter: z
      .string()
      .toUpperCase()
      .regex(/^S\d\d$/, "expected a parameter such as S21")
      .default("S21"),
    ifBandwidthHz: z.number().positive().optional(),
    powerDbm: z.number().optional(),
    /** Those of the board that the simulated analyser reads. */
    defects: z
      .array(z.custom<Defect>((defect) => typeof Object(defect).via === "string", "expected a via and a kind"))
      .readonly()
      .optional(),
  })
  .refine(({ board, points }) => board || points, naming("`points` or `board` is needed"))
  .refine(({ points, frequencies }) => !points || frequencies, naming("`points` needs `frequencies`"))
  .refine(({ board, components }) => board || components, naming("`points` needs `components`"))
  .refine(
    ({ dipMm, budget, points, box, strategy = "uncertainty" }) =>
      dipMm === undefined || (budget !== undefined && !points && !box && strategy === "uncertainty"),
    naming("`dipMm` needs `board` and `budget`, with no `points`, `box` or other `strategy`"),
  )
  .refine(
    ({ dipMm, warpMm }) => dipMm === undefined || warpMm !== undefined,
    naming("`dipMm` needs `warpMm`, since a bowed board would meet the probe"),
  )
  .refine(
    ({ dipMm, warpMm, berthMm }) => dipMm !== undefined || (warpMm ?? berthMm) === undefined,
    naming("`warpMm` and `berthMm` need `dipMm`"),
  )
  .refine(
    ({ dipMm, tolerance }) => dipMm === undefined || dipMm > tolerance,
    naming("`dipMm` must exceed `tolerance`, by which the probe may overshoot"),
  )
  .refine(({ home, homeZ }) => home || !homeZ, naming("`homeZ` needs `home`"))
  .refine(({ board, flipped }) => board || !flipped, naming("`flipped` needs `board`"))
  .refine(
    ({ board, points }) => !board || !points || points.coordinates === "cartesian",
    "a board needs points in x, y, z",
  )
  .refine(
    ({ points, heightMm, stepMm, marginMm }) => !points || (heightMm ?? stepMm ?? marginMm) === undefined,
    naming("`heightMm`, `stepMm` and `marginMm` change a board's plan, and not `points`"),
  )
  .refine(
    ({ analyser, defects }) => !defects || analyser === "simulated",
    naming("`defects` needs a simulated `analyser`"),
  );

/** The instruments, what to measure with them, and how to move. */
export type ScannerOptions = z.input<typeof scannerSchema>;
export type ScannerSettings = z.output<typeof scannerSchema>;

export interface Question {
  /** "move" asks leave for the first move, and "turn" asks for the probe to be turned to another component. */
  readonly kind: "move" | "turn";
  readonly text: string;
}

export interface Reading {
  readonly component: Component;
  /** In mm and degrees. */
  readonly position: Vector3;
  /** One for each frequency. */
  readonly values: ComplexVector;
}

export interface ScanProgress {
  /** Readings taken by this run, and those still to take. An adaptive scan knows only those of its present batch. */
  readonly taken: number;
  readonly left: number;
  readonly reading: Reading;
}

/** How a scan talks to whoever runs it. */
export interface ScanHooks {
  /** Puts a question to the operator. False ends the scan, which can be resumed. */
  readonly ask?: (question: Question) => boolean | Promise<boolean>;
  /** Stops the probe at once. The scan can be resumed. */
  readonly signal?: AbortSignal;
  /** Hears of the readings that an interrupted run left, before any new one. */
  readonly onResume?: (readings: readonly Reading[]) => void;
  readonly onProgress?: (progress: ScanProgress) => void;
  readonly onWarning?: (warning: string) => void;
}
