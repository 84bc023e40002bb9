// Drives a simulated scanner with the ask/tell API until the estimated error is -45 dB, then checks that estimate.
// Run it with: npx tsx examples/live-scanner.ts
import { addNoise, type Box, createSampler, type FieldMap, type PointSet, reconstruct } from "../index.js";
import { dipoleField } from "../src/em/operators/dipole-matrix.js";
// These only make the simulated device and check the answer. A real scanner needs none of them.
import { wavenumberAt } from "../src/numerics/constants.js";
import { errorDb } from "../src/numerics/linalg/vector.js";
import { ELECTRIC } from "../src/scan/dipoles.js";
import { predictedMap, readingsOf } from "../src/scan/readings.js";

const frequency = 3e9;
const components = ["hx", "hy"] as const;

// The device: three short dipoles along y, phased to tilt their beam. The sampler is told only the box around them.
const box: Box = { min: [-0.04, -0.02, 0], max: [0.04, 0.02, 0] };
const dipoles = {
  positions: Float64Array.of(-0.035, 0.01, 0, 0, -0.015, 0, 0.035, 0.005, 0),
  directions: Float64Array.of(0, 1, 0, 0, 1, 0, 0, 1, 0),
  kinds: new Uint8Array(3).fill(ELECTRIC),
};
const moments = Float64Array.of(1e-3, 0, 0, 1e-3, -1e-3, 0);

function trueField(at: PointSet): FieldMap {
  return predictedMap(at, frequency, components, (probes) =>
    dipoleField(wavenumberAt(frequency), probes, dipoles, moments),
  );
}

/** Replace this with code that moves your probe to each point in turn and reads the analyser. */
async function measure(batch: PointSet, seed: number): Promise<readonly FieldMap[]> {
  return addNoise({ maps: [trueField(batch)], hasPhase: true, warnings: [] }, { snrDb: 50, seed }).maps;
}

// Where the probe can go: 61 × 61 positions at 5 mm, 30 mm above the device. Positions are in metres.
const grid = Array.from({ length: 61 * 61 }, (_, i) => [
  0.005 * ((i % 61) - 30),
  0.005 * (Math.floor(i / 61) - 30),
  0.03,
]);
const pool = { coordinates: "cartesian", points: Float64Array.from(grid.flat()) } as const;

const sampler = createSampler(
  { ...pool, frequencies: [frequency], components },
  { box, budget: 300, targetErrorDb: -45, keepOut: [{ x: [60, 150], y: [-10, 10] }] },
);
for (let batch = sampler.ask(); batch; batch = sampler.ask()) {
  sampler.tell(await measure(batch, sampler.count));
  console.log(`${sampler.count} points: estimated error ${sampler.estimatedErrorDb()?.toFixed(1)} dB`);
}

const truth = readingsOf(trueField(pool));
const fitted = readingsOf((await reconstruct(sampler.scan, pool, { box })).scan.maps[0]).values;
console.log(`true error over all ${grid.length} positions: ${errorDb(fitted, truth.values).toFixed(1)} dB`);
