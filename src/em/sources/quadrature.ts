/** Four numbers a point: its barycentric coordinates, and its share of the triangle's area. */
export type Rule = Float64Array;

function orbit(small: number, weight: number): number[] {
  return [0, 1, 2].flatMap((large) => [...[0, 1, 2].map((i) => (i === large ? 1 - 2 * small : small)), weight]);
}

/** Exact to degree 2. Point q lies nearest corner q. These are the nodes of the Nyström method. */
export const THREE_POINTS: Rule = Float64Array.from(orbit(1 / 6, 1 / 3));

/** Exact to degree 4 (Strang and Fix). */
export const SIX_POINTS: Rule = Float64Array.from([
  ...orbit(0.445948490915965, 0.223381589678011),
  ...orbit(0.091576213509771, 0.109951743655322),
]);

/** A rule repeated on the four triangles that the midpoints of the sides make. */
export function quartered(rule: Rule): Rule {
  return Float64Array.from(
    [0, 1, 2, 3].flatMap((part) =>
      Array.from(rule, (value, i) => {
        if (i % 4 === 3) return value / 4;
        return part === 3 ? (1 - value) / 2 : (value + Number(i % 4 === part)) / 2;
      }),
    ),
  );
}

/** Five Gauss points along the side from corner 0 to corner 1, each with its share of the length. */
export const SIDE_POINTS: Rule = Float64Array.from(
  [
    [0.046910077030668, 0.118463442528095],
    [0.230765344947158, 0.239314335249683],
    [0.5, 0.284444444444444],
    [0.769234655052842, 0.239314335249683],
    [0.953089922969332, 0.118463442528095],
  ].flatMap(([place, weight]) => [1 - place, place, 0, weight]),
);
