import { type Command, Option } from "commander";
import type { ReconstructOptions } from "../../pipelines/reconstruct/reconstruct.js";
import { BOARD_METHODS, METHODS } from "../../src/em/methods.js";
import { addBoardOptions, type BoardFlags, readBoardWith } from "../common/board-options.js";
import { addDeviceOptions, type DeviceFlags, readFitInputs, writeCurrentsFiles } from "../common/device-options.js";
import { example, namingFiles, warn } from "../common/messages.js";
import { addScanOptions } from "../common/scan-options.js";

interface Flags extends DeviceFlags, BoardFlags {
  readonly method?: ReconstructOptions["method"];
  readonly at: string;
  readonly board?: string;
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { readPoints } = await import("../../src/formats/scan/read.js");
  const { writeScan } = await import("../../src/formats/scan/write.js");
  const { fitText } = await import("../../pipelines/reconstruct/model.js");
  const { reconstruct } = await import("../../pipelines/reconstruct/reconstruct.js");
  const { scan, device, currents } = await readFitInputs(paths, flags);
  const at = await readPoints(flags.at);
  const board = flags.board === undefined ? undefined : await readBoardWith(flags.board, flags);
  const result = await reconstruct(scan, at, { ...device, board, method: flags.method });
  writeScan(flags.out, result.scan);
  await writeCurrentsFiles(currents, result.devices);
  warn(result.scan.warnings);
  for (const { summary } of result.devices) console.error(fitText(summary));
}

export function register(program: Command): void {
  const methods = new Option("--method <name>", "default: dipoles with --box, aperture with --board");
  const command = program
    .command("reconstruct")
    .description("give the scanned components of a device's or a board's field at other points")
    .argument("<scan...>", "E or H: with phase, or magnitudes on two surfaces, in one file or several")
    .requiredOption("--at <points>", "where the field is wanted: a scan, or positions alone")
    .requiredOption("--out <scan>", "the scan to write")
    .option("--board <board>", "the board that was scanned, in place of --box")
    .addOption(methods.choices([...new Set([...METHODS, ...BOARD_METHODS])]));
  addBoardOptions(addScanOptions(addDeviceOptions(command)))
    .addHelpText(
      "after",
      example(
        "reconstruct plane.csv --box=-44,-34,0,43,31,0 --at points.csv --out field.csv",
        "reconstruct u01.csv --board board.json --at surface.csv --frequency 3.4GHz --out field.csv",
      ),
    )
    .action(namingFiles(run));
}
