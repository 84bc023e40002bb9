export type Vector3 = readonly [number, number, number];

/** Point `index` of a flat array of x, y, z. */
export function vectorAt(values: ArrayLike<number>, index: number): Vector3 {
  return [values[3 * index], values[3 * index + 1], values[3 * index + 2]];
}

export function byAxis(value: (axis: number) => number): Vector3 {
  return [value(0), value(1), value(2)];
}

/** a + factor·b */
export function plus(a: Vector3, b: Vector3, factor = 1): Vector3 {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function minus(a: Vector3, b: Vector3): Vector3 {
  return plus(a, b, -1);
}

export function stretched(a: Vector3, factor: number): Vector3 {
  return [factor * a[0], factor * a[1], factor * a[2]];
}

export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Vector3, b: Vector3): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function length(a: Vector3): number {
  return Math.sqrt(dot(a, a));
}

export function unit(a: Vector3): Vector3 {
  return stretched(a, 1 / length(a));
}

/** Two unit vectors at right angles to a unit vector and to each other. */
export function perpendiculars(a: Vector3): [Vector3, Vector3] {
  const first = unit(cross(a, Math.abs(a[2]) < 0.7 ? [0, 0, 1] : [1, 0, 0]));
  return [first, cross(a, first)];
}
