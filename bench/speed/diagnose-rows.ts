import { existsSync } from "node:fs";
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

/** The largest bundled design: ten boards, each scanned at 2,990 points and three frequencies. */
const DESIGN = packagePath("datasets", "boards", "coupler");
const BOARDS = 10;
const [ALL, ONE] = [join(DESIGN, "back"), join(DESIGN, "back", "u01.csv.gz")];

function diagnose(settings: Settings, flags: readonly string[], environment?: NodeJS.ProcessEnv): Run {
  const common = ["--board", join(DESIGN, "board.json"), "--threads", String(settings.threads)];
  return fastest(settings, () =>
    measure(settings, nearscope("diagnose", ...flags, ...common, "--out", freshFolder(settings)), environment),
  );
}

export function firstBoard(settings: Settings): Result[] {
  const cache = { XDG_CACHE_HOME: freshFolder(settings) };
  const once = { ...settings, repeats: 1 };
  const empty = diagnose(once, [ONE, "--no-report"], cache);
  diagnose(once, [ONE], cache);
  const [cached, reported] = [["--no-report"], []].map((flags) => diagnose(settings, [ONE, ...flags], cache));
  return [
    { work: "`diagnose`, first board of a design, no report", ours: empty },
    { work: "one board in a new process, design cached, no report", ours: cached },
    { work: "the same with its report", ours: reported },
  ];
}

/** What the other boards add to a run of one, with the cache filled. */
export function furtherBoards(settings: Settings): Result[] {
  const cases = [["bench fitted"], ["against a golden scan", "--golden", join(ALL, "golden.csv.gz")]];
  const cache = { XDG_CACHE_HOME: freshFolder(settings) };
  diagnose({ ...settings, repeats: 1 }, [ALL, "--no-report"], cache);
  return cases.map(([label, ...flags]) => {
    const [one, all] = [ONE, ALL].map((scans) => diagnose(settings, [scans, ...flags, "--no-report"], cache));
    const seconds = (all.seconds - one.seconds) / (BOARDS - 1);
    return { work: `each further board, reading included, ${label}`, ours: { seconds } };
  });
}

export function tenBoards(settings: Settings): Result[] {
  const { python, yardstick } = settings;
  const ours = diagnose(settings, [ALL, "--no-report"]);
  const peer = peerIfPresent(() => {
    if (!yardstick || !existsSync(yardstick)) throw new Missing("no --yardstick file");
    return fastest(settings, () => measure(settings, [python, yardstick, "back", DESIGN]));
  });
  const met = outruns(ours, peer, 10);
  return [{ work: "ten boards, no report, against the NumPy yardstick", target: "≥ 10× faster", ours, peer, met }];
}
