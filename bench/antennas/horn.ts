// Measured lens horns: plane 00 predicts plane 09 at mid-band, with one complex constant fitted.
// usage: npx tsx bench/antennas/horn.ts FOLDER    (the scans of github.com/afnboss/nf-color-maps)
import { join } from "node:path";
import { reconstruct } from "../../pipelines/reconstruct/reconstruct.js";
import { readScan } from "../../src/formats/scan/read.js";
import { bestGain, errorDb, scaled } from "../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../src/scan/readings.js";
import type { Box, Scan } from "../../src/scan/scan.js";
import { printHead, printRow } from "./cases.js";

async function midBand(band: string, plane: string): Promise<Scan> {
  const scan = await readScan(join(process.argv[2], `${band}-band Plane ${plane}.txt`), {
    component: "ex",
    scale: { z: 0.95 },
  });
  return { ...scan, maps: [scan.maps[scan.maps.length >> 1]] };
}

printHead("band", "side of the box (mm)", "dipoles", "pws");
for (const band of ["X", "Ku"]) {
  const [scan, [truth]] = [await midBand(band, "00"), (await midBand(band, "09")).maps];
  const { values } = readingsOf(truth);
  for (const half of [0.03, 0.06, 0.1, 0.15]) {
    const box: Box = { min: [-half, -half, -0.05], max: [half, half, -0.05] };
    const errors: string[] = [];
    for (const method of ["dipoles", "pws"] as const) {
      const ours = readingsOf((await reconstruct(scan, truth, { box, method })).scan.maps[0]).values;
      errors.push(errorDb(scaled(ours, bestGain(ours, values)), values).toFixed(2));
    }
    printRow(band, 2000 * half, ...errors);
  }
}
