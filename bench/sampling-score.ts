import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { farField } from "../pipelines/farfield/farfield.js";
import { reconstruct } from "../pipelines/reconstruct/reconstruct.js";
import { readPatterns, readScan } from "../src/formats/scan/read.js";
import { errorDb } from "../src/numerics/linalg/vector.js";
import { valuesOf } from "../src/scan/match.js";
import type { Box, Scan } from "../src/scan/scan.js";

/** A dense scan of an antenna, and how to score a part of it. */
export interface SamplingCase {
  readonly box: Box;
  readonly pool: Scan;
  /** In dB, with default options: `reconstruct` on `plane-truth` for a plane, and otherwise `farfield`. */
  errorOf(scan: Scan): Promise<number>;
}

/** `folder` is laid out as those of datasets/antennas. */
export async function samplingCase(folder: string): Promise<SamplingCase> {
  const path = (name: string): string => join(folder, `${name}.csv.gz`);
  const corners: number[][] = JSON.parse(readFileSync(join(folder, "antenna.json"), "utf8")).extent_mm;
  const [min, max] = corners.map(([x, y, z]) => [x / 1000, y / 1000, z / 1000] as const);
  const box = { min, max };
  const poolName = ["sphere", "cylinder"].find((name) => existsSync(path(name)));
  const onPlane = async (scan: Scan): Promise<number> => {
    const [truth] = (await readScan(path("plane-truth"))).maps;
    return errorDb(valuesOf((await reconstruct(scan, truth, { box })).scan.maps[0]), valuesOf(truth));
  };
  const farAway = async (scan: Scan): Promise<number> => {
    const [truth] = await readPatterns(path("far-field"));
    const [{ pattern }] = (await farField(scan, { box, stepDeg: 360 / new Set(truth.phi).size })).frequencies;
    const [ours, theirs] = [pattern, truth].map(({ eTheta, ePhi }) => Float64Array.from([...eTheta, ...ePhi]));
    return errorDb(ours, theirs);
  };
  return { box, pool: await readScan(path(poolName ?? "plane-dense")), errorOf: poolName ? farAway : onPlane };
}
