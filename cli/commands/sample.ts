import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { required } from "../common/flags.js";
import { describeProgress, SAMPLING_FLAGS, samplerOptionsFrom } from "../common/sampling-options.js";
import { readScanWith, SCAN_FLAGS } from "../common/scan-options.js";

export const register = defineCommand({
  name: "sample",
  description: "replay a dense scan with few points, seeing each value only after choosing its position",
  arguments: [["<scan>", "the pool: a dense scan with phase"]],
  flags: {
    out: required("--out <scan>", "the chosen points and their values"),
    report: ["--report <file>", "a page that compares the three strategies by points and by travel time"],
    ...SAMPLING_FLAGS,
    ...SCAN_FLAGS,
  },
  examples: [
    "sample dense.csv --box=-44,-34,0,43,31,0 --budget 120 --out sparse.csv --report sampling.html",
    "sample dense.csv --box=-44,-34,0,43,31,0 --target-error -40 --out sparse.csv",
    "sample back/u01.csv --board board.json --budget 770 --out sparse/u01.csv",
  ],
  async run(flags, [path]) {
    const { writeWhole } = await import("../../src/formats/files.js");
    const { writeScan } = await import("../../src/formats/scan/write.js");
    const { sample } = await import("../../pipelines/sample/sample.js");
    const { out, report, speed, dwell } = flags;
    await checkOutputs([out, report], [path, flags.board], flags);
    const pool = await readScanWith(path, flags);
    const options = await samplerOptionsFrom(flags);
    const result = sample(pool, options);
    if (report) {
      const { samplingReport } = await import("../../pipelines/reports/sampling-page.js");
      writeWhole(report, await samplingReport(pool, result, options, { speed, dwell }));
    }
    writeScan(out, result.scan);
    warn(result.scan.warnings);
    console.log(describeProgress(result.route.points.length / 3, result.estimatedErrorDb));
  },
});
