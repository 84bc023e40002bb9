import * as z from "zod";
import type { Board } from "../../src/board/board.js";
import { naming } from "../../src/runtime/option-names.js";
import { keepOutsSchema } from "../../src/sampling/keep-out.js";
import { STRATEGIES } from "../../src/sampling/strategy.js";
import { COMPONENTS, type FieldMap } from "../../src/scan/scan.js";
import { boxSchema, pointSetSchema } from "../../src/scan/schemas.js";

export const MOST_CANDIDATES = 250_000;
export const MOST_POINTS = 5000;
/** The budget of a scan that is given only a target. */
export const DEFAULT_BUDGET = 2000;

const componentSchema = z.enum(COMPONENTS);

export const poolSchema = pointSetSchema.extend({
  /** In Hz. A chosen position is measured at all of them. */
  frequencies: z.array(z.number().positive()).min(1).readonly(),
  /** What the probe reads at every point; or, for each component, a flag for each point that has it. */
  components: z.union([
    z.array(componentSchema).min(1).readonly(),
    z.partialRecord(
      componentSchema,
      z.custom<Uint8Array>((flags) => flags instanceof Uint8Array),
    ),
  ]),
});

/** The positions that a scanner can reach, and what it reads there. */
export type Pool = z.input<typeof poolSchema>;

export const samplerSchema = z
  .strictObject({
    strategy: z.enum(STRATEGIES).default("uncertainty"),
    /** The device's extent, for its source model. */
    box: boxSchema.optional(),
    /** In place of `box`: the points are chosen for telling this board's vias apart. */
    board: z.custom<Board>((board) => Array.isArray((board as Board | null)?.vias), "expected a board").optional(),
    /** The most positions to measure. */
    budget: z.int().optional(),
    /** Stop once the estimated error of the field is this low. */
    targetErrorDb: z.number().negative("an error in dB lies below zero, as -30").optional(),
    /** The points in each batch after the first. By default a batch adds half, or a fifth when there is a target. */
    batch: z.int().min(1).optional(),
    keepOut: keepOutsSchema.default([]),
    /** An interrupted sampler's `asked`, and the maps of its `scan`. */
    resume: z.strictObject({ asked: pointSetSchema, maps: z.array(z.custom<FieldMap>()).readonly() }).optional(),
  })
  .refine(({ box, board }) => !(box && board), naming("`box` and `board` exclude each other"))
  .refine(
    ({ budget, targetErrorDb }) => (budget ?? targetErrorDb) !== undefined,
    naming("`budget` or `targetErrorDb` is needed"),
  )
  .refine(({ box, targetErrorDb }) => box || targetErrorDb === undefined, naming("`targetErrorDb` needs `box`"))
  .refine(
    ({ strategy, targetErrorDb }) => strategy !== "uniform" || targetErrorDb === undefined,
    naming("a uniform grid is measured all at once, so `targetErrorDb` cannot stop it"),
  );
export type SamplerOptions = z.input<typeof samplerSchema>;
export type SamplerSettings = z.output<typeof samplerSchema>;
