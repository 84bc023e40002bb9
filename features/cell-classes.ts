/** What the via classifier tells apart. */
export const VIA_CLASSES = ["defective-via", "sound-via"] as const;
/** What the surface classifier tells apart, among the cells outside the vias. */
export const SURFACE_CLASSES = ["feedline", "transition", "radiator", "background"] as const;

export const CELL_CLASSES = [...VIA_CLASSES, ...SURFACE_CLASSES] as const;
export type CellClass = (typeof CELL_CLASSES)[number];
