import { type Command, Option } from "commander";
import type { ReconstructOptions } from "../../pipelines/reconstruct/reconstruct.js";
import { BOARD_METHODS, METHODS } from "../../src/em/methods.js";
import { blameFile } from "../../src/runtime/errors.js";
import { addBoardOptions, type BoardFlags, boardOptionsFrom } from "../common/board-options.js";
import {
  addDeviceOptions,
  currentsFiles,
  type DeviceFlags,
  deviceFiles,
  deviceOptionsFrom,
  writeCurrentsFiles,
} from "../common/device-options.js";
import { example, warn } from "../common/messages.js";
import { checkOutputs } from "../common/outputs.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends ScanFlags, DeviceFlags, BoardFlags, Pick<ReconstructOptions, "method"> {
  readonly at: string;
  readonly out: string;
  readonly board?: string;
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { readPoints, readScan } = await import("../../src/formats/scan/read.js");
  const { writeScan } = await import("../../src/formats/scan/write.js");
  const { fitText } = await import("../../pipelines/reconstruct/model.js");
  const { reconstruct } = await import("../../pipelines/reconstruct/reconstruct.js");
  const { out, method } = flags;
  const scan = await readScan(paths, scanOptionsFrom(flags));
  const currents = currentsFiles(flags, scan, method !== "pws" && method !== "spherical" && flags.board === undefined);
  await checkOutputs([out, ...currents], [...paths, flags.at, flags.board, ...deviceFiles(flags)], flags);
  const at = await readPoints(flags.at);
  const board =
    flags.board === undefined
      ? undefined
      : await (await import("../../src/formats/board/read.js")).readBoard(flags.board, boardOptionsFrom(flags));
  const result = await reconstruct(scan, at, {
    ...(await deviceOptionsFrom(flags, scan, method, currents.length > 0)),
    board,
    method,
  });
  writeScan(out, result.scan);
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
    .action((paths: string[], flags: Flags) =>
      run(paths, flags).catch((error) => {
        throw blameFile(error, paths.join(", "));
      }),
    );
}
