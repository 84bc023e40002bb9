import type { ScanReadOptions } from "../../src/formats/samples/options.js";

type Paths = readonly (string | undefined)[];

/** Refuses an output that is also an input, the table of --probe-factor, or another output. */
export async function checkOutputs(
  outputs: Paths,
  inputs: Paths,
  { probeFactor }: Pick<ScanReadOptions, "probeFactor"> = {},
): Promise<void> {
  const { refuseOverwrite } = await import("../../src/formats/files.js");
  refuseOverwrite(outputs, [...inputs, probeFactor?.toString()]);
  for (const [i, output] of outputs.entries()) refuseOverwrite([output], outputs.slice(0, i));
}
