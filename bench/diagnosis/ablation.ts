// What each choice of the diagnosis is worth, on the first five designs, each left out in turn. `--rwg` adds its slow row.
import { FEATURE_SETS } from "../../features/via-features.js";
import type { Example, ExampleOptions } from "../../pipelines/training/examples.js";
import type { FitSettings } from "../../pipelines/training/fit-model.js";
import { examplesOf, FIRST_FIVE, leftOut, printHeader, printRow } from "./scoring.js";

async function row(name: string, examples: readonly Example[], settings: Partial<FitSettings> = {}): Promise<void> {
  printRow(name, (await leftOut(examples, settings))(examples));
}

for (const scans of process.argv.includes("--rwg") ? [] : ["back", "front"]) {
  const analysed = (options: Partial<ExampleOptions>): Promise<Example[]> => examplesOf(FIRST_FIVE, scans, options);
  const examples = await analysed({ features: FEATURE_SETS.both });
  printHeader(`\`${scans}\``);
  await row("the defaults", examples);
  for (const features of ["thesis", "both"] as const) await row(`features: ${features}`, examples, { features });
  for (const classifier of ["knn", "svm", "mlp"] as const)
    await row(`classifier: ${classifier}`, examples, { classifier });
  await row("a bare threshold (`--sound-only`)", examples, { soundOnly: true });
  await row(
    "the middle frequency alone",
    await analysed({ prepare: (scan) => ({ ...scan, maps: scan.maps.slice(1, 2) }) }),
  );
  await row("method: pws", await analysed({ method: "pws" }));
}

if (process.argv.includes("--rwg")) {
  printHeader("`back`, middle frequency");
  await row(
    "method: rwg",
    await examplesOf(FIRST_FIVE, "back", {
      method: "rwg",
      prepare: (scan) => ({ ...scan, maps: scan.maps.slice(1, 2) }),
    }),
  );
}
