import type { Command } from "commander";
import { example } from "../common/messages.js";

async function run(lot: string, { out }: { readonly out: string }): Promise<void> {
  const { readLotRecord, writeLotRecord } = await import("../../pipelines/station/record.js");
  const record = await readLotRecord(lot);
  writeLotRecord(out, record);
  const { boards, passed_first, pass } = record.counts;
  console.log(`${pass} of ${boards} passed, and ${passed_first} passed at the first attempt.`);
  console.log(`Record: boards.csv, history.csv and record.json in ${out}`);
}

export function register(program: Command): void {
  program
    .command("record")
    .summary("export a station's lot for a factory system")
    .description("Export a station's lot: each serial number's disposition, every attempt and review, and the yields.")
    .argument("<lot>", "the station's output folder")
    .requiredOption("--out <folder>", "for boards.csv, history.csv and record.json")
    .addHelpText("after", example("record lot7 --out lot7-record"))
    .action(run);
}
