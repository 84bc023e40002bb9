import type { CellClass } from "../../../features/cell-classes.js";
import { formatNumber } from "../../../src/plot/axis.js";
import { type Html, html } from "../../../src/plot/html.js";
import { COLOURS } from "../../../src/plot/palettes.js";
import type { Verdict, ViaStatus } from "../../diagnosis/result.js";
import type { BatchSummary } from "../../results/outcome.js";
import { badge, facts, section, type Tone } from "../blocks.js";

export const CLASS_COLOURS: Readonly<Record<CellClass | "untested-via", string>> = {
  "defective-via": COLOURS.vermilion,
  "sound-via": COLOURS.sky,
  "untested-via": "#8a949e",
  feedline: COLOURS.green,
  transition: COLOURS.yellow,
  radiator: COLOURS.purple,
  background: "#e9edf0",
};

type State = Verdict | ViaStatus | "error";

const TONES: Readonly<Record<State, Tone>> = {
  pass: "good",
  sound: "good",
  fail: "bad",
  defective: "bad",
  inconclusive: "caution",
  untested: "caution",
  error: "caution",
};

export function stateBadge(state: State): Html {
  return badge(state, TONES[state]);
}

/** To a tenth, except that only none reads as 0 % and only all as 100 %. */
export function percent(share: number): string {
  const tenths = Math.round(1000 * share);
  return `${formatNumber((share > 0 && share < 1 ? Math.min(999, Math.max(1, tenths)) : tenths) / 10)} %`;
}

/** A lot's verdicts, with the yield as a share of so many `boards`. */
export function yieldSection(counts: BatchSummary["counts"], boards: number, passedFirst?: number): Html {
  const { pass, fail, inconclusive, error } = counts;
  const share = (count: number): string => (boards > 0 ? `${percent(count / boards)} of ${boards}` : "–");
  return section(
    "Lot",
    facts([
      ["Yield", share(pass)],
      passedFirst !== undefined && ["At the first attempt", share(passedFirst)],
      ["Passed", pass, "good"],
      ["Failed", fail, fail > 0 ? "bad" : undefined],
      ["Inconclusive", inconclusive, inconclusive > 0 ? "caution" : undefined],
      ["Not diagnosed", error, error > 0 ? "caution" : undefined],
    ]),
  );
}

/** A via's mark about the origin, in pixels. Each status has its own shape, and a halo that shows on any colour. */
export function viaSymbol(status: ViaStatus, radius: number): Html {
  if (status === "sound") return html`<circle class="halo" r="${radius}"/><circle class="sound" r="${radius}"/>`;
  if (status === "defective") {
    return html`<circle class="halo wide" r="${radius + 2}"/><circle class="defective" r="${radius + 2}"/>`;
  }
  const arm = radius * 0.8;
  const cross = `M${-arm} ${-arm}L${arm} ${arm}M${-arm} ${arm}L${arm} ${-arm}`;
  return html`<path class="halo wide" d="${cross}"/><path class="untested" d="${cross}"/>`;
}
