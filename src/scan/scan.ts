import type { ComplexVector } from "../numerics/linalg/matrix.js";

export const COMPONENTS = ["hx", "hy", "hz", "ex", "ey", "ez", "htheta", "hphi", "etheta", "ephi"] as const;
export type Component = (typeof COMPONENTS)[number];

/** Points are (x, y, z), (r, θ, φ) or (ρ, φ, z), in metres and radians. */
export type CoordinateSystem = "cartesian" | "spherical" | "cylindrical";

/** n positions in their own coordinates, which also fix the θ and φ directions on the axis. */
export interface PointSet {
  readonly coordinates: CoordinateSystem;
  /** 3n numbers, point after point. */
  readonly points: Float64Array;
}

/**
 * The field at one frequency. Each position stands once. In a map that was read, the points stand in the order in which
 * the file first gives them, which for a scanner's log is the order of measurement. They are never sorted.
 */
export interface FieldMap extends PointSet {
  /** In Hz. */
  readonly frequency: number;
  /** n phasors for each component, in A/m or V/m. NaN marks a gap, even in all of a point's; 0 is a reading. */
  readonly components: Partial<Record<Component, ComplexVector>>;
}

export interface Scan {
  /** One for each frequency, ascending. */
  readonly maps: readonly FieldMap[];
  /** When false, each value is a magnitude held in the real part. */
  readonly hasPhase: boolean;
  /** What the reader assumed or dropped, for the user to see. */
  readonly warnings: readonly string[];
}

/** A device's extent in metres. It may be flat. */
export interface Box {
  readonly min: readonly [number, number, number];
  readonly max: readonly [number, number, number];
}

/** The components that a map holds, in the order of `COMPONENTS`. */
export function componentsOf(map: FieldMap): [Component, ComplexVector][] {
  return COMPONENTS.flatMap((name): [Component, ComplexVector][] => {
    const values = map.components[name];
    return values ? [[name, values]] : [];
  });
}

/** A copy of a map's points, which stays as it is if the caller changes the map. */
export function pointSetOf({ coordinates, points }: PointSet): PointSet {
  return { coordinates, points: points.slice() };
}

export function componentNames(map: FieldMap): Component[] {
  return componentsOf(map).map(([name]) => name);
}

/** The map with each component's values replaced. A component that `change` gives nothing for is left out. */
export function mapComponents(
  map: FieldMap,
  change: (values: ComplexVector, name: Component) => ComplexVector | undefined,
): FieldMap {
  const entries = componentsOf(map).map(([name, values]) => [name, change(values, name)]);
  return { ...map, components: Object.fromEntries(entries.filter(([, values]) => values)) };
}
