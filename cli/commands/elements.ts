import { parsePositive } from "../common/arguments.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { readScanWith, SCAN_FLAGS } from "../common/scan-options.js";

export const register = defineCommand({
  name: "elements",
  description: "find the dead or mis-phased elements of an array, against a golden scan",
  arguments: [["<scan>", "of the array under test"]],
  blamesArguments: true,
  flags: {
    antenna: required("--antenna <file>", "JSON with the array's extent and its elements' positions"),
    golden: required("--golden <scan>", "of a sound array, with the same beam"),
    out: required("--out <file>", "the JSON result to write"),
    toleranceDb: ["--tolerance-db <dB>", "the gain error that makes an element faulty (default: 3)", parsePositive],
    toleranceDeg: ["--tolerance-deg <deg>", "the phase error that does (default: 20)", parsePositive],
    ...SCAN_FLAGS,
  },
  examples: ["elements unit.csv --antenna antenna.json --golden golden.csv --out elements.json"],
  async run(flags, [path]) {
    const { readAntenna } = await import("../../src/formats/antenna.js");
    const { writeWhole } = await import("../../src/formats/files.js");
    const { checkElements } = await import("../../pipelines/elements/elements.js");
    const { out, toleranceDb, toleranceDeg } = flags;
    await checkOutputs([out], [path, flags.antenna, flags.golden], flags);
    const antenna = readAntenna(flags.antenna);
    const scan = await readScanWith(path, flags);
    const golden = await readScanWith(flags.golden, flags);
    const result = checkElements(scan, golden, antenna, { toleranceDb, toleranceDeg });
    writeWhole(out, `${JSON.stringify(result, null, 2)}\n`);
    warn(result.warnings);
    const faulty = result.elements.filter(({ status }) => status === "faulty");
    console.log(`${faulty.length} of ${result.elements.length} elements faulty`);
    for (const { id, fault, gain_db, phase_deg } of faulty)
      console.log(`  ${JSON.stringify(id)}: ${fault}, ${gain_db} dB, ${phase_deg}°`);
  },
});
