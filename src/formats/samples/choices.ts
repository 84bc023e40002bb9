// Apart from the options' schema, so that the command line's help does not load zod.

/** The axis that runs along a line of values comes first. A serpentine scan takes every other line backwards. */
export const GRID_ORDERS = ["xy", "yx", "xy-serpentine", "yx-serpentine"] as const;
export const REPEAT_RULES = ["mean", "first", "last"] as const;
