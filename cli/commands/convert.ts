import { defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { SCAN_FLAGS, scanOptionsFrom } from "../common/scan-options.js";

export const register = defineCommand({
  name: "convert",
  description: "write a scanner's or solver's file as the scan CSV, or a pattern in another format",
  arguments: [["<file...>", "a file or folder, or several files that together are one scan"]],
  flags: {
    out: required("--out <file>", "a scan (.csv, .csv.gz) or a pattern (.csv, .ffd, .ffs, .ffe, .cut, .sph)"),
    ...SCAN_FLAGS,
  },
  examples: [
    "convert e-field.fld --frequency 10GHz --out scan.csv",
    "convert hx.csv hy.csv --probe-factor loop.csv --out scan.csv",
    "convert horn.ffd --out horn.ffs",
  ],
  async run(flags, [files]) {
    const { convert } = await import("../../pipelines/convert.js");
    const options = { out: flags.out, read: scanOptionsFrom(flags) };
    const { kind, inputFormat, rows, frequencies, warnings } = await convert(files, options);
    warn(warnings);
    const band = `${frequencies} ${frequencies === 1 ? "frequency" : "frequencies"}`;
    console.error(`Wrote ${flags.out}: a ${kind} of ${rows} rows at ${band} (read as ${inputFormat}).`);
  },
});
