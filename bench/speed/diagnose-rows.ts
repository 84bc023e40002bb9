import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/runtime/package.js";
import {
  fastest,
  freshFolder,
  Missing,
  measure,
  nearscope,
  outruns,
  peerIfPresent,
  type Result,
  type Run,
  type Settings,
} from "./process.js";

/** Ten boards with 58 vias, each scanned at three frequencies. */
const DESIGN = packagePath("datasets", "boards", "line");
const [ALL, ONE] = [join(DESIGN, "back"), join(DESIGN, "back", "u01.csv.gz")];

function diagnose(settings: Settings, flags: readonly string[], environment?: NodeJS.ProcessEnv): Run {
  const common = ["--board", join(DESIGN, "board.json"), "--threads", String(settings.threads)];
  return fastest(settings, () =>
    measure(settings, nearscope("diagnose", ...flags, ...common, "--out", freshFolder(settings)), {
      NEARSCOPE_BLAS: "auto",
      ...environment,
    }),
  );
}

export function firstBoard(settings: Settings): Result[] {
  const cache = { XDG_CACHE_HOME: freshFolder(settings) };
  const once = { ...settings, repeats: 1 };
  const empty = diagnose(once, [ONE, "--no-report"], cache);
  diagnose(once, [ONE], cache);
  const [cached, reported] = [["--no-report"], []].map((flags) => diagnose(settings, [ONE, ...flags], cache));
  return [
    {
      work: "`diagnose`, first board of a design, no report",
      target: "≤ 10 s, ≤ 1 GB",
      ours: empty,
      met: empty.seconds <= 10 && empty.peakBytes <= 1e9,
    },
    {
      work: "one board in a new process, design cached, no report",
      target: "≤ 0.5 s",
      ours: cached,
      met: cached.seconds <= 0.5,
    },
    {
      work: "the same with its report",
      target: "≤ 0.1 s more",
      ours: reported,
      met: reported.seconds - cached.seconds <= 0.1,
    },
  ];
}

type Case = readonly [label: string, targetSeconds: number, ...flags: string[]];
const PLAIN: Case = ["bench fitted", 0.05, "--no-report"];
const REPORTED: Case = ["with its report", 0.15];

/** What each other board of a lot adds to a run of one, with the cache filled. */
function eachFurther(settings: Settings, lot: string, cases: readonly Case[]): Result[] {
  const others = readdirSync(lot).length - 1;
  return cases.map(([label, most, ...flags]) => {
    const cache = { XDG_CACHE_HOME: freshFolder(settings) };
    const [, one, all] = [ONE, ONE, lot].map((scans) => diagnose(settings, [scans, ...flags], cache));
    const seconds = (all.seconds - one.seconds) / others;
    return {
      work: `each of ${others} further boards, reading included, ${label}`,
      target: `≤ ${1000 * most} ms`,
      ours: { seconds },
      met: seconds <= most,
    };
  });
}

export function furtherBoards(settings: Settings): Result[] {
  const golden: Case = ["against a golden scan", 0.08, "--no-report", "--golden", join(ALL, "golden.csv.gz")];
  return eachFurther(settings, ALL, [PLAIN, golden, ["with --register", 0.05, "--no-report", "--register"], REPORTED]);
}

/** Ten copies of each board, so that most meet code that the engine has optimised. */
export function hundredBoards(settings: Settings): Result[] {
  const lot = freshFolder(settings);
  for (let copy = 0; copy < 10; copy++)
    for (const name of readdirSync(ALL)) cpSync(join(ALL, name), join(lot, `${copy}-${name}`));
  return eachFurther(settings, lot, [PLAIN, REPORTED]);
}

export function tenBoards(settings: Settings): Result[] {
  const { python, yardstick } = settings;
  const peer = peerIfPresent(() => {
    if (!yardstick || !existsSync(yardstick)) throw new Missing("no --yardstick file");
    return fastest(settings, () => measure(settings, [python, yardstick, "back", DESIGN]));
  });
  const ways = [
    ["as a lot", "auto"],
    ["as a lot, without OpenBLAS", "wasm"],
    ["each alone", "auto", "--alone"],
  ];
  return ways.map(([way, NEARSCOPE_BLAS, ...flags]) => {
    const ours = diagnose(settings, [ALL, "--no-report", ...flags], { NEARSCOPE_BLAS });
    const work = `ten boards, ${way}, no report, against the NumPy yardstick`;
    return { work, target: "≥ 10× faster", ours, peer, met: outruns(ours, peer, 10) };
  });
}

/** With an empty cache, and then with the design in it. A fiducial misstates the place by half the probe's height along each axis. */
export function registered(settings: Settings): Result[] {
  const places = { "in place": [], "out of place": ["--fiducial", "0,0,1.5,-1.5"] };
  return Object.entries(places).flatMap(([place, flags]) =>
    ["empty", "filled"].map((state) => {
      const cache = state === "empty" ? {} : { XDG_CACHE_HOME: freshFolder(settings) };
      if (state === "filled") diagnose(settings, [join(ALL, "u02.csv.gz"), "--no-report", ...flags], cache);
      const once = { ...settings, repeats: state === "empty" ? settings.repeats : 1 };
      const ours = diagnose(once, [ONE, "--no-report", "--register", ...flags], cache);
      return {
        work: `a board with --register, ${place}, cache ${state}`,
        target: "≤ 2 s",
        ours,
        met: ours.seconds <= 2,
      };
    }),
  );
}
