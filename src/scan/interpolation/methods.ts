export const INTERPOLATION_METHODS = ["average", "nearest", "linear", "natural", "spline"] as const;
export type InterpolationMethod = (typeof INTERPOLATION_METHODS)[number];
