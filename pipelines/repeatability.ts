import { rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { group, mean, rollup, sum } from "d3-array";
import { withFile, writeWhole } from "../src/formats/files.js";
import { unitName } from "../src/formats/scan/read.js";
import { InputError } from "../src/runtime/errors.js";
import { VERSION } from "../src/runtime/package.js";
import { diagnoseBatch } from "./batch/batch.js";
import { type BatchOptions, checkBatchOptions } from "./batch/options.js";
import { storedResult } from "./batch/output-folder.js";
import type { Verdict, ViaResult, ViaStatus } from "./diagnosis/result.js";
import { forFiles, type UnitOutcome } from "./results/outcome.js";

export interface Agreement {
  /** The boards, or the vias of boards, that were called more than once, and those whose calls were all the same. */
  readonly subjects: number;
  readonly unanimous: number;
  /** The chance that two calls of one subject agree. */
  readonly agreement: number;
  /** Fleiss' kappa: 1 if all agree, and 0 if no more do than by chance. Null if every call is the same. */
  readonly kappa: number | null;
}

/** The content of repeatability.json. Each list has an entry for each round, which is null where there is no scan. */
export interface Repeatability {
  readonly format: "nearscope-repeatability";
  readonly version: 1;
  readonly nearscope_version: string;
  /** The names of the folders. */
  readonly rounds: readonly string[];
  readonly verdicts: Agreement;
  readonly vias: Agreement;
  readonly boards: readonly { readonly board: string; readonly verdicts: readonly (Verdict | null)[] }[];
  /** The vias whose status was not the same in every scan of a board. */
  readonly flips: readonly {
    readonly board: string;
    readonly via: string;
    readonly statuses: readonly (ViaStatus | null)[];
    readonly scores: readonly (number | null)[];
  }[];
  /** Each names a scan that was left out, and why. */
  readonly warnings: readonly string[];
}

/** Each round's results go to a folder in `out`. */
export type RepeatabilityOptions = Omit<BatchOptions, "junit">;

interface Trial {
  readonly board: string;
  readonly round: number;
  readonly verdict: Verdict;
  readonly vias: readonly Pick<ViaResult, "id" | "status" | "score">[];
}

/** Each subject has two calls or more, and weighs the same however many it has. */
export function agreementOf(subjects: readonly (readonly string[])[]): Agreement {
  const shares = new Map<string, number>();
  const agreements = subjects.map((calls) => {
    const n = calls.length;
    const counts = rollup(calls, ({ length }) => length, String);
    for (const [call, count] of counts) shares.set(call, (shares.get(call) ?? 0) + count / n / subjects.length);
    return sum(counts.values(), (count) => count * (count - 1)) / (n * (n - 1));
  });
  const agreement = mean(agreements) ?? 1;
  const chance = sum(shares.values(), (share) => share ** 2);
  const kappa = shares.size > 1 ? (agreement - chance) / (1 - chance) : null;
  return { subjects: subjects.length, unanimous: agreements.filter((each) => each === 1).length, agreement, kappa };
}

async function runTrials(
  rounds: readonly string[],
  options: RepeatabilityOptions,
  warnings: string[],
): Promise<Trial[]> {
  const trials: Trial[] = [];
  const measured = new Map<string | undefined, string>();
  for (const [round, folder] of rounds.entries()) {
    const out = join(options.out, `round-${round + 1}`);
    const { units } = forFiles(await diagnoseBatch([folder], { ...options, out }));
    const nameOf = ({ scan }: UnitOutcome): string => `${scan} of round ${round + 1}`;
    for (const [board, [outcome, ...others]] of group(units, ({ scan }) => unitName(scan))) {
      for (const other of others)
        warnings.push(`${nameOf(other)} is left out: the round has another scan of ${board}.`);
      const result = await storedResult(out, outcome.unit);
      const original = measured.get(result?.readings_sha256) ?? result?.repeats;
      if (outcome.verdict === "error" || !result) {
        warnings.push(
          `${nameOf(outcome)} is left out: ${"message" in outcome ? outcome.message : "its result is gone."}`,
        );
      } else if (original) {
        // A copy agrees with its original, whatever the bench is like.
        warnings.push(`${nameOf(outcome)} is left out: its readings are identical to those of ${original}.`);
      } else {
        measured.set(result.readings_sha256, nameOf(outcome));
        const vias = result.vias.map(({ id, status, score }) => ({ id, status, score }));
        trials.push({ board, round, verdict: result.verdict, vias });
      }
    }
  }
  return trials;
}

/**
 * How well the diagnoses of repeated scans agree. Each of `rounds` is a folder with one scan of each board, under the
 * same name in all. It writes repeatability.json into `options.out`, and resumes as a batch does.
 */
export async function studyRepeatability(
  rounds: readonly string[],
  options: RepeatabilityOptions,
): Promise<Repeatability> {
  const remedy = "Name a folder for each round of scans, in which each board's scan has the same name.";
  if (!Array.isArray(rounds) || rounds.length < 2) throw new InputError("a study needs two rounds or more", remedy);
  checkBatchOptions(rounds, options);
  const path = join(options.out, "repeatability.json");
  withFile(path, () => rmSync(path, { force: true }));
  const warnings: string[] = [];
  const all = [...group(await runTrials(rounds, options, warnings), ({ board }) => board)];
  for (const [board, trials] of all)
    if (trials.length < 2) warnings.push(`${board} is left out: it has only one scan.`);
  const boards = all.filter(([, trials]) => trials.length > 1);
  if (boards.length === 0) throw new InputError("no board has two different scans that can be used", remedy);

  const byRound = <T>(trials: readonly Trial[], pick: (trial: Trial) => T): (T | null)[] =>
    rounds.map((_, round) => trials.filter((trial) => trial.round === round).map(pick)[0] ?? null);
  const vias = boards.flatMap(([board, trials]) =>
    trials[0].vias.map(({ id }, i) => ({
      board,
      via: id,
      statuses: byRound(trials, (trial) => trial.vias[i].status),
      scores: byRound(trials, (trial) => trial.vias[i].score),
    })),
  );
  const calls = vias.map(({ statuses }) => statuses.filter((status) => status !== null));
  const study: Repeatability = {
    format: "nearscope-repeatability",
    version: 1,
    nearscope_version: VERSION,
    rounds: rounds.map((folder) => basename(resolve(folder))),
    verdicts: agreementOf(boards.map(([, trials]) => trials.map(({ verdict }) => verdict))),
    // A via that is never tested agrees with itself, and would only flatter the figure.
    vias: agreementOf(calls.filter((each) => each.some((status) => status !== "untested"))),
    boards: boards.map(([board, trials]) => ({ board, verdicts: byRound(trials, ({ verdict }) => verdict) })),
    flips: vias.filter((_, i) => new Set(calls[i]).size > 1),
    warnings,
  };
  writeWhole(path, `${JSON.stringify(study, null, 2)}\n`);
  return study;
}
