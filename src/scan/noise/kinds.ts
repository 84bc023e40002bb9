export const NOISE_KINDS = ["white", "flicker"] as const;
export type NoiseKind = (typeof NOISE_KINDS)[number];
