// The names that users choose among. Nothing is imported, so that the command line can list them at once.

export const DISCRETISATIONS = ["rwg", "lcn", "rwg-lcn"] as const;
export type Discretisation = (typeof DISCRETISATIONS)[number];

export const METHODS = ["dipoles", ...DISCRETISATIONS, "pws", "spherical"] as const;
export type Method = (typeof METHODS)[number];

export const BOARD_METHODS = ["aperture", "rwg", "pws"] as const;
export type BoardMethod = (typeof BOARD_METHODS)[number];

export const SURFACES = ["box", "plane", "disc", "sphere", "ellipsoid"] as const;
export type SurfaceShape = (typeof SURFACES)[number];

export const SOLVERS = ["tikhonov", "tsvd"] as const;
export type Solver = (typeof SOLVERS)[number];

export const WEIGHT_RULES = ["evidence", "gcv", "l-curve"] as const;
export type WeightRule = (typeof WEIGHT_RULES)[number];
