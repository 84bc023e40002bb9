import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/runtime/package.js";

export interface Settings {
  readonly threads: number;
  /** Runs of each short measurement. The fastest counts. */
  readonly repeats: number;
  readonly python: string;
  readonly yardstick?: string;
  /** A folder that is removed afterwards. */
  readonly scratch: string;
}

export interface Measurement {
  readonly seconds: number;
  readonly peakBytes?: number;
  readonly error?: string;
}

/** One line of the table. */
export interface Result {
  readonly work: string;
  readonly target: string;
  readonly ours: Measurement;
  /** Or why there is none. */
  readonly peer?: Measurement | string;
  /** Undefined when the target needs a peer that was skipped. */
  readonly met: boolean | undefined;
}

/** Thrown for something that is not installed or built, which is no failure. */
export class Missing extends Error {}

export interface Run extends Measurement {
  readonly peakBytes: number;
  /** The last line that the command printed. */
  readonly lastLine: string;
}

function environment(settings: Settings, extra: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const threads = String(settings.threads);
  return {
    ...process.env,
    // OpenBLAS picks its own kernel.
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    OPENBLAS_NUM_THREADS: threads,
    OMP_NUM_THREADS: threads,
    NEARSCOPE_THREADS: threads,
    NEARSCOPE_BLAS: "wasm",
    PYTHON: settings.python,
    XDG_CACHE_HOME: freshFolder(settings),
    ...extra,
  };
}

export function freshFolder({ scratch }: Settings): string {
  return mkdtempSync(join(scratch, "run-"));
}

/** Times a whole process, which has an empty cache and no OpenBLAS for nearscope unless `extra` says otherwise. */
export function measure(settings: Settings, command: readonly string[], extra: NodeJS.ProcessEnv = {}): Run {
  const launcher = packagePath("bench", "speed", "measure.py");
  const options = {
    cwd: packagePath(),
    env: environment(settings, extra),
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  } as const;
  const { status, stdout, stderr, error } = spawnSync(settings.python, [launcher, ...command], options);
  if (error) throw new Missing(`${settings.python} cannot be run`);
  const absent = /No module named \S+|OpenBLAS cannot be loaded/.exec(stderr);
  if (status !== 0) throw absent ? new Missing(absent[0]) : new Error(`${command.join(" ")}\n${stderr}`);
  const lines = stdout.split("\n").filter(Boolean);
  return { ...JSON.parse(lines[lines.length - 1]), lastLine: lines.at(-2) ?? "" };
}

function bestOf<T extends Measurement>(runs: readonly T[]): T {
  return runs.reduce((best, next) => (next.seconds < best.seconds ? next : best));
}

export function fastest<T extends Measurement>({ repeats }: Settings, run: () => T): T {
  return bestOf(Array.from({ length: repeats }, run));
}

/** The fastest run of each side. They take turns, so that a slow spell of the machine falls on both. */
export function race<T extends Measurement>(settings: Settings, ours: () => T, theirs: () => T): [T, T | string] {
  const rounds = Array.from({ length: settings.repeats }, () => [ours(), peerIfPresent(theirs)] as const);
  const others = rounds.flatMap(([, other]) => (typeof other === "string" ? [] : [other]));
  return [bestOf(rounds.map(([run]) => run)), others.length > 0 ? bestOf(others) : rounds[0][1]];
}

/** The figures that a script printed as its last line, one set for each case, with its peak memory unless it gave one. */
export function reported<T = object>({ lastLine, peakBytes }: Run): (Measurement & T)[] {
  return [JSON.parse(lastLine)].flat().map((figures) => ({ peakBytes, ...figures }));
}

/** The peer's figures, or what it lacks. */
export function peerIfPresent<T extends Measurement>(run: () => T): T | string {
  try {
    return run();
  } catch (error) {
    if (error instanceof Missing) return `skipped: ${error.message}`;
    throw error;
  }
}

export function nearscope(...flags: string[]): string[] {
  const main = packagePath("dist", "cli", "main.js");
  if (!existsSync(main)) throw new Missing("the command is not built: run npm run build");
  return [process.execPath, main, ...flags];
}

export function script(path: string, ...flags: string[]): string[] {
  return [process.execPath, "--import", "tsx", packagePath("bench", path), ...flags];
}

export function peer({ python }: Settings, name: string, ...flags: string[]): string[] {
  return [python, packagePath("bench", "peers", name), ...flags];
}

/** Whether ours has at least this share of the peer's speed. */
export function outruns(ours: Measurement, other: Measurement | string, share: number): boolean | undefined {
  return typeof other === "object" ? other.seconds >= share * ours.seconds : undefined;
}
