import { NOISE_KINDS } from "../../src/scan/noise/kinds.js";
import { parseNumber, parseWhole } from "../common/arguments.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { readScanWith, SCAN_FLAGS } from "../common/scan-options.js";

export const register = defineCommand({
  name: "add-noise",
  description: "add seeded white or 1/f noise to a scan",
  arguments: [["<scan>", "a scan with phase"]],
  flags: {
    snrDb: required("--snr <dB>", "the scan's power over the noise's", parseNumber),
    out: required("--out <scan>", "the scan to write"),
    kind: ["--kind <name>", "flicker falls as 1/f along the scan (default: white)", NOISE_KINDS],
    seed: ["--seed <n>", "the same seed gives the same noise (default: 1)", parseWhole],
    ...SCAN_FLAGS,
  },
  examples: ["add-noise plane.csv --snr 30 --kind flicker --seed 2 --out noisy.csv"],
  async run(flags, [path]) {
    const { writeScan } = await import("../../src/formats/scan/write.js");
    const { addNoise } = await import("../../pipelines/noise/add-noise.js");
    const { out, snrDb, kind, seed } = flags;
    await checkOutputs([out], [path], flags);
    const scan = await readScanWith(path, flags);
    writeScan(out, addNoise(scan, { snrDb, kind, seed }));
    warn(scan.warnings);
  },
});
