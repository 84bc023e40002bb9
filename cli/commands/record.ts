import { defineCommand } from "../common/command.js";
import { required } from "../common/flags.js";

export const register = defineCommand({
  name: "record",
  summary: "export a station's lot for a factory system",
  description: "Export a station's lot: each serial number's disposition, every attempt and review, and the yields.",
  arguments: [["<lot>", "the station's output folder"]],
  flags: {
    out: required("--out <folder>", "for boards.csv, history.csv and record.json"),
  },
  examples: ["record lot7 --out lot7-record"],
  async run({ out }, [lot]) {
    const { readLotRecord, writeLotRecord } = await import("../../pipelines/station/record.js");
    const record = await readLotRecord(lot);
    writeLotRecord(out, record);
    const { boards, passed_first, pass } = record.counts;
    console.log(`${pass} of ${boards} passed, and ${passed_first} passed at the first attempt.`);
    console.log(`Record: boards.csv, history.csv and record.json in ${out}`);
  },
});
