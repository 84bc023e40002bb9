import type { Command } from "commander";
import type { ElementsOptions } from "../../pipelines/elements/elements.js";
import { parsePositive } from "../common/arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "../common/flags.js";
import { example, namingFiles, warn } from "../common/messages.js";
import { checkOutputs } from "../common/outputs.js";
import { addScanOptions, readScanWith, type ScanFlags } from "../common/scan-options.js";

interface Flags extends ScanFlags, ElementsOptions {
  readonly antenna: string;
  readonly golden: string;
  readonly out: string;
}

const FLAGS: Required<FlagTable<ElementsOptions>> = {
  toleranceDb: ["--tolerance-db <dB>", "the gain error that makes an element faulty (default: 3)", parsePositive],
  toleranceDeg: ["--tolerance-deg <deg>", "the phase error that does (default: 20)", parsePositive],
};

async function run(path: string, flags: Flags): Promise<void> {
  const { readAntenna } = await import("../../src/formats/antenna.js");
  const { writeWhole } = await import("../../src/formats/files.js");
  const { checkElements } = await import("../../pipelines/elements/elements.js");
  await checkOutputs([flags.out], [path, flags.antenna, flags.golden], flags);
  const antenna = readAntenna(flags.antenna);
  const scan = await readScanWith(path, flags);
  const golden = await readScanWith(flags.golden, flags);
  const result = checkElements(scan, golden, antenna, optionsFrom(flags, FLAGS));
  writeWhole(flags.out, `${JSON.stringify(result, null, 2)}\n`);
  warn(result.warnings);
  const faulty = result.elements.filter(({ status }) => status === "faulty");
  console.log(`${faulty.length} of ${result.elements.length} elements faulty`);
  for (const { id, fault, gain_db, phase_deg } of faulty)
    console.log(`  ${JSON.stringify(id)}: ${fault}, ${gain_db} dB, ${phase_deg}°`);
}

export function register(program: Command): void {
  const command = program
    .command("elements")
    .description("find the dead or mis-phased elements of an array, against a golden scan")
    .argument("<scan>", "of the array under test")
    .requiredOption("--antenna <file>", "JSON with the array's extent and its elements' positions")
    .requiredOption("--golden <scan>", "of a sound array, with the same beam")
    .requiredOption("--out <file>", "the JSON result to write");
  addScanOptions(addFlags(command, FLAGS))
    .addHelpText("after", example("elements unit.csv --antenna antenna.json --golden golden.csv --out elements.json"))
    .action(namingFiles(run));
}
