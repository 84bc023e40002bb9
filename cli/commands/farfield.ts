import { type Command, Option } from "commander";
import { METHODS, type Method } from "../../src/em/methods.js";
import { blameFile } from "../../src/runtime/errors.js";
import { parseNumber, parsePositive } from "../common/arguments.js";
import {
  addDeviceOptions,
  currentsFiles,
  type DeviceFlags,
  deviceOptionsFrom,
  surfaceFile,
  writeCurrentsFiles,
} from "../common/device-options.js";
import { example, warn } from "../common/messages.js";
import { addScanOptions, type ScanFlags, scanOptionsFrom } from "../common/scan-options.js";

interface Flags extends ScanFlags, DeviceFlags {
  readonly out: string;
  readonly method?: Method;
  readonly step?: number;
  readonly coPolar?: number;
  readonly summary?: string;
  readonly report?: string;
}

async function run(path: string, flags: Flags): Promise<void> {
  const { refuseOverwrite, writeWhole } = await import("../../src/formats/files.js");
  const { patternFormatOf, writePatterns } = await import("../../src/formats/pattern/write.js");
  const { readScan, unitName } = await import("../../src/formats/scan/read.js");
  const { farField } = await import("../../pipelines/farfield/farfield.js");
  const { beamFacts, polarisationColumns, summaryJson } = await import("../../pipelines/farfield/summary.js");
  const { fitText } = await import("../../pipelines/reconstruct/device.js");
  const { out, method, summary, report } = flags;
  patternFormatOf(out);
  const scan = await readScan(path, scanOptionsFrom(flags));
  const currents = currentsFiles(flags, scan, method !== "pws");
  refuseOverwrite([out, summary, report, ...currents], [path, surfaceFile(flags), flags.probeFactor?.toString()]);
  const result = await farField(scan, {
    ...(await deviceOptionsFrom(flags, method, currents.length > 0 || report !== undefined)),
    method,
    stepDeg: flags.step,
    coPolarDeg: flags.coPolar,
  });
  const patterns = result.frequencies.map(({ pattern }) => pattern);
  writePatterns(out, patterns, (pattern) => polarisationColumns(result.frequencies[patterns.indexOf(pattern)]));
  await writeCurrentsFiles(
    currents,
    result.frequencies.map(({ device }) => device),
  );
  if (summary) writeWhole(summary, summaryJson(result));
  if (report) {
    const { farFieldPage } = await import("../../pipelines/reports/farfield/page.js");
    writeWhole(report, await farFieldPage(result, unitName(path)));
  }
  warn(result.warnings);
  for (const { summary: figures } of result.frequencies) {
    console.log([fitText(figures), ...beamFacts(figures).map(([label, value]) => `  ${label}: ${value}`)].join("\n"));
  }
}

export function register(program: Command): void {
  const command = program
    .command("farfield")
    .description("find a device's far-field pattern from a planar, spherical, cylindrical or scattered scan")
    .argument("<scan>", "E or H, with phase")
    .requiredOption("--out <pattern>", "the pattern to write: .csv, .ffd, .ffs, .ffe or .cut")
    .addOption(new Option("--method <name>", "how the device is modelled (default: dipoles)").choices(METHODS))
    .option("--step <deg>", "of theta and phi (default: 2)", parsePositive)
    .option("--co-polar <deg>", "the co-polar direction from x towards y (default: that at the peak)", parseNumber)
    .option("--summary <file>", "write the printed figures as JSON")
    .option("--report <file>", "write a page with cuts, the pattern, the currents, the residual and the L-curve");
  addScanOptions(addDeviceOptions(command))
    .addHelpText(
      "after",
      example(
        "farfield plane.csv --box=-44,-34,0,43,31,0 --out pattern.csv --report pattern.html",
        "farfield sphere.csv --surface horn.stl --mask=-5,-5,-90,5,5,-40 --currents horn.vtk --out horn.ffd",
      ),
    )
    .action((path: string, flags: Flags) =>
      run(path, flags).catch((error) => {
        throw blameFile(error, path);
      }),
    );
}
