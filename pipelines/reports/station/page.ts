import type { Board } from "../../../src/board/board.js";
import { type Html, html } from "../../../src/plot/html.js";
import { firstFew } from "../../../src/runtime/words.js";
import type { ViaStatus } from "../../diagnosis/result.js";
import { type Cell, paragraph, section, table } from "../blocks.js";
import { type BenchRecord, benchTrendsSection } from "../diagnosis/bench-trends.js";
import { DIAGNOSIS_STYLE } from "../diagnosis/style.js";
import { yieldSection } from "../diagnosis/symbols.js";
import { ViaTallies, viaFailuresSection } from "../diagnosis/via-failures.js";
import { diagnosisData, viewerSection } from "../diagnosis/viewer.js";
import { notice, renderPage } from "../page.js";
import type { Call, Yields } from "./state.js";
import { attemptButton, callBadge } from "./symbols.js";

const STYLE = `
body > header h1 { font-size: 20px; }
#controls { display: flex; flex-wrap: wrap; gap: 10px; align-items: center; margin-bottom: 12px; font-size: 20px; }
#serial { flex: 1; min-width: 140px; padding: 8px 12px; border: 2px solid #aab3bc; border-radius: 6px; }
.action { padding: 8px 22px; border: 2px solid var(--accent); border-radius: 6px; background: var(--accent); color: #fff; font-weight: 600; cursor: pointer; }
.action:disabled { opacity: .35; cursor: default; }
#stop { border-color: #a83f00; background: #a83f00; }
#banner { margin-bottom: 12px; padding: 16px 24px; border: 1px solid var(--rule); border-radius: 6px; background: #fff; font-size: 20px; }
#banner.pass, #panel-call.pass { background: #00684a; color: #fff; }
#banner.fail, #panel-call.fail { background: #b3261e; color: #fff; }
#banner.inconclusive, #banner.error, #banner.stopped, #banner.asking { background: #ffd54a; }
#banner .headline { display: flex; flex-wrap: wrap; gap: 0 28px; align-items: baseline; }
#word { font-size: clamp(34px, 9vw, 88px); font-weight: 800; line-height: 1.1; }
#subject { font-size: 28px; }
#banner .notice { margin: 10px 0 0; color: var(--ink); font-size: 16px; }
#banner progress { width: 100%; height: 22px; accent-color: var(--accent); }
#live-stage { position: relative; margin: 0 auto; background: #e9edf0; color: #0009; }
#live-stage canvas { display: block; width: 100%; }
#live-stage svg { position: absolute; inset: 0; width: 100%; height: 100%; }
#review table { width: auto; margin-bottom: 10px; }
#review select, #review input:not([type]) { height: 32px; max-width: 100%; }
#review label { display: block; margin: 8px 0; }
#review label span { display: inline-block; min-width: 170px; }
#review [name=why] { width: 480px; }
#review [value=fail] { border-color: #b3261e; background: #b3261e; }
#panel-call { margin-bottom: 12px; padding: 8px 24px; border-radius: 6px; background: #ffd54a; font-size: 24px; font-weight: 700; }
#earlier ul { max-height: 30vh; margin: 0 0 8px; padding: 0; overflow: auto; list-style: none; }
#earlier li { margin: 4px 0; }
#earlier .badge { font-size: 20px; text-transform: uppercase; }
#banner .action { margin-top: 8px; border-color: #fff; }
button[data-attempt] { padding: 0; border: 0; background: none; color: var(--accent); text-decoration: underline; cursor: pointer; }
`;

function reviewSection({ vias }: Board): Html {
  return html`<section id="review"><h2></h2><div id="reviews"></div>
<p>Say only what you saw on the board. The review becomes a label for training if you looked at every via, and know each defect's kind.</p>
<form autocomplete="off"><table><tbody></tbody></table>
<label><span>Add a defective via</span> <input name="via" list="via-ids" placeholder="Its name, then Enter"></label>
<datalist id="via-ids">${vias.map(({ id }) => html`<option value="${id}">`)}</datalist>
<label><input type="checkbox" name="others"> I looked at all the other vias, and they are sound</label>
<label><span>Your name</span> <input name="by" required></label>
<label><span>Reason</span> <input name="why" placeholder="Needed to overrule the diagnosis"></label>
<button class="action" value="pass">Pass the board</button> <button class="action" value="fail">Fail the board</button>
</form></section>`;
}

/** The frame that client/station.ts keeps up to date. */
export function stationPage(board: Board, note: string | undefined): string {
  return renderPage({
    title: `Test station for ${board.name}`,
    body: [
      note && notice(note, "good"),
      html`<noscript>The station needs JavaScript.</noscript>
<form id="controls"><label for="serial">Serial number</label>
<input id="serial" autofocus autocomplete="off" spellcheck="false" required>
<button id="start" class="action">Start</button><button id="stop" class="action" type="button" disabled>Stop</button></form>
<div id="refusal" role="alert"></div><div id="notices" role="alert"></div><div id="banner" role="status"></div>
<section id="earlier" hidden></section>
<section id="live" hidden><div id="live-stage"><canvas></canvas><svg aria-label="The scan so far"></svg></div><div id="live-key"></div></section>
<div id="unit-panel" hidden><div id="panel-call"></div><div id="report">${viewerSection(board, [])}</div>
${reviewSection(board)}</div><div id="lot"></div>`,
      diagnosisData(board, []),
    ],
    scripts: ["station"],
    style: DIAGNOSIS_STYLE + STYLE,
    served: true,
  });
}

interface StationLot {
  readonly calls: readonly Call[];
  readonly yields: Yields;
  /** For each board, the vias that the last word on it did not call sound. */
  readonly finals: readonly Readonly<Record<"defective" | "untested", readonly string[]>>[];
  readonly benches: readonly BenchRecord[];
}

const MOST_ROWS = 500;

function row(call: Call): Cell[] {
  const { attempt, unit = "", serial = "", at, defective, reviewed = "", warnings } = call;
  return [
    { content: attemptButton(call, `${attempt} ${unit}`), sortBy: attempt },
    serial,
    html`<time datetime="${at}">${at}</time>`,
    callBadge(call),
    firstFew(defective),
    reviewed,
    warnings[0] ?? "",
  ];
}

/** The lot so far. */
export function stationLot(board: Board, { calls, yields, finals, benches }: StationLot): Html {
  if (calls.length === 0) return html``;
  const tallies = new ViaTallies(board);
  for (const final of finals) {
    const [defective, untested] = [new Set(final.defective), new Set(final.untested)];
    const statusOf = (id: string): ViaStatus =>
      defective.has(id) ? "defective" : untested.has(id) ? "untested" : "sound";
    tallies.add(board.vias.map(({ id }) => ({ id, status: statusOf(id) })));
  }
  const heads = ["Attempt", "Serial number", "Time", "Verdict", "Defective vias", "Review", "Remarks"];
  return html`${[
    yieldSection(yields, yields.boards, yields.passed_first),
    section(
      "Attempts, the latest first",
      table(heads, calls.slice(-MOST_ROWS).map(row).reverse(), "calls"),
      calls.length > MOST_ROWS && paragraph("The lot's record lists the earlier ones too."),
    ),
    viaFailuresSection(board, tallies.all),
    benchTrendsSection(benches),
  ]}`;
}
