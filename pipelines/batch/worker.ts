import { workerData } from "piscina";
import type { Unit } from "../results/outcome.js";
import { loadSetup } from "./setup.js";
import type { WorkerData } from "./threads.js";
import { createUnitRunner, type UnitRunner, type UnitWork } from "./unit-runner.js";

const { settings, pageOptions }: WorkerData = workerData;
let runner: Promise<UnitRunner> | undefined;

export default async function run(unit: Unit): Promise<UnitWork> {
  runner ??= loadSetup(settings).then((setup) => createUnitRunner(setup, pageOptions));
  return (await runner)(unit);
}
