import { type Design, loadDesign } from "../../datasets/design.js";
import type { Diagnosis } from "../../pipelines/diagnosis/result.js";
import { readScan } from "../../src/formats/scan/read.js";
import { packagePath } from "../../src/runtime/package.js";
import { componentsOf, type FieldMap, type Scan } from "../../src/scan/scan.js";
import { selectPoints } from "../../src/scan/select.js";

export const designFolder = (name: string) => packagePath("datasets", "boards", name);
export const design = (name: string) => loadDesign(designFolder(name));
export const scanOf = ({ folder }: Design, unit: string, scans = "back") =>
  readScan(`${folder}/${scans}/${unit}.csv.gz`);

export const labelled = ({ labels }: Design, unit: string) =>
  labels.defects
    .get(unit)
    ?.map(({ via }) => via)
    .sort();
export const named = ({ vias }: Diagnosis) =>
  vias
    .filter(({ status }) => status === "defective")
    .map(({ id }) => id)
    .sort();

export const withMaps = (scan: Scan, change: (map: FieldMap) => FieldMap): Scan => ({
  ...scan,
  maps: scan.maps.map(change),
});

export const withValues = (scan: Scan, change: (values: Float64Array) => Float64Array) =>
  withMaps(scan, (map) => ({
    ...map,
    components: Object.fromEntries(componentsOf(map).map(([name, values]) => [name, change(values)])),
  }));

type Triple = [number, number, number];

const triples = ({ points }: FieldMap) =>
  Array.from({ length: points.length / 3 }, (_, i) => [...points.subarray(3 * i, 3 * i + 3)] as Triple);

export const withPoints = (scan: Scan, change: (point: Triple) => Triple) =>
  withMaps(scan, (map) => ({ ...map, points: Float64Array.from(triples(map).flatMap(change)) }));

export const keepPoints = (scan: Scan, keep: (point: Triple, index: number) => boolean) =>
  withMaps(scan, (map) =>
    selectPoints(
      map,
      triples(map).flatMap((point, i) => (keep(point, i) ? [i] : [])),
    ),
  );

/** Points and field turned anticlockwise about the z axis, and then moved. */
export function turnedScan(scan: Scan, angle: number, [dx, dy, dz]: Triple = [0, 0, 0]): Scan {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const moved = withPoints(scan, ([x, y, z]) => [cos * x - sin * y + dx, sin * x + cos * y + dy, z + dz]);
  return withMaps(moved, (map) => {
    const { hx, hy } = map.components as Record<string, Float64Array>;
    return {
      ...map,
      components: { hx: hx.map((x, i) => cos * x - sin * hy[i]), hy: hx.map((x, i) => sin * x + cos * hy[i]) },
    };
  });
}
