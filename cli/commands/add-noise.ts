import type { Command } from "commander";
import type { AddNoiseOptions } from "../../pipelines/noise/add-noise.js";
import { NOISE_KINDS } from "../../src/scan/noise/kinds.js";
import { parseNumber, parseWhole } from "../common/arguments.js";
import { addFlags, type FlagTable, optionsFrom } from "../common/flags.js";
import { example, warn } from "../common/messages.js";
import { checkOutputs } from "../common/outputs.js";
import { addScanOptions, readScanWith, type ScanFlags } from "../common/scan-options.js";

interface Flags extends ScanFlags, Omit<AddNoiseOptions, "snrDb"> {
  readonly out: string;
  readonly snr: number;
}

const FLAGS = {
  kind: ["--kind <name>", "flicker falls as 1/f along the scan (default: white)", NOISE_KINDS],
  seed: ["--seed <n>", "the same seed gives the same noise (default: 1)", parseWhole],
} satisfies FlagTable<AddNoiseOptions>;

export function register(program: Command): void {
  const command = program
    .command("add-noise")
    .description("add seeded white or 1/f noise to a scan")
    .argument("<scan>", "a scan with phase")
    .requiredOption("--snr <dB>", "the scan's power over the noise's", parseNumber)
    .requiredOption("--out <scan>", "the scan to write");
  addScanOptions(addFlags(command, FLAGS))
    .addHelpText("after", example("add-noise plane.csv --snr 30 --kind flicker --seed 2 --out noisy.csv"))
    .action(async (path: string, flags: Flags) => {
      const { writeScan } = await import("../../src/formats/scan/write.js");
      const { addNoise } = await import("../../pipelines/noise/add-noise.js");
      await checkOutputs([flags.out], [path], flags);
      const scan = await readScanWith(path, flags);
      writeScan(flags.out, addNoise(scan, { snrDb: flags.snr, ...optionsFrom(flags, FLAGS) }));
      warn(scan.warnings);
    });
}
