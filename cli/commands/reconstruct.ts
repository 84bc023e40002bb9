import { BOARD_METHODS, METHODS } from "../../src/em/methods.js";
import { BOARD_FLAGS, readBoardWith } from "../common/board-options.js";
import { defineCommand, warn } from "../common/command.js";
import { DEVICE_FLAGS, readFitInputs, writeCurrentsFiles } from "../common/device-options.js";
import { required } from "../common/flags.js";

const ALL_METHODS = [...new Set([...METHODS, ...BOARD_METHODS])];

export const register = defineCommand({
  name: "reconstruct",
  description: "give the scanned components of a device's or a board's field at other points",
  arguments: [["<scan...>", "E or H: with phase, or magnitudes on two surfaces, in one file or several"]],
  blamesArguments: true,
  flags: {
    at: required("--at <points>", "where the field is wanted: a scan, or positions alone"),
    out: required("--out <scan>", "the scan to write"),
    board: ["--board <board>", "the board that was scanned, in place of --box"],
    method: ["--method <name>", "default: dipoles with --box, aperture with --board", ALL_METHODS, { exact: true }],
    ...DEVICE_FLAGS,
    ...BOARD_FLAGS,
  },
  examples: [
    "reconstruct plane.csv --box=-44,-34,0,43,31,0 --at points.csv --out field.csv",
    "reconstruct u01.csv --board board.json --at surface.csv --frequency 3.4GHz --out field.csv",
  ],
  async run(flags, [paths]) {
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
  },
});
