import type { Command } from "commander";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

export function register(program: Command): void {
  const command = program
    .command("convert")
    .description("write a scanner's or solver's file as the scan CSV, or a pattern in another format")
    .argument("<file...>", "a file or folder, or several files that together are one scan")
    .requiredOption("--out <file>", "a scan (.csv, .csv.gz) or a pattern (.csv, .ffd, .ffs, .ffe, .cut, .sph)");
  addScanOptions(command)
    .addHelpText(
      "after",
      example(
        "convert e-field.fld --frequency 10GHz --out scan.csv",
        "convert hx.csv hy.csv --probe-factor loop.csv --out scan.csv",
        "convert horn.ffd --out horn.ffs",
      ),
    )
    .action(async (files: string[], flags: ScanFlags & { out: string }) => {
      const { convert } = await import("../../pipelines/convert.js");
      const options = { out: flags.out, read: scanOptionsFrom(flags) };
      const { kind, inputFormat, rows, frequencies, warnings } = await convert(files, options);
      warn(warnings);
      const band = `${frequencies} ${frequencies === 1 ? "frequency" : "frequencies"}`;
      console.error(`Wrote ${flags.out}: a ${kind} of ${rows} rows at ${band} (read as ${inputFormat}).`);
    });
}
