export const CELL_CLASSES = ["defective-via", "sound-via", "feedline", "transition", "radiator", "background"] as const;
export type CellClass = (typeof CELL_CLASSES)[number];
