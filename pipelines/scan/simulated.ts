import type { Board } from "../../src/board/board.js";
import { dipoleField } from "../../src/em/operators/dipole-matrix.js";
import { readScan } from "../../src/formats/scan/read.js";
import type { Positioner, Receiver } from "../../src/instruments/common/instrument.js";
import { wavenumberAt } from "../../src/numerics/constants.js";
import { Neighbours } from "../../src/numerics/neighbours.js";
import { seededRandom } from "../../src/numerics/random.js";
import { type Vector3, vectorAt } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { describePosition, pointSetAt } from "../../src/sampling/axes.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { ELECTRIC } from "../../src/scan/dipoles.js";
import { predictedMap } from "../../src/scan/readings.js";
import type { Component, Scan } from "../../src/scan/scan.js";
import { atFrequency } from "../../src/scan/select.js";
import type { ScanPlan } from "../plan/plan.js";
import type { Job } from "./job.js";

/** A machine that is wherever it is sent, at once. */
export function simulatedPositioner(start: Vector3): Positioner {
  let here = start;
  return {
    position: async () => here,
    async moveTo(target) {
      here = target;
    },
    async home() {
      here = start;
    },
    async close() {},
  };
}

/** A real and an imaginary part, or NaN where there is none. */
type Field = (frequency: number, component: Component, position: Vector3) => ArrayLike<number>;

/** How far from a scan's own point it is replayed, in metres. */
const REACH = 1e-4;
/** In A·m. */
const DIPOLE_MOMENT = 1e-3;

function replayed({ maps }: Scan, { coordinates }: Job): Field {
  const indexed = maps.map((map) => ({ ...map, index: new Neighbours(cartesianPoints(map), REACH) }));
  return (frequency, component, position) => {
    const { index, components } = atFrequency(indexed, frequency);
    const point = index.nearest(...vectorAt(cartesianPoints(pointSetAt(coordinates, [position])), 0));
    const values = components[component];
    return [values?.[2 * point] ?? Number.NaN, values?.[2 * point + 1] ?? Number.NaN];
  };
}

/** A short dipole along y, at the middle of the box or else at the origin. */
function dipole({ coordinates, settings: { box } }: Job): Field {
  const positions = Float64Array.from([0, 1, 2], (axis) => (box ? (box.min[axis] + box.max[axis]) / 2 : 0));
  const source = { positions, directions: Float64Array.of(0, 1, 0), kinds: Uint8Array.of(ELECTRIC) };
  return (frequency, component, position) =>
    predictedMap(pointSetAt(coordinates, [position]), frequency, [component], (probes) =>
      dipoleField(wavenumberAt(frequency), probes, source, Float64Array.of(DIPOLE_MOMENT, 0)),
    ).components[component] ?? [];
}

/** What the simulator gives at the points of a job that follows a board's plan. */
export async function approximateScan(
  board: Board,
  plan: ScanPlan,
  { frequencies, points, settings }: Job,
): Promise<Scan> {
  const { createSimulator } = await import("../../datasets/simulator.js");
  const { chooseSetup } = await import("../plan/setup.js");
  const setup = chooseSetup(board, { face: plan.face, heightMm: plan.height_mm, frequencies, noiseDb: plan.noise_db });
  return createSimulator(board, setup, pointSetAt("cartesian", points))(settings.defects ?? [], seededRandom(1));
}

async function sceneOf(file: string, job: Job): Promise<{ field: Field; hasPhase: boolean; what: string }> {
  const { board, defects } = job.settings;
  if (file) {
    const scan = await readScan(file);
    return { field: replayed(scan, job), hasPhase: scan.hasPhase, what: "an earlier scan" };
  }
  if (board && job.plan) {
    const scan = await approximateScan(board, job.plan, job);
    return { field: replayed(scan, job), hasPhase: true, what: "an approximate model of the board" };
  }
  if (defects) throw new InputError("defects are simulated only on a board's plan", `Leave out ${option("points")}.`);
  return { field: dipole(job), hasPhase: true, what: "a short dipole" };
}

/** The receiver "simulated", or "simulated:SCAN", which replays a file. */
export async function simulatedReceiver(name: string, job: Job, warn: (warning: string) => void): Promise<Receiver> {
  const { field, hasPhase, what } = await sceneOf(name.slice("simulated:".length), job);
  warn(`The analyser is simulated. Its readings are those of ${what}, and nothing is measured.`);
  return {
    tune: async (frequencies) => ({ frequencies, hasPhase, switchesComponents: true }),
    async read(component, position) {
      const values = job.frequencies.flatMap((frequency) => Array.from(field(frequency, component, position)));
      if (values.every(Number.isFinite)) return Float64Array.from(values);
      const problem = `${what} has no ${component} at ${describePosition(job.coordinates, position)}`;
      throw new InputError(problem, "Scan other points or components.", { place: name });
    },
    async close() {},
  };
}
