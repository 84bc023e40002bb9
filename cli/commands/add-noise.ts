import { type Command, Option } from "commander";
import { NOISE_KINDS, type NoiseKind } from "../../src/scan/noise/kinds.js";
import { parseNumber, parseWhole } from "../common/arguments.js";
import { example, warn } from "../common/messages.js";
import { checkOutputs } from "../common/outputs.js";
import { addScanOptions, readScanWith, type ScanFlags } from "../common/scan-options.js";

interface Flags extends ScanFlags {
  readonly out: string;
  readonly snr: number;
  readonly kind?: NoiseKind;
  readonly seed?: number;
}

export function register(program: Command): void {
  const command = program
    .command("add-noise")
    .description("add seeded white or 1/f noise to a scan")
    .argument("<scan>", "a scan with phase")
    .requiredOption("--snr <dB>", "the scan's power over the noise's", parseNumber)
    .requiredOption("--out <scan>", "the scan to write")
    .addOption(new Option("--kind <name>", "flicker falls as 1/f along the scan (default: white)").choices(NOISE_KINDS))
    .option("--seed <n>", "the same seed gives the same noise (default: 1)", parseWhole);
  addScanOptions(command)
    .addHelpText("after", example("add-noise plane.csv --snr 30 --kind flicker --seed 2 --out noisy.csv"))
    .action(async (path: string, flags: Flags) => {
      const { writeScan } = await import("../../src/formats/scan/write.js");
      const { addNoise } = await import("../../pipelines/noise/add-noise.js");
      await checkOutputs([flags.out], [path], flags);
      const scan = await readScanWith(path, flags);
      writeScan(flags.out, addNoise(scan, { snrDb: flags.snr, kind: flags.kind, seed: flags.seed }));
      warn(scan.warnings);
    });
}
