import * as z from "zod";

export const pointSetSchema = z.object({
  coordinates: z.enum(["cartesian", "spherical", "cylindrical"]),
  points: z
    .custom<Float64Array>((points) => points instanceof Float64Array, "expected a Float64Array")
    .refine((points) => points.length % 3 === 0 && points.every(Number.isFinite), "expected three numbers a point"),
});

const cornerSchema = z.tuple([z.number(), z.number(), z.number()]).readonly();

export const boxSchema = z
  .object({ min: cornerSchema, max: cornerSchema })
  .refine(({ min, max }) => min.every((low, axis) => low <= max[axis]), "min must not exceed max");
