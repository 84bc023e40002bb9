import type { BatchOptions } from "../../pipelines/batch/options.js";
import { InputError } from "../../src/runtime/errors.js";
import { parseDefect, repeated } from "../common/arguments.js";
import { EXIT_FLAGS, exitStatus, printSummary, progressReporter } from "../common/batch-output.js";
import { boardOptionsFrom } from "../common/board-options.js";
import { checkOutputs, defineCommand, interruption, warn } from "../common/command.js";
import { DIAGNOSIS_FLAGS, diagnosisFlags } from "../common/diagnosis-options.js";
import { type FlagsOf, optionsFrom, required, withTraits } from "../common/flags.js";
import { Operator } from "../common/operator.js";
import { Progress } from "../common/progress.js";
import { describeProgress } from "../common/sampling-options.js";
import { measuredScanOptions, SCANNER_FLAGS, scannerOptionsFrom } from "../common/scanner-options.js";

const FLAGS = {
  out: required("--out <scan>", "a CSV file, to which each reading is appended at once"),
  diagnose: ["--diagnose <folder>", "diagnose the board at the end, and write the results here"],
  defects: ["--defect <via[:kind]>", "of the simulated analyser's board; repeatable", repeated(parseDefect)],
  ...SCANNER_FLAGS,
  ...withTraits({ required: true }, { motion: SCANNER_FLAGS.motion, analyser: SCANNER_FLAGS.analyser }),
  ...diagnosisFlags(EXIT_FLAGS),
} as const;
type Flags = FlagsOf<typeof FLAGS>;

/** As a shell reports a command that Ctrl-C ended. */
const INTERRUPTED = 130;

/** Reads the model and the golden scans now, so that a mistake in them shows before the probe moves. */
async function diagnosisOptions(flags: Flags): Promise<BatchOptions | undefined> {
  const { board, diagnose: out, failOnDefect, failOnInconclusive } = flags;
  if (out === undefined) {
    if (!failOnDefect && !failOnInconclusive && !flags.golden) return undefined;
    throw new InputError("no diagnosis is asked for", "Add --diagnose FOLDER.");
  }
  if (board === undefined) throw new InputError("--diagnose needs --board", "Name the board's design.");
  const reading = { scanOptions: measuredScanOptions(flags), boardOptions: boardOptionsFrom(flags) };
  const options = { ...optionsFrom(flags, DIAGNOSIS_FLAGS), ...reading, board, out };
  const { loadSetup } = await import("../../pipelines/batch/setup.js");
  await loadSetup(options);
  return options;
}

/** False if it was interrupted. */
async function measure(flags: Flags): Promise<boolean> {
  const { measureScan } = await import("../../pipelines/scan/scan.js");
  const options = await scannerOptionsFrom(flags);
  const signal = interruption();
  const operator = new Operator(signal);
  let [bar, kept, before] = [new Progress("readings"), 0, 0];
  try {
    const { scan, estimatedErrorDb } = await measureScan({
      ...options,
      out: flags.out,
      defects: flags.defects,
      signal,
      ask: (question) => {
        bar.clear();
        // The operator's time says nothing of the pace.
        [bar, before] = [new Progress("readings"), kept];
        return operator.ask(question);
      },
      onResume: ({ length }) => console.error(`${flags.out} holds ${length} readings already, which are kept.`),
      onProgress: ({ taken, left }) => {
        kept = taken;
        bar.update(taken - before, taken - before + left);
      },
      onWarning: (warning) => {
        bar.clear();
        warn([warning]);
      },
    });
    console.log(`${flags.out}: ${describeProgress(scan.maps[0].points.length / 3, estimatedErrorDb)}`);
    return true;
  } catch (error) {
    bar.clear();
    if (kept > 0 || signal.aborted) console.error(`Stopped after ${kept} readings. The same command resumes the scan.`);
    if (signal.aborted) return false;
    throw error;
  } finally {
    operator.close();
  }
}

export const register = defineCommand({
  name: "scan",
  summary: "move the probe, read the analyser, and write a scan",
  description: "Move the probe, read the analyser, and write a scan. The same command resumes an interrupted one.",
  flags: FLAGS,
  examples: [
    "scan --board board.json --motion simulated --analyser simulated --defect V7 --out u01.csv --diagnose results",
    "scan --board board.json --flipped --motion grbl:/dev/ttyUSB0 --analyser pna:tcp://vna:5025 --out u01.csv",
  ],
  async run(flags) {
    await checkOutputs([flags.out], [flags.points, flags.board], flags);
    const diagnosis = await diagnosisOptions(flags);
    if (!(await measure(flags))) {
      process.exitCode = INTERRUPTED;
    } else if (diagnosis) {
      const { diagnoseBatch } = await import("../../pipelines/batch/batch.js");
      const summary = await diagnoseBatch([flags.out], { ...diagnosis, onProgress: progressReporter() });
      printSummary(summary);
      process.exitCode = exitStatus(summary, flags);
    }
  },
});
