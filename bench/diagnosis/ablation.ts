// What each choice of the diagnosis is worth, on the first five designs, each left out in turn. `--rwg` gives the slow
// comparison of the three reconstructions instead.
import { FEATURE_SETS } from "../../features/via-features.js";
import type { Example, ExampleOptions } from "../../pipelines/training/examples.js";
import type { FitSettings } from "../../pipelines/training/fit-model.js";
import type { Scan } from "../../src/scan/scan.js";
import { examplesOf, FIRST_FIVE, leftOut, printHeader, printRow } from "./scoring.js";

const SETS = ["back", "front", "array"];
const middleAlone = (scan: Scan): Scan => ({ ...scan, maps: scan.maps.slice(1, 2) });

async function analysed(options: Partial<ExampleOptions>, sets: readonly string[] = SETS): Promise<Example[]> {
  const examples: Example[] = [];
  for (const scans of sets) examples.push(...(await examplesOf(FIRST_FIVE, scans, options)));
  return examples;
}

async function row(name: string, examples: readonly Example[], settings: Partial<FitSettings> = {}): Promise<void> {
  printRow(name, (await leftOut(examples, settings))(examples));
}

if (process.argv.includes("--rwg")) {
  printHeader("`back`, middle frequency");
  for (const method of ["aperture", "pws", "rwg"] as const) {
    await row(`method: ${method}`, await analysed({ method, prepare: middleAlone }, ["back"]));
  }
} else {
  const examples = await analysed({ features: FEATURE_SETS.both });
  printHeader("`back`, `front` and `array` together");
  await row("the defaults: source features, KNN, three frequencies", examples);
  for (const features of ["thesis", "both"] as const) await row(`features: ${features}`, examples, { features });
  for (const classifier of ["svm", "mlp"] as const) await row(`classifier: ${classifier}`, examples, { classifier });
  await row("a bare threshold (`--sound-only`)", examples, { soundOnly: true });
  await row("the middle frequency alone", await analysed({ prepare: middleAlone }));
}
