import { greatest, max, min, range, sum } from "d3-array";
import { wavenumberAt } from "../../numerics/constants.js";
import { conjugated } from "../../numerics/linalg/vector.js";
import { length, type Vector3 } from "../../numerics/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { alongAxis } from "../../scan/coordinates.js";
import { type Geometry, geometryOf } from "../../scan/grid.js";
import { predictedMap, readingsOf } from "../../scan/readings.js";
import { type Box, type Component, componentsOf, type FieldMap } from "../../scan/scan.js";
import { surfacesOf } from "../../scan/surfaces.js";
import { powerOf } from "../farfield/power-grid.js";
import {
  boxAround,
  boxUnits,
  centreOf,
  clearanceOf,
  independentWaves,
  piecesIn,
  sectionOf,
  sidesOf,
  widened,
} from "../mesh/box.js";
import { fastField } from "../operators/dipole-operator.js";
import type { FieldAt } from "../sources/model.js";
import { planarGridOf, propagator } from "./plane-waves.js";
import { rowValues, sensorsOf } from "./sensors.js";

/** Shares of the strongest power, above which a place counts as a source: in a plane's image, and in a volume's. */
const BRIGHT = { plane: 0.04, volume: 0.1 };
/** The most points along a side of each. */
const SIDE = { plane: 100, volume: 28 };
/** An image is as sharp as the area that holds this share of its power is small. */
const CORE = 0.85;
/**
 * How much larger than the sharpest an image may be. Users put the origin at the antenna, so its plane is preferred.
 * Otherwise the deepest is taken, since a beam may come to a focus in front of its antenna.
 */
const ALLOWANCE = { origin: 1.7, deeper: 1.4 };

interface Image {
  readonly points: readonly Vector3[];
  readonly powers: readonly number[];
}

function unclear(reason: string): InputError {
  return new InputError(`the device's extent is missing, and ${reason}`, `Give its two corners. ${boxUnits()}`);
}

function latticeIn(box: Box, step: number, most: number): Vector3[] {
  const lines = sidesOf(box).map((side, axis) => {
    const pieces = side > 0 ? Math.min(most, piecesIn(side, step)) : 0;
    return range(pieces + 1).map((i) => box.min[axis] + (side * i) / Math.max(1, pieces));
  });
  return lines[2].flatMap((z) => lines[1].flatMap((y) => lines[0].map((x): Vector3 => [x, y, z])));
}

function imageOf(points: readonly Vector3[], names: readonly Component[], fieldAt: FieldAt): Image {
  const set = { coordinates: "cartesian", points: Float64Array.from(points.flat()) } as const;
  const fields = componentsOf(predictedMap(set, 0, names, fieldAt));
  const powers = fields.map(([, field]) => powerOf(field));
  return { points, powers: points.map((_, i) => sum(powers, (power) => power[i])) };
}

function brightBox({ points, powers }: Image, share: number): Box {
  const limit = share * (max(powers) ?? 0);
  return boxAround(Float64Array.from(points.filter((_, i) => powers[i] >= limit).flat()));
}

function coreSize({ powers }: Image): number {
  let left = CORE * sum(powers);
  return Float64Array.from(powers)
    .sort()
    .reverse()
    .findIndex((power) => {
      left -= power;
      return left <= 0;
    });
}

/** Carries the plane's waves back to the depth at which they are most compact. The device lies towards the origin. */
function behindPlane(map: FieldMap, { extent, level, step }: Geometry, normal: number): Box {
  const wavenumber = wavenumberAt(map.frequency);
  const wavelength = (2 * Math.PI) / wavenumber;
  const sign = level < -step / 100 ? -1 : 1;
  const plane = planarGridOf(map);
  // Reversed in time, the waves run on to the mirror image of their sources, and no evanescent one is amplified.
  const reversed = [...plane.fields].map(
    ([name, field]) => [name, { ...field, data: conjugated(field.data) }] as const,
  );
  const mirrored = propagator({ ...plane, fields: new Map(reversed) }, wavenumber, sign);
  const mirror = (value: number, i: number): number => (i % 3 === normal ? 2 * level - value : value);
  const fieldAt: FieldAt = (probes) => mirrored({ ...probes, positions: probes.positions.map(mirror) });
  const sliceAt = (depth: number): Image & { depth: number; size: number } => {
    const points = latticeIn(sectionOf(extent, normal, level - sign * depth), step, SIDE.plane);
    const image = imageOf(points, [...plane.fields.keys()], fieldAt);
    return { ...image, depth, size: coreSize(image) };
  };
  const nearest = Math.min(step, wavelength / 2);
  const count = Math.log(length(sidesOf(extent)) / nearest) / Math.log(1.3);
  const slices = range(Math.max(1, count)).map((i) => sliceAt(nearest * 1.3 ** i));
  const sharpest = min(slices, ({ size }) => size) ?? 0;
  const origin = Math.abs(level) > step / 2 ? sliceAt(Math.abs(level)) : undefined;
  const best =
    origin && origin.size <= ALLOWANCE.origin * sharpest + 4
      ? origin
      : slices.findLast(({ size }) => size <= ALLOWANCE.deeper * sharpest);
  const found = best && brightBox(best, BRIGHT.plane);
  const spans = (axis: number): boolean => !found || sidesOf(found)[axis] > 0.9 * sidesOf(extent)[axis];
  if (!found || [0, 1, 2].every((axis) => axis === normal || spans(axis)))
    throw unclear("the field fills the whole scan at every depth");
  return widened(found, alongAxis(normal, Math.min(wavelength / 4, best.depth / 3)));
}

/** Sends the readings back in time from a scan that surrounds the device. They meet where they came from. */
function insideScan(map: FieldMap, { shape, extent }: Geometry): Box {
  const wavenumber = wavenumberAt(map.frequency);
  const wavelength = (2 * Math.PI) / wavenumber;
  const { probes, values } = readingsOf(map);
  const sensors = sensorsOf(probes);
  const centre: Vector3 = [0, 0, shape === "cylinder" ? centreOf(extent)[2] : 0];
  const radius = clearanceOf({ min: centre, max: centre }, probes.positions);
  // Beyond this reach, the gaps between the points make images of their own.
  const reach = Math.min(0.55 * radius, 0.1 * wavelength * Math.sqrt(probes.kinds.length) + wavelength / 2);
  const halfHeight = shape === "cylinder" ? sidesOf(extent)[2] / 2 : reach;
  const points = latticeIn(
    widened({ min: centre, max: centre }, [reach, reach, halfHeight]),
    wavelength / 3,
    SIDE.volume,
  );
  const moments = conjugated(rowValues(sensors, values));
  const image = imageOf(points, ["ex", "ey", "ez"], (at) => fastField(wavenumber, at, sensors.parts[0], moments));
  const margin = Math.min(radius / 20, wavelength / 4);
  const found = widened(brightBox(image, BRIGHT.volume), [margin, margin, margin]);
  if (probes.kinds.length < independentWaves(found, wavelength, true))
    throw unclear("the scan has too few points to show it");
  return found;
}

/** A box that holds the sources, from the scan alone. A scan that does not show them is refused. */
export function apparentExtent(whole: FieldMap): Box {
  const map = greatest(surfacesOf(whole), (surface) => sum(readingsOf(surface).values, (part) => part ** 4)) ?? whole;
  const geometry = geometryOf(map);
  if (map.points.length < 3 * 25) throw unclear("the scan has too few points to show it");
  if (geometry.normal) return behindPlane(map, geometry, "xyz".indexOf(geometry.normal));
  return insideScan(map, geometry);
}
