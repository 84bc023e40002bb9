import { rounded } from "../../src/numerics/units.js";
import { option } from "../../src/runtime/option-names.js";
import { firstFew } from "../../src/runtime/words.js";
import type { Findings } from "./findings.js";
import type { Requirements } from "./options.js";
import type { Diagnosis, ViaResult } from "./result.js";
import { callVias, type Judge } from "./via-calls.js";

export const DEFAULT_COVERAGE = 0.85;

export function listed(vias: readonly { readonly id: string }[]): string {
  return firstFew(vias.map(({ id }) => id));
}

function testedFor(carrying: readonly ViaResult[]): string {
  const count = carrying.length;
  const open = carrying.filter(({ status }) => status === "untested").length;
  const cracks = carrying.filter((via) => via.status !== "defective" && !via.cleared_of_cracks).length;
  if (open === count) return "No via that carries current was tested.";
  const first = `Tested for open vias at ${open > 0 ? `${count - open} of the` : "all"} ${count} that carry current`;
  return cracks > 0
    ? `${first}; cracks would not have shown at ${cracks} of ${count}.`
    : `${first}, and for cracks at all.`;
}

export type Decision = Required<Pick<Diagnosis, "verdict" | "coverage" | "untested" | "tested_for" | "warnings">>;

/**
 * The decision rule for a board. One defective via fails it. It passes if the scan can be believed, no via is suspect, and every
 * requirement is met. A requirement can only stand in the way of a pass, so a stricter one never makes a board pass.
 */
export function decide(all: readonly ViaResult[], isDoubtful: boolean, requirements: Requirements = {}): Decision {
  const { minCoverage = DEFAULT_COVERAGE, require = "open", mustTest = [] } = requirements;
  const vias = all.filter((via) => !via.outside_area);
  const carrying = vias.filter((via) => via.carries_current);
  const isTested = ({ status, cleared_of_cracks }: ViaResult): boolean =>
    status === "defective" || (status === "sound" && (require === "open" || cleared_of_cracks === true));
  const coverage = carrying.filter(isTested).length / carrying.length || 0;
  const missed = carrying.filter(({ cause }) => cause === "not scanned");
  const suspect = vias.filter(({ cause }) => cause === "suspect");
  const owed = (mustTest === "all" ? vias : all.filter(({ id }) => mustTest.includes(id))).filter(
    (via) => !isTested(via),
  );
  const fences = vias.filter(({ cause }) => cause === "under a feed");
  const idle = vias.filter((via) => via.status === "untested" && !via.carries_current && !via.cause);
  const percent = (share: number): string => `${Math.floor(100 * share + 1e-9)} %`;
  const purpose = require === "cracks" ? " for cracks" : "";
  // Each is whether it holds, whether it then bars a pass, and what to tell the user.
  const checks: [holds: boolean, bars: boolean, warning: string][] = [
    [
      vias.length < all.length,
      false,
      `The verdict covers the ${vias.length} vias in the area that was asked for, and not the other ${all.length - vias.length}.`,
    ],
    [
      missed.length > 0,
      minCoverage >= DEFAULT_COVERAGE,
      `The scan covers part of the board: it reaches ${carrying.length - missed.length} of the ${carrying.length} vias that carry current, ` +
        `and not ${listed(missed)}. Those are untested. To let this part pass by itself, name it with ${option("area")}.`,
    ],
    [
      suspect.length > 0,
      true,
      `These vias may leak, but the scan is not clear enough to call them defective: ${listed(suspect)}. Scan again, lower or with less noise.`,
    ],
    [
      fences.length > 0,
      minCoverage > DEFAULT_COVERAGE,
      `These ${fences.length} vias fence a coplanar feed, whose field hides them from this face. They are untested, and the coverage does not count them: ${listed(fences)}.`,
    ],
    [owed.length > 0, true, `These vias must be tested${purpose}, and were not: ${listed(owed)}.`],
    [
      idle.length > 0 && minCoverage === 1 && mustTest !== "all",
      false,
      `The coverage leaves out the vias that carry little current, and ${idle.length} of those are untested: ${listed(idle)}. To require them too, give ${option("mustTest", "all")}.`,
    ],
    [
      carrying.length === 0,
      true,
      vias.length < all.length
        ? `The area that was asked for holds no via that carries current. Check ${option("area")}: it is in the board's own frame.`
        : "No via carries current. Check the board's ports and the frequency.",
    ],
    [
      coverage < minCoverage && carrying.length > 0,
      true,
      `Only ${percent(coverage)} of the vias that carry current were tested${purpose}, and a pass needs ${percent(minCoverage)}. ` +
        "Lower the probe, reduce the noise or scan the other face: `nearscope plan` tells what each would give.",
    ],
  ];
  const holding = checks.filter(([holds]) => holds);
  const isBarred = isDoubtful || holding.some(([, bars]) => bars);
  return {
    verdict: vias.some(({ status }) => status === "defective") ? "fail" : isBarred ? "inconclusive" : "pass",
    coverage: rounded(coverage, 4),
    untested: vias.filter(({ status }) => status === "untested").length,
    tested_for: testedFor(carrying),
    warnings: holding.map(([, , warning]) => warning),
  };
}

/** What the user should hear of the vias themselves. */
function viaNotes({ board, compared, vias: found }: Findings, vias: readonly ViaResult[]): string[] {
  const shared = vias.filter(
    ({ status, cause }, via) => compared?.shared[via] && status !== "sound" && cause !== "under a feed",
  );
  const capped = vias.filter(
    ({ status, outside_area }, via) => status === "untested" && !outside_area && board.vias[via].capped,
  );
  const overlooked = vias.filter(
    ({ cause }, via) => cause === "suspect" && found[via].ownLogOdds !== found[via].logOdds,
  );
  return [
    ...vias.flatMap(({ id, could_be }) =>
      could_be ? `The leak at ${id} could also be that of ${could_be.join(" or ")}. Check each of them.` : [],
    ),
    shared.length > 0 &&
      `Most boards of the lot hint at a leak at ${listed(shared)}, so each board was judged by itself there. The whole lot may share a fault.`,
    capped.length > 0 &&
      `A via capped with copper leaks only at an edge of the copper near it, so these are untested: ${listed(capped)}.`,
    overlooked.length > 0 &&
      `This method shows no clear leak at ${listed(overlooked)}, but the copper-aware fit may. Use the default method.`,
  ].filter((note) => note !== false);
}

/** Calls each via and decides on the board. */
export function judge(
  findings: Findings,
  model: Judge,
  requirements: Requirements = {},
): Decision & Pick<Diagnosis, "threshold" | "doubtful" | "vias"> {
  const { unexplained, unpassable } = findings.doubts;
  const { threshold, vias } = callVias(findings, model, requirements.threshold);
  const doubtful = unexplained.length + unpassable.length > 0;
  const { warnings, ...decision } = decide(vias, doubtful, requirements);
  const notes = unexplained.length > 0 ? [] : [...warnings, ...viaNotes(findings, vias)];
  return { ...decision, threshold, doubtful, warnings: [...unexplained, ...unpassable, ...notes], vias };
}
