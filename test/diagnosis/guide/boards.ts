import type { Board, Polygon } from "../../../src/board/board.js";

const rectangle = (x0: number, y0: number, x1: number, y1: number): Polygon => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];

export function vias(count: number, place: (i: number) => number[], diameter: number) {
  return Array.from({ length: count }, (_, i) => ({ id: `${place(i)}`, x: place(i)[0], y: place(i)[1], diameter }));
}

/** Two rows of 1 mm vias at 1.5 mm pitch, 21 mm apart, in a substrate so lossy that nothing comes back. */
const outline = [
  [0, 0],
  [0.15, 0],
  [0.15, 0.027],
  [0, 0.027],
] as const;
const layer = { pours: [outline], clearances: [] };
export const guide: Board = {
  name: "guide",
  outline,
  thickness: 0.001,
  permittivity: 4,
  lossTangent: 0.15,
  copper: { top: layer, bottom: layer },
  vias: [0.003, 0.024].flatMap((y) =>
    Array.from({ length: 99 }, (_, i) => ({ id: `${y} ${i}`, x: 0.0015 * (i + 1), y, diameter: 0.001 })),
  ),
  unplatedHoles: [],
  ports: [{ from: [0, 0.012], to: [0, 0.015] }],
};

/** A board whose top has a 1 mm strip along its middle, between two gaps that run `feed` far. */
function fed(length: number, width: number, feed: number, gap: number): Board {
  const [pours, middle] = [[rectangle(0, 0, length, width)], width / 2];
  const clearances = [middle + 0.0005, middle - 0.0005 - gap].map((y) => rectangle(0, y, feed, y + gap));
  return {
    ...guide,
    outline: pours[0],
    thickness: 0.0005,
    permittivity: 3.66,
    lossTangent: 0.004,
    copper: { top: { pours, clearances }, bottom: { pours, clearances: [] } },
    ports: [{ from: [0, middle - 0.0005], to: [0, middle + 0.0005] }],
  };
}

/** A guide with walls at 0.8 mm pitch along the middle of a board, and a square lattice of stitching on either side. */
export function stitchedGuide({
  length = 0.2,
  width = 0.15,
  guideWidth = 0.012,
  stitching = 0,
  diameter = 0.00025,
  gap = 0.0004,
  lossTangent = 0.004,
}): Board {
  const walls = [-1, 1].flatMap((side) =>
    vias(Math.floor(length / 0.0008) - 1, (i) => [0.0008 * (i + 1), (width + side * guideWidth) / 2], diameter),
  );
  const [columns, rows] = [length, width].map((side) => (stitching ? Math.floor(side / stitching) : 0));
  const place = (i: number) => [stitching * ((i % columns) + 0.5), stitching * (Math.floor(i / columns) + 0.5)];
  const lattice = vias(columns * rows, place, diameter).filter(
    ({ y }) => Math.abs(y - width / 2) > guideWidth / 2 + 0.001,
  );
  return { ...fed(length, width, 0.003, gap), lossTangent, vias: [...walls, ...lattice] };
}

const line = fed(0.021, 0.01, 0.021, 0.0002);
/** Its first 40 vias are the fences, and the others stand in a row behind each. */
export const coplanarLine: Board = {
  ...line,
  vias: [0.0037, 0.0063, 0.0017, 0.0083].flatMap((y) => vias(20, (i) => [0.001 * (i + 1), y], 0.0003)),
  ports: [...line.ports, { from: [0.021, 0.0055], to: [0.021, 0.0045] }],
};
